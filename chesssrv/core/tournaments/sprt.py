"""The sequential probability ratio test, which stops a match as soon as its pairs favour one of two hypotheses.

A hypothesis fixes only the normalised Elo. So each is given the chances of 0 to 2 points that fit the results best
among those with its normalised Elo, and the two likelihoods are compared. The shorter formula from the normal
distribution will not do: it never stops a match in which one side wins every game.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

from chesssrv import limits
from chesssrv.core.tournaments.pair_scores import (
    NORMALISED_ELO_PER_DEVIATION,
    PAIR_SHARES,
    PairScores,
    mean_and_deviation,
)
from chesssrv.errors import BadTournament
from chesssrv.store.tournaments import TournamentRow

ERROR_RATE = 0.05
LLR_BOUND = math.log((1 - ERROR_RATE) / ERROR_RATE)

_UNSEEN = 0.001
"""The count for a score that no pair has had, so that a fit can still give it a chance."""
_TOLERANCE = 1e-9
_MOST_STEPS = 100


class Verdict(StrEnum):
    H0 = "H0"
    H1 = "H1"


@dataclass(frozen=True)
class Sprt:
    elo0: float
    elo1: float

    def __post_init__(self) -> None:
        if not -limits.SPRT_ELO <= self.elo0 < self.elo1 <= limits.SPRT_ELO:
            raise BadTournament(
                f"An SPRT needs two normalised Elo values from -{limits.SPRT_ELO} to {limits.SPRT_ELO}, "
                "with the lower one first."
            )

    @classmethod
    def of(cls, tournament: TournamentRow) -> "Sprt | None":
        if tournament.sprt_elo0 is None or tournament.sprt_elo1 is None:
            return None
        return cls(tournament.sprt_elo0, tournament.sprt_elo1)

    def __str__(self) -> str:
        return f"SPRT of {self.elo0:zg} against {self.elo1:zg}"

    def llr(self, scores: PairScores) -> float:
        """Return the log-likelihood ratio, which is positive where the results favour `elo1`."""
        counts = [count or _UNSEEN for count in scores.counts]
        fits = zip(counts, _best_fit(counts, self.elo0), _best_fit(counts, self.elo1), strict=True)
        return sum(count * math.log(chance1 / chance0) for count, chance0, chance1 in fits)


def verdict_of(llr: float) -> Verdict | None:
    if llr >= LLR_BOUND:
        return Verdict.H1
    return Verdict.H0 if llr <= -LLR_BOUND else None


def _best_fit(counts: list[float], normalised_elo: float) -> list[float]:
    """Return the likeliest chances of each score, among those that have this normalised Elo.

    The condition is `mean - 1/2 = lead * deviation`. Each step makes that linear around the last fit, and solves it.
    """
    lead = normalised_elo / NORMALISED_ELO_PER_DEVIATION
    seen = [count / sum(counts) for count in counts]
    fit = [1 / len(counts)] * len(counts)
    for _ in range(_MOST_STEPS):
        mean, deviation = mean_and_deviation(fit)
        gaps = [share - 0.5 - lead * (deviation + (share - mean) ** 2 / deviation) / 2 for share in PAIR_SHARES]
        previous, fit = fit, _likeliest_with_no_mean_gap(seen, gaps)
        if math.dist(previous, fit) < _TOLERANCE:
            break
    return fit


def _likeliest_with_no_mean_gap(seen: list[float], gaps: list[float]) -> list[float]:
    """By Lagrange, each chance is `seen / (1 + multiplier * gap)`. The mean gap falls as the multiplier rises."""
    # Beyond these, some chance would be negative.
    low, high = -1 / max(gaps), -1 / min(gaps)
    multiplier = 0.0
    for _ in range(_MOST_STEPS):
        terms = [(part, gap / (1 + multiplier * gap)) for part, gap in zip(seen, gaps, strict=True)]
        mean_gap = sum(part * term for part, term in terms)
        if abs(mean_gap) < _TOLERANCE / 100:
            break
        if mean_gap > 0:
            low = multiplier
        else:
            high = multiplier
        # Newton's step, or a halving where that would overshoot.
        multiplier += mean_gap / sum(part * term**2 for part, term in terms)
        if not low < multiplier < high:
            multiplier = (low + high) / 2
    return [part / (1 + multiplier * gap) for part, gap in zip(seen, gaps, strict=True)]
