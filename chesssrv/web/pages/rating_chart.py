"""The geometry of a player's rating chart, in percentages of its width and height."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from chesssrv.core.ratings.glicko import Rating
from chesssrv.core.ratings.ratings import RatingRow

_STEPS = (25, 50, 100, 200, 500, 1000)
_MOST_GRID_LINES = 5


@dataclass(frozen=True)
class RatingChart:
    line: str
    band: str
    """The outline of one deviation above and below the line."""
    grid: list[tuple[int, float]]
    """Round ratings, each with its height."""
    first_game: int
    last_game: int

    @classmethod
    def of(cls, history: Sequence[RatingRow]) -> "RatingChart":
        points = [(row.rating, row.deviation) for row in history]
        if history[0].number == 1:
            points.insert(0, (Rating().rating, Rating().deviation))
        low = min(rating - deviation for rating, deviation in points)
        high = max(rating + deviation for rating, deviation in points)
        step = next((step for step in _STEPS if (high - low) / step <= _MOST_GRID_LINES), _STEPS[-1])

        def height(rating: float) -> float:
            return round(100 * (high - rating) / (high - low), 1)

        def path(deviations: int) -> list[str]:
            spacing = 100 / max(1, len(points) - 1)
            return [
                f"{at * spacing:.2f},{height(rating + deviations * deviation)}"
                for at, (rating, deviation) in enumerate(points)
            ]

        grid = [(rating, height(rating)) for rating in range(math.ceil(low / step) * step, int(high) + 1, step)]
        band = " ".join(path(1) + path(-1)[::-1])
        return cls(" ".join(path(0)), band, grid, history[-1].number + 1 - len(points), history[-1].number)
