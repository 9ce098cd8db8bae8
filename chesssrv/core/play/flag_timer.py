"""The timer that looks at a game when its flag may have fallen."""

from collections.abc import Callable

from chesssrv.timekeeper import Timekeeper, Timer

_POLL_SECONDS = 0.005
_RETRY_SECONDS = 0.25
_SHORT_CLOCK_SECONDS = 6 * 3600


class FlagTimer:
    __slots__ = ("_due", "_is_stalled", "_time", "_timer")

    def __init__(self, time: Timekeeper, is_stalled: Callable[[], bool]) -> None:
        self._time = time
        self._is_stalled = is_stalled
        self._timer: Timer | None = None
        self._due = 0.0

    def call_by(self, play_time: float, action: Callable[[], None]) -> None:
        """Call the action no later than this play time.

        It may come early, and the action then asks again. That way most moves need no new timer.
        """
        if self._timer is not None and self._due <= play_time:
            return

        def ring() -> None:
            self._timer = None
            action()

        self.cancel()
        soonest = _RETRY_SECONDS if self._is_stalled() else _POLL_SECONDS
        self._due = play_time
        seconds = play_time - self._time.play_now()
        self._timer = self._time.call_later(max(seconds, soonest), ring)
        if seconds < _SHORT_CLOCK_SECONDS:
            self._time.add_short_clock(self)

    def cancel(self) -> None:
        self._time.discard_short_clock(self)
        if self._timer is not None:
            self._timer.close()
            self._timer = None
