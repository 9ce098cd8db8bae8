"""The Glicko-2 rating system, as Mark Glickman defines it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

TAU = 0.5
_SCALE = 173.7178
_TOLERANCE = 1e-6
_MOST_DEVIATION = 350
_PROVISIONAL_DEVIATION = 110


@dataclass(frozen=True, slots=True)
class Rating:
    rating: float = 1500
    deviation: float = _MOST_DEVIATION
    volatility: float = 0.06

    @property
    def is_provisional(self) -> bool:
        return self.deviation > _PROVISIONAL_DEVIATION

    def after_absence(self, periods: int) -> "Rating":
        """Return the rating after periods without a game, each of which widens the deviation."""
        deviation = math.sqrt(self.deviation**2 + periods * (self.volatility * _SCALE) ** 2)
        return Rating(self.rating, min(deviation, _MOST_DEVIATION), self.volatility)

    def after(self, results: Sequence[tuple["Rating", float]]) -> "Rating":
        """Return the rating after a period of at least one game, each an opponent and a score of 1, 0.5 or 0."""
        information = surprise = 0.0
        for opponent, score in results:
            weight = 1 / math.sqrt(1 + 3 * (opponent.deviation / _SCALE / math.pi) ** 2)
            expected = 1 / (1 + math.exp(-weight * (self.rating - opponent.rating) / _SCALE))
            information += weight**2 * expected * (1 - expected)
            surprise += weight * (score - expected)
        variance = (self.deviation / _SCALE) ** 2
        volatility = self._new_volatility(variance + 1 / information, surprise / information)
        new_variance = 1 / (1 / (variance + volatility**2) + information)
        deviation = min(_SCALE * math.sqrt(new_variance), _MOST_DEVIATION)
        return Rating(self.rating + _SCALE * new_variance * surprise, deviation, volatility)

    def _new_volatility(self, spread: float, improvement: float) -> float:
        """Find the root of Glickman's function by the Illinois algorithm."""
        start = math.log(self.volatility**2)

        def slope(x: float) -> float:
            total = spread + math.exp(x)
            return math.exp(x) * (improvement**2 - total) / (2 * total**2) - (x - start) / TAU**2

        kept = start
        if improvement**2 > spread:
            latest = math.log(improvement**2 - spread)
        else:
            latest = start - TAU
            while slope(latest) < 0:
                latest -= TAU
        kept_slope, latest_slope = slope(kept), slope(latest)
        while abs(latest - kept) > _TOLERANCE:
            guess = kept + (kept - latest) * kept_slope / (latest_slope - kept_slope)
            guess_slope = slope(guess)
            if guess_slope * latest_slope <= 0:
                kept, kept_slope = latest, latest_slope
            else:
                kept_slope /= 2
            latest, latest_slope = guess, guess_slope
        return math.exp(kept / 2)
