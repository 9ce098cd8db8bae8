"""A histogram of durations that costs next to nothing to add to."""

from bisect import bisect_left

BOUNDS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1, 5)


class Tally:
    def __init__(self) -> None:
        self.counts = [0] * (len(BOUNDS) + 1)
        """The last is for what lies beyond every bound."""
        self.seconds = 0.0
        self.longest = 0.0

    def add(self, seconds: float) -> None:
        self.counts[bisect_left(BOUNDS, seconds)] += 1
        self.seconds += seconds
        if seconds > self.longest:
            self.longest = seconds
