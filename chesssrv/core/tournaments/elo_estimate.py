"""An Elo difference with its margin, estimated from wins, draws and losses."""

import math
from dataclasses import dataclass
from statistics import NormalDist


@dataclass(frozen=True)
class EloEstimate:
    """Elo differences from the first bot's side. They are infinite where a score of 0% or 100% is in reach."""

    elo: float
    low: float
    high: float
    likelihood_of_superiority: float

    @classmethod
    def from_results(cls, won: int, drawn: int, lost: int) -> "EloEstimate":
        games = won + drawn + lost
        score = (won + drawn / 2) / games
        variance = (won * (1 - score) ** 2 + drawn * (0.5 - score) ** 2 + lost * score**2) / games
        reach = NormalDist().inv_cdf(0.975) * math.sqrt(variance / games)
        # Draws say nothing about which of the two is stronger.
        likelihood = NormalDist().cdf((won - lost) / math.sqrt(won + lost)) if won + lost else 0.5
        low, high = (elo_of_score(score - reach), elo_of_score(score + reach)) if variance else (-math.inf, math.inf)
        return cls(elo_of_score(score), low, high, likelihood)

    @property
    def span(self) -> str:
        return f"{_signed(self.elo)} ({_signed(self.low)} to {_signed(self.high)})"

    def __str__(self) -> str:
        return (
            f"Elo difference {_signed(self.elo)} (95% interval {_signed(self.low)} to {_signed(self.high)}), "
            f"likelihood of superiority {self.likelihood_of_superiority:.1%}"
        )


def _signed(elo: float) -> str:
    if math.isinf(elo):
        return "+∞" if elo > 0 else "-∞"
    return f"{elo:+.0f}"


def elo_of_score(score: float) -> float:
    if not 0 < score < 1:
        return math.copysign(math.inf, score - 0.5)
    return 400 * math.log10(score / (1 - score))
