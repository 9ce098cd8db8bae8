"""Doing several pieces of work at once, and giving their results in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import TypeVar

import gevent
from gevent.util import wrap_errors

T = TypeVar("T")
R = TypeVar("R")


def map_in_order(work: Callable[[T], R], items: Iterable[T], at_once: int) -> Generator[R, None, None]:
    """As `map`, with a greenlet for each of the next few items. The first error ends them all."""
    # gevent prints an exception that leaves a greenlet, however expected it is, so each is returned instead.
    attempt = wrap_errors((Exception,), work)
    under_way: deque[gevent.Greenlet[..., R | Exception]] = deque()

    def next_result() -> R:
        # It stays among those under way until it has ended, so that Ctrl-C ends it too.
        result = under_way[0].get()
        under_way.popleft()
        return value_or_raise(result)

    try:
        for item in items:
            under_way.append(gevent.spawn(attempt, item))
            if len(under_way) == at_once:
                yield next_result()
        while under_way:
            yield next_result()
    finally:
        gevent.killall(list(under_way))


def value_or_raise(result: R | Exception) -> R:
    if isinstance(result, Exception):
        raise result
    return result
