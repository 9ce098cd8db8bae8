"""What a match has shown so far, from the side of the player who was named first."""

from dataclasses import dataclass

from chesssrv.core.tournaments.pair_scores import PairScores
from chesssrv.core.tournaments.sprt import LLR_BOUND, Sprt, Verdict
from chesssrv.store import matches
from chesssrv.store.database import Reader
from chesssrv.store.tournaments import TournamentRow

_MOST_STAGES = 150


@dataclass(frozen=True)
class MatchReport:
    tournament: TournamentRow
    player: str
    opponent: str
    stages: list[PairScores]
    """The scores at evenly spaced points of the match, up to the present."""

    @classmethod
    def read(cls, reader: Reader, tournament: TournamentRow) -> "MatchReport":
        points = matches.all_points(reader, tournament.id)
        step = len(points) // _MOST_STAGES + 1
        stages, scores = [], PairScores()
        for start in range(0, len(points), step):
            scores = scores.plus(points[start : start + step])
            stages.append(scores)
        return cls(tournament, *matches.players(reader, tournament.id), stages)

    @property
    def scores(self) -> PairScores:
        return self.stages[-1] if self.stages else PairScores()

    @property
    def why_unknown(self) -> str:
        """What to show in place of an estimate that there is none of."""
        return "unknown until two pairs differ" if self.scores.pairs else "unknown before the first pair"

    @property
    def sprt(self) -> Sprt | None:
        return Sprt.of(self.tournament)

    @property
    def llr_text(self) -> str:
        return f"LLR {self.tournament.sprt_llr:+z.2f} (bounds ±{LLR_BOUND:.2f})"

    @property
    def verdict_text(self) -> str:
        """Say where the SPRT stands. Accepting one value rules out the other; it does not prove the first."""
        row = self.tournament
        after = f"after {row.sprt_pairs} {'pair' if row.sprt_pairs == 1 else 'pairs'}"
        if row.sprt_verdict == Verdict.H1:
            return f"H1 accepted {after}: {self.player} is above {row.sprt_elo0:+zg} normalised Elo"
        if row.sprt_verdict == Verdict.H0:
            return f"H0 accepted {after}: {self.player} is below {row.sprt_elo1:+zg} normalised Elo"
        return f"No verdict yet, {after}" if row.status == "running" else f"It ended without a verdict {after}"
