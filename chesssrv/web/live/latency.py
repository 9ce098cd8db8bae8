"""Measures how long a message takes to reach a page and come back, for lag compensation."""

import math
import secrets
from collections import deque
from collections.abc import Callable
from weakref import WeakValueDictionary

from chesssrv.timekeeper import Timekeeper

_PING_SECONDS = 2
_SAMPLES = 5
_LOST_SECONDS = 15
# A page that is still loading answers late. So if its first answers are slow, it is asked again at once.
_FIRST_SAMPLES = 3
_SLOW_SECONDS = 0.1

_awaiting: WeakValueDictionary[str, "LatencyProbe"] = WeakValueDictionary()


class LatencyProbe:
    """A page can make its answers late, but never early: each echoes a token that cannot be guessed."""

    def __init__(self, time: Timekeeper, on_ping_due: Callable[[], None]) -> None:
        self.seconds = 0.0
        """The least of the latest, since anything above that is a hold-up and not the distance."""
        self._time = time
        self._on_ping_due = on_ping_due
        self._samples: deque[float] = deque(maxlen=_SAMPLES)
        self._sent_at = -math.inf
        self._is_awaiting = False

    @property
    def is_lost(self) -> bool:
        """Whether a page that used to answer has stopped, so that its connection must be dead."""
        return self._is_awaiting and bool(self._samples) and self._time.play_now() - self._sent_at > _LOST_SECONDS

    def ping(self) -> str | None:
        """Return a token to send, if it is time for one."""
        if self._is_awaiting or self._time.play_now() - self._sent_at < _PING_SECONDS:
            return None
        token, self._sent_at, self._is_awaiting = secrets.token_urlsafe(9), self._time.play_now(), True
        _awaiting[token] = self
        return token

    @staticmethod
    def answer(token: str) -> None:
        if (probe := _awaiting.pop(token, None)) is not None:
            probe._take_sample()

    def _take_sample(self) -> None:
        self._samples.append(self._time.play_now() - self._sent_at)
        self.seconds, self._is_awaiting = min(self._samples), False
        if len(self._samples) < _FIRST_SAMPLES and self.seconds > _SLOW_SECONDS:
            self._sent_at = -math.inf
            self._on_ping_due()
