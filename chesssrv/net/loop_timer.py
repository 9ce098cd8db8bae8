"""Times every turn of the event loop: from its waking until it next asks the sockets for news."""

from time import monotonic
from typing import Any

import gevent

from chesssrv.net.timings import Timings


class LoopTimer:
    """A turn's length is the longest that a message can have waited to be noticed."""

    def __init__(self, timings: Timings) -> None:
        loop: Any = gevent.get_hub().loop
        self._timings = timings
        self._woke_at = monotonic()
        self._waking = loop.check(ref=False, priority=loop.MAXPRI)
        self._polling = loop.prepare(ref=False, priority=loop.MINPRI)
        self._waking.start(self._begin)
        self._polling.start(self._end)

    def close(self) -> None:
        self._waking.close()
        self._polling.close()

    def _begin(self) -> None:
        self._woke_at = monotonic()

    def _end(self) -> None:
        seconds = monotonic() - self._woke_at
        self._timings.loop_turns.observe(seconds)
        if seconds > self._timings.longest_loop_turn:
            self._timings.longest_loop_turn = seconds
