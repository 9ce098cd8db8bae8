"""A limit on how often one account or address may do something."""

from collections.abc import Hashable

from cachetools import TTLCache

from chesssrv.errors import OverLimit
from chesssrv.timekeeper import Timekeeper


class RateLimit:
    """A token bucket: the whole allowance may be spent at once, and it refills evenly."""

    def __init__(self, time: Timekeeper, count: int, seconds: float, what: str) -> None:
        self._time = time
        self._count = count
        self._per_second = count / seconds
        self._what = what
        self._buckets: TTLCache[Hashable, tuple[float, float]] = TTLCache(100_000, seconds, time.now)

    def spend(self, key: Hashable) -> None:
        """Count one action, or raise `OverLimit` if the allowance is used up."""
        self.check(key)
        self.count(key)

    def check(self, key: Hashable) -> None:
        if self._tokens(key) < 1:
            raise OverLimit(f"Too many {self._what}. Please wait a little.")

    def count(self, key: Hashable) -> None:
        self._buckets[key] = (max(0, self._tokens(key) - 1), self._time.now())

    def _tokens(self, key: Hashable) -> float:
        now = self._time.now()
        tokens, counted_at = self._buckets.get(key, (self._count, now))
        return min(self._count, tokens + (now - counted_at) * self._per_second)
