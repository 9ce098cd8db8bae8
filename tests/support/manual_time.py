import heapq
import itertools
from datetime import UTC, datetime, timedelta

import gevent

from chesssrv.timekeeper import Timekeeper
from tests.support.tools import PATIENCE


class _Timer:
    def __init__(self, action):
        self.action = action

    def close(self):
        self.action = None


class ManualTime(Timekeeper):
    """Time that passes only when the test says so."""

    def __init__(self):
        super().__init__()
        self._now = 0.0
        self._epoch = datetime.now(UTC).replace(microsecond=0)
        self._timers = []
        self._order = itertools.count()

    def now(self):
        return self._now

    play_now = now

    def utc(self):
        return self._epoch + timedelta(seconds=self._now)

    def call_later(self, seconds, action):
        timer = _Timer(action)
        heapq.heappush(self._timers, (self._now + seconds, next(self._order), timer))
        return timer

    def is_due_in(self, seconds):
        return any(timer.action and abs(due - self._now - seconds) < 1e-6 for due, _, timer in self._timers)

    def jump(self, seconds):
        """Move on without running timers, as if the event loop had not got round to them."""
        self._now += seconds

    def advance(self, seconds):
        end = self._now + seconds
        while self._timers and self._timers[0][0] <= end:
            due, _, timer = heapq.heappop(self._timers)
            self._now = max(self._now, due)
            if timer.action:
                gevent.spawn(timer.action).get(timeout=PATIENCE)
        self._now = end
