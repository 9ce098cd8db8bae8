"""When a server looks for work that nothing announces, such as a command from another process."""

import time

import gevent
from gevent.event import Event

from chesssrv.store.database import Store

_BUSY_SECONDS = 0.25
_IDLE_SECONDS = 0.75
_IDLE_AFTER_SECONDS = 3


class PollPace:
    """All tasks look at the same moment, since waking costs more than looking. They look less often when idle."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._turn = Event()
        self._version: int | None = None
        self._changed_at = time.monotonic()

    def wait(self) -> None:
        self._turn.wait()

    def tick(self) -> None:
        """Sleep until it is time, and then wake whoever waits."""
        is_idle = time.monotonic() - self._changed_at > _IDLE_AFTER_SECONDS
        gevent.sleep(_IDLE_SECONDS if is_idle else _BUSY_SECONDS)
        turn, self._turn = self._turn, Event()
        turn.set()
        if (version := self._store.data_version()) != self._version:
            self._version, self._changed_at = version, time.monotonic()
