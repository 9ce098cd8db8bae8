"""The geometry of a match's Elo chart, in percent of the plot's width and height. A template draws it as SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from chesssrv.core.tournaments.pair_scores import PairScores

_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_MOST_GRID_STEPS = 5
_LEAST_REACH = 2
_REACH_WITHOUT_A_MARGIN = 100


@dataclass(frozen=True)
class EloChart:
    line: str
    band: str
    """The outline of the 95% margin above and below the line."""
    grid: list[tuple[int, float]]
    """Round Elo differences, each with its distance from the top."""
    first_pair: int
    last_pair: int

    @classmethod
    def of(cls, stages: Sequence[PairScores]) -> "EloChart | None":
        """Return None until there are two finite estimates to join."""
        points = [(stage.pairs, elo) for stage in stages if (elo := stage.elo) and math.isfinite(elo.value)]
        if len(points) < 2:
            return None
        # The first estimates swing so far that they would flatten the rest, so they may run off the scale.
        settled = [elo for _, elo in points[len(points) // 5 :]]
        reaches = [(elo.value, elo.margin if math.isfinite(elo.margin) else _REACH_WITHOUT_A_MARGIN) for elo in settled]
        low = min(-_LEAST_REACH, *(value - reach for value, reach in reaches))
        high = max(_LEAST_REACH, *(value + reach for value, reach in reaches))
        step = next((step for step in _STEPS if (high - low) / step <= _MOST_GRID_STEPS), _STEPS[-1])
        bottom, top = math.floor(low / step) * step, math.ceil(high / step) * step
        first, last = points[0][0], points[-1][0]

        def depth(elo: float) -> float:
            # Far enough outside the plot to be cut off, which an infinite margin has to be too.
            return round(min(1000, max(-1000, 100 * (top - elo) / (top - bottom))), 1)

        def place(pairs: int, elo: float) -> str:
            return f"{100 * (pairs - first) / (last - first):.1f},{depth(elo)}"

        line = [place(pairs, elo.value) for pairs, elo in points]
        above = [place(pairs, elo.value + elo.margin) for pairs, elo in points]
        below = [place(pairs, elo.value - elo.margin) for pairs, elo in points]
        grid = [(elo, depth(elo)) for elo in range(bottom, top + 1, step)]
        return cls(" ".join(line), " ".join(above + below[::-1]), grid, first, last)
