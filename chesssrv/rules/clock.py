"""Time controls and a game's pair of clocks. The time is always passed in."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import chess

from chesssrv import limits
from chesssrv.errors import BadTimeControl

_DAYS = r"(?P<days>\d{1,3})d(ays?)?"
_START = r"(?P<minutes>\d{1,6}(\.\d+)?)|(?P<seconds>\d{1,6}(\.\d{1,3})?)s"
_ADDED = r"\+(?P<added>\d{1,5}(\.\d{1,3})?)s?"
_IN_WORDS = re.compile(f"{_DAYS}|({_START})({_ADDED})?", re.ASCII)


@dataclass(frozen=True, slots=True)
class TimeControl:
    seconds: float
    increment: float = 0
    per_move: bool = False
    """Each move gets `seconds` afresh."""
    margin: float = 0
    """Unannounced extra time for the network."""

    @classmethod
    def for_game(cls, seconds: float, increment: float = 0) -> "TimeControl":
        if not 1 <= seconds <= limits.CLOCK_SECONDS:
            raise BadTimeControl(f"A clock has from 1 to {limits.CLOCK_SECONDS} seconds.")
        if not 0 <= increment <= limits.INCREMENT_SECONDS:
            raise BadTimeControl(f"An increment is from 0 to {limits.INCREMENT_SECONDS} seconds.")
        return cls(seconds, increment)

    @classmethod
    def for_each_move(cls, milliseconds: int, margin_ms: int) -> "TimeControl":
        return cls(milliseconds / 1000, per_move=True, margin=margin_ms / 1000)

    @classmethod
    def for_days(cls, days: int) -> "TimeControl":
        if not 1 <= days <= limits.DAYS_A_MOVE:
            raise BadTimeControl(f"A move may have from 1 to {limits.DAYS_A_MOVE} days.")
        return cls(days * limits.DAY_SECONDS, per_move=True)

    @classmethod
    def from_words(cls, text: str) -> "TimeControl":
        """Read a time as players write it: `3+2` is minutes and seconds added a move, and `3d` is days a move.

        `10s+0.1` starts with seconds. Without the `s` it is minutes, whatever the increment looks like.
        """
        match = _IN_WORDS.fullmatch(text.replace(" ", "").lower())
        if match is None:
            raise BadTimeControl(
                "Write a time control as minutes and increment, such as 3+2, or as days, such as 3d. "
                "Seconds take an s and up to three decimals, as in 10s+0.1."
            )
        if match["days"]:
            return cls.for_days(int(match["days"]))
        seconds = _number(match["seconds"]) if match["seconds"] else round(float(match["minutes"]) * 60)
        return cls.for_game(seconds, _number(match["added"] or "0"))

    def in_words(self) -> str:
        """Write what `from_words` reads."""
        if self.per_move:
            return f"{self.seconds / limits.DAY_SECONDS:g}d"
        if self.seconds % 15 or self.seconds < 60:
            return f"{self.seconds:.10g}s+{self.increment:.10g}"
        return f"{self.seconds / 60:.10g}+{self.increment:.10g}"

    @property
    def is_slow(self) -> bool:
        return self.seconds >= limits.DAY_SECONDS

    @classmethod
    def parse(cls, text: str) -> "TimeControl":
        """Read what `str` writes."""
        if text.startswith("1/"):
            return cls(_finite(text[2:]), per_move=True)
        seconds, _, increment = text.partition("+")
        return cls(_finite(seconds), _finite(increment or "0"))

    def __str__(self) -> str:
        """PGN's notation: `300`, `300+2`, `10+0.1`, or `1/5` for one move in five seconds."""
        if self.per_move:
            return f"1/{self.seconds:.10g}"
        return f"{self.seconds:.10g}+{self.increment:.10g}" if self.increment else f"{self.seconds:.10g}"


def _finite(text: str) -> float:
    if not math.isfinite(seconds := float(text)):
        raise ValueError("a clock is not a number of seconds")
    return seconds


