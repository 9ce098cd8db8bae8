"""The source of all time in the core, passed in so that tests can supply their own."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Protocol

import gevent
from gevent.event import Event

_TICK_SECONDS = 0.025
_IDLE_TICK_SECONDS = 1
_LATENESS_COUNTED = 0.025


class Timer(Protocol):
    def close(self) -> None:
        """Cancel the call, if it is still to come."""


class Timekeeper:
    """Real time, and play time: the time that game clocks run on.

    Play time passes only while the server can take a move. It stands still while the event loop is held
    up or the database cannot be written, so that neither is charged to a player.
    """

    def __init__(self) -> None:
        self._played = 0.0
        self._ticked_at = time.monotonic()
        self._allowance = _TICK_SECONDS + _LATENESS_COUNTED
        self._short_clocks: set[object] = set()
        self._has_short_clock = Event()

    def now(self) -> float:
        return time.monotonic()

    def play_now(self) -> float:
        since_tick = time.monotonic() - self._ticked_at
        return self._played + (since_tick if since_tick < self._allowance else self._allowance)

    def utc(self) -> datetime:
        return datetime.now(UTC)

    def stamp(self, seconds_ahead: float = 0) -> str:
        """Return UTC as the database keeps it, which is the form of SQLite's own `datetime()`."""
        moment = self.utc() + timedelta(seconds=seconds_ahead) if seconds_ahead else self.utc()
        return moment.isoformat(" ")[:19]

    def call_later(self, seconds: float, action: Callable[[], object]) -> Timer:
        """Run an action in a greenlet of its own after a delay."""
        timer = gevent.get_hub().loop.timer(seconds)
        timer.start(gevent.spawn, action, update=True)
        return timer

    def sleep(self, seconds: float) -> None:
        woken = Event()
        self.call_later(seconds, woken.set)
        woken.wait()

    def add_short_clock(self, clock: object) -> None:
        """Note a clock to which a fraction of a second matters. While there is none, ticks are few and cost nothing."""
        self._short_clocks.add(clock)
        self._has_short_clock.set()

    def discard_short_clock(self, clock: object) -> None:
        self._short_clocks.discard(clock)

    def keep_play_time(self, is_stalled: Callable[[], bool]) -> None:
        """Advance play time for as long as the server runs."""
        while True:
            now = time.monotonic()
            self._played += min(now - self._ticked_at, self._allowance)
            self._ticked_at = now
            tick = _TICK_SECONDS if self._short_clocks else _IDLE_TICK_SECONDS
            self._allowance = 0.0 if is_stalled() else tick + _LATENESS_COUNTED
            if self._short_clocks:
                gevent.sleep(tick)
            else:
                self._has_short_clock.clear()
                self._has_short_clock.wait(tick)
