"""A match's results, counted in pairs of games, and the Elo differences that follow from them.

The two games from one opening are not independent: a lopsided one tends to give each side a win. Taking the pair as the
unit keeps that out of the margins. The view `match_statistics` has the same formulas, and a test holds it to these.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist

from chesssrv.core.tournaments.elo_estimate import elo_of_score

PAIR_POINTS = (0.0, 0.5, 1.0, 1.5, 2.0)
PAIR_SHARES = tuple(points / 2 for points in PAIR_POINTS)
NORMALISED_ELO_PER_DEVIATION = 800 / math.log(10) / math.sqrt(2)
"""For a mean share that lies one standard deviation of a pair above a half."""

_DEVIATIONS_FOR_95_PERCENT = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Estimate:
    value: float
    margin: float
    """Half the width of its 95% interval."""

    @property
    def value_text(self) -> str:
        return f"{self.value:+z.1f}".replace("inf", "∞")

    @property
    def margin_text(self) -> str:
        return f"± {self.margin:.1f}".replace("inf", "∞")

    def __str__(self) -> str:
        return f"{self.value_text} {self.margin_text}"


@dataclass(frozen=True)
class PairScores:
    counts: tuple[int, ...] = (0, 0, 0, 0, 0)
    """How many pairs gave the first player each of `PAIR_POINTS`."""

    @classmethod
    def of(cls, pair_points: Iterable[float]) -> "PairScores":
        all_points = list(pair_points)
        return cls(tuple(all_points.count(points) for points in PAIR_POINTS))

    def plus(self, pair_points: Iterable[float]) -> "PairScores":
        added = PairScores.of(pair_points).counts
        return PairScores(tuple(old + new for old, new in zip(self.counts, added, strict=True)))

    @property
    def pairs(self) -> int:
        return sum(self.counts)

    @property
    def elo(self) -> Estimate | None:
        """None before the first pair. The margin is infinite while pairs are all alike, or 0% or 100% is in reach."""
        if not self.pairs:
            return None
        mean, deviation = mean_and_deviation(self.counts)
        reach = _DEVIATIONS_FOR_95_PERCENT * deviation / math.sqrt(self.pairs)
        width = elo_of_score(mean + reach) - elo_of_score(mean - reach) if deviation else math.inf
        return Estimate(elo_of_score(mean), width / 2)

    @property
    def normalised_elo(self) -> Estimate | None:
        """The lead measured by the spread of the results. None until two pairs differ, since there is no spread."""
        if self.pairs == max(self.counts):
            return None
        mean, deviation = mean_and_deviation(self.counts)
        margin = _DEVIATIONS_FOR_95_PERCENT / math.sqrt(self.pairs)
        return Estimate((mean - 0.5) / deviation * NORMALISED_ELO_PER_DEVIATION, margin * NORMALISED_ELO_PER_DEVIATION)


def mean_and_deviation(weights: Iterable[float]) -> tuple[float, float]:
    """Return those of a pair's share of the points, given a weight for each of `PAIR_SHARES`."""
    weighted = list(zip(weights, PAIR_SHARES, strict=True))
    total = sum(weight for weight, _ in weighted)
    mean = sum(weight * share for weight, share in weighted) / total
    variance = sum(weight * (share - mean) ** 2 for weight, share in weighted) / total
    return mean, math.sqrt(variance)
