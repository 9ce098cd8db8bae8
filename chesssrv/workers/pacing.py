"""Pauses that keep long work on the event loop from holding up anyone's move."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

import gevent

T = TypeVar("T")


def yield_to_loop() -> None:
    """Let every other connection have its turn. `gevent.sleep(0)` would not poll their sockets first."""
    gevent.sleep(1e-9)


def yield_to_threads() -> None:
    """As `yield_to_loop`, but long enough that the writer's thread gets the GIL too."""
    gevent.sleep(0.0002)


def paced(items: Iterable[T], at_a_time: int = 10) -> Iterator[T]:
    """Yield the items, with a pause after every few, so that a long loop holds up nobody's move."""
    for count, item in enumerate(items):
        if count and count % at_a_time == 0:
            yield_to_threads()
        yield item
