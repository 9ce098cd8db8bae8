"""A game's spectators."""

from collections import deque

import gevent

from chesssrv.core.play.events import Event, Listener, deliver
from chesssrv.core.timekeeper import rest

_AT_A_TIME = 4


class Audience:
    """Tells spectators in order, a few at a time, so that a crowd does not hold up other games."""

    __slots__ = ("_backlog", "_listeners")

    def __init__(self) -> None:
        self._listeners: dict[Listener, None] = {}
        self._backlog: deque[tuple[Event, list[Listener]]] | None = None

    def add(self, listener: Listener) -> None:
        """The listener hears exactly what happens from now on."""
        self._listeners[listener] = None

    def discard(self, listener: Listener) -> None:
        self._listeners.pop(listener, None)

    def tell(self, event: Event) -> None:
        if not self._listeners:
            return
        if self._backlog is None:
            self._backlog = deque()
            gevent.spawn(self._work_off, self._backlog)
        self._backlog.append((event, list(self._listeners)))

    def _work_off(self, backlog: deque[tuple[Event, list[Listener]]]) -> None:
        while backlog:
            event, listeners = backlog.popleft()
            for start in range(0, len(listeners), _AT_A_TIME):
                rest()
                deliver(event, listeners[start : start + _AT_A_TIME])
        self._backlog = None