def _number(text: str) -> float:
    """Whole seconds stay an `int`, which JSON writes without a point."""
    return float(text) if "." in text else int(text)


class Clock:
    """Both sides' time. A side without a time control has no limit.

    A free first move has a time of its own, and neither costs nor earns any of the side's.

    A side's lag is the start of each turn that it is not charged for. No more than was spent is ever given
    back, and no more in a game than its budget, so the most that a lie about lag can do is known beforehand.
    """

    __slots__ = ("_controls", "_first_move_left", "_grace", "_lag", "_lag_budget", "_left", "_since", "running")

    def __init__(self, white: TimeControl | None, black: TimeControl | None, first_move_seconds: int | None) -> None:
        self._controls = (black, white)
        """Indexed by colour, like the lists below."""
        self._left = [control.seconds if control else 0.0 for control in self._controls]
        self._first_move_left: list[float | None] = [first_move_seconds] * 2
        self._lag = [0.0, 0.0]
        self._lag_budget = [max(limits.LEAST_LAG_BUDGET_SECONDS, left * limits.LAG_SHARE) for left in self._left]
        self._grace = 0.0
        """What is left of the lag in this turn."""
        self._since = 0.0
        self.running: chess.Color | None = None

    def start(self, color: chess.Color, now: float) -> None:
        if self._controls[color] is not None:
            self.running, self._since = color, now

    def stop(self, now: float) -> None:
        if (color := self.running) is not None:
            self.charge(color, self._spent(color, now))
            self.running = None
            if self._grace:
                used = min(self._grace, max(0.0, now - self._since))
                self._grace -= used
                self._lag_budget[color] -= used

    def set_lag(self, color: chess.Color, seconds: float) -> None:
        """Set the lag that a side is not charged for, from its next turn on."""
        self._lag[color] = min(seconds, limits.LAG_SECONDS)

    def charge(self, color: chess.Color, seconds: float) -> None:
        if (free := self._first_move_left[color]) is None:
            self._left[color] -= seconds
        else:
            self._first_move_left[color] = free - seconds

    def left(self, color: chess.Color, now: float) -> float | None:
        if self._controls[color] is None:
            return None
        left = self._left[color] - (self._spent(color, now) if self._first_move_left[color] is None else 0)
        return left if left > 0 else 0.0

    def first_move_left(self, color: chess.Color, now: float) -> float | None:
        """Return the time left for a free first move, or None if the side has none to make."""
        free = self._first_move_left[color]
        return None if free is None else max(0.0, free - self._spent(color, now))

    def falls_at(self) -> float | None:
        """Return when the running side's flag will fall, or the time for its first move run out."""
        color = self.running
        if color is None or (control := self._controls[color]) is None:
            return None
        free = self._first_move_left[color]
        return self._since + self._grace + (self._left[color] if free is None else free) + control.margin

    def reading_after_move(self, color: chess.Color, now: float) -> int | None:
        """Return the milliseconds to store with a move, increment included."""
        control, left = self._controls[color], self.left(color, now)
        if control is None or left is None:
            return None
        return round((left + (control.increment if self._first_move_left[color] is None else 0)) * 1000)

    def restore(self, turn: chess.Color, readings: Sequence[int | None]) -> None:
        """Set new clocks as they were after a game's moves."""
        # Only each side's latest reading matters, and the last is that of the side that is not to move.
        for color, reading in zip((not turn, turn), reversed(readings), strict=False):
            self.record_move(color, reading)

    def record_move(self, color: chess.Color, reading: int | None) -> None:
        control, self._first_move_left[color] = self._controls[color], None
        opponent = not color
        self._grace = min(self._lag[opponent], self._lag_budget[opponent]) if self._lag[opponent] else 0.0
        if control is not None and reading is not None:
            self._left[color] = control.seconds if control.per_move else reading / 1000

    def _spent(self, color: chess.Color, now: float) -> float:
        spent = now - self._since - self._grace
        return spent if spent > 0 and color == self.running else 0.0
