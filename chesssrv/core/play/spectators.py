"""Delivering events to players at once, and to spectators a few at a time."""

import logging
from collections import deque
from collections.abc import Callable, Iterable
from typing import Generic, TypeVarTuple

import gevent

from chesssrv.workers.pacing import yield_to_threads

log = logging.getLogger(__name__)

News = TypeVarTuple("News")

_AT_A_TIME = 4


def deliver(listeners: Iterable[Callable[[*News], None]], *news: *News) -> None:
    """Call each listener, and log any that fails. They run in the caller's greenlet, so they must not block."""
    for listener in listeners:
        try:
            listener(*news)
        except Exception:
            log.exception("a listener failed on %s", " ".join(type(one).__name__ for one in news))


class Spectators(Generic[*News]):
    """They are told in order, a few at a time, so that a crowd does not hold up other games."""

    __slots__ = ("_backlog", "_listeners")

    def __init__(self) -> None:
        self._listeners: dict[Callable[[*News], None], None] = {}
        self._backlog: deque[tuple[tuple[*News], list[Callable[[*News], None]]]] | None = None

    def add(self, listener: Callable[[*News], None]) -> None:
        """Add a listener, which hears exactly what happens from now on."""
        self._listeners[listener] = None

    def discard(self, listener: Callable[[*News], None]) -> None:
        self._listeners.pop(listener, None)

    def tell(self, *news: *News) -> None:
        if not self._listeners:
            return
        if self._backlog is None:
            self._backlog = deque()
            gevent.spawn(self._deliver_backlog)
        self._backlog.append((news, list(self._listeners)))

    def _deliver_backlog(self) -> None:
        while self._backlog:
            news, listeners = self._backlog.popleft()
            for start in range(0, len(listeners), _AT_A_TIME):
                yield_to_threads()
                deliver(listeners[start : start + _AT_A_TIME], *news)
        self._backlog = None
