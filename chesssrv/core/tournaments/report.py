"""A tournament's standings and crosstable, as pages, commands and files show them."""

from dataclasses import dataclass

from chesssrv.core.tournaments.elo_estimate import EloEstimate
from chesssrv.core.tournaments.match_report import MatchReport
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.store import tournaments as rows
from chesssrv.store.database import Reader
from chesssrv.store.tournaments import StandingRow, TournamentRow


@dataclass(frozen=True)
class TournamentReport:
    tournament: TournamentRow
    decided: int
    total: int
    standings: list[StandingRow]
    crosstable: dict[str, dict[str, float]]
    """Each player's points against each opponent that they have met."""
    snapshot: TournamentSnapshot | None
    """Only for a tournament in rounds."""
    pairs: MatchReport | None
    """Only for the format `match`."""

    @classmethod
    def read(cls, reader: Reader, tournament: TournamentRow) -> "TournamentReport":
        standings = rows.standings(reader, tournament.name)
        crosstable: dict[str, dict[str, float]] = {row.player: {} for row in standings}
        for score in rows.scores(reader, tournament.name):
            if score.played:
                crosstable[score.player][score.opponent] = score.points
        snapshot = TournamentSnapshot.read(reader, tournament) if tournament.has_rounds else None
        decided, total = rows.progress(reader, tournament.id)
        pairs = MatchReport.read(reader, tournament) if tournament.is_match else None
        return cls(tournament, decided, total, standings, crosstable, snapshot, pairs)

    def score_text(self, player: str, opponent: str) -> str:
        """Return one cell of the crosstable."""
        if player == opponent:
            return "x"
        points = self.crosstable[player].get(opponent)
        return "." if points is None else f"{points:g}"

    @property
    def match(self) -> EloEstimate | None:
        """The leader's edge, if there are just two bots and they have played."""
        return self.estimate(self.standings[0]) if len(self.standings) == 2 else None

    def estimate(self, row: StandingRow) -> EloEstimate | None:
        """Return a bot's edge over the opponents that it has played, in a tournament for programs."""
        if self.tournament.has_rounds or not row.played:
            return None
        return EloEstimate.from_results(row.won, row.drawn, row.lost)
