"""Creating, cancelling and reporting on tournaments. This works with or without a running server."""

from collections.abc import Sequence
from dataclasses import dataclass

import chess

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import Account
from chesssrv.core.tournaments import schedule
from chesssrv.core.tournaments.elo_estimate import EloEstimate
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import BadTournament, NoSuchTournament
from chesssrv.store import tournaments as rows
from chesssrv.store.database import Reader, Store
from chesssrv.store.errors import Conflict
from chesssrv.store.statements import Job
from chesssrv.store.tournaments import StandingRow, TournamentRow

__all__ = ["TournamentReport", "TournamentRow", "Tournaments", "check_name", "check_players", "find"]


@dataclass(frozen=True)
class TournamentReport:
    tournament: TournamentRow
    decided: int
    total: int
    standings: list[StandingRow]
    crosstable: dict[str, dict[str, float]]
    """Each player's points against each opponent that they have met."""
    snapshot: TournamentSnapshot | None
    """For one that is played in rounds."""

    def score_text(self, player: str, opponent: str) -> str:
        points = self.crosstable[player].get(opponent)
        return "x" if player == opponent else "." if points is None else f"{points:g}"

    @property
    def match(self) -> EloEstimate | None:
        """The leader's edge, if there are just two bots and they have played."""
        return self.estimate(self.standings[0]) if len(self.standings) == 2 else None

    def estimate(self, row: StandingRow) -> EloEstimate | None:
        """A bot's edge over the opponents that it has played on the arena."""
        return EloEstimate.from_results(row.won, row.drawn, row.lost) if row.played and not self.snapshot else None


class Tournaments:
    def __init__(self, store: Store) -> None:
        self._store = store

    def create(
        self,
        name: str,
        bots: Sequence[Account],
        *,
        format: str,
        games: int,
        movetime_ms: int,
        wait_seconds: int,
        openings: Sequence[str] = (),
    ) -> None:
        """Schedule `games` games for each pairing. In a gauntlet the first bot meets all the others."""
        check_name(name)
        if len(bots) < 2:
            raise BadTournament("A tournament needs two or more bots, each named once.")
        check_players(bots)
        if openings and games % 2:
            raise BadTournament("Each opening is played with both colours, so the number of games must be even.")
        rounds = schedule.FORMATS[format]([bot.id for bot in bots])
        if games * sum(map(len, rounds)) > limits.TOURNAMENT_GAMES:
            raise BadTournament(f"A tournament has at most {limits.TOURNAMENT_GAMES} games.")
        pairings = list(schedule.pairings(rounds, games, openings or [chess.STARTING_FEN]))
        job = rows.add(pairings, name=name, format=format, movetime_ms=movetime_ms, wait_seconds=wait_seconds)
        self.add(name, job)

    def add(self, name: str, job: Job) -> None:
        try:
            self._store.writer.write(job)
        except Conflict:
            raise BadTournament(f"There is a tournament named {name} already.") from None

    def cancel(self, name: str) -> None:
        """Start no more games. Those in play finish, and count."""
        tournament = self.get(name)
        if tournament.status != "running":
            raise BadTournament(f"The tournament {name} is {tournament.status} already.")
        self._store.writer.write(rows.end(tournament.id, "cancelled"))

    def get(self, name: str) -> TournamentRow:
        return find(self._store, name)

    def with_join_code(self, code: str) -> TournamentRow:
        if (tournament := rows.with_join_code(self._store, code)) is None:
            raise NoSuchTournament("No tournament has that link.")
        return tournament

    def overview(self, count: int | None = None, before_id: int | None = None) -> list[tuple[TournamentRow, int, int]]:
        """Tournaments, newest first, with their numbers of decided and scheduled games."""
        return self._store.read_in_thread(
            lambda reader: [(one, *rows.progress(reader, one.id)) for one in rows.newest(reader, count, before_id)]
        )

    def entrants(self, tournament: TournamentRow) -> dict[int, str]:
        return rows.entrants(self._store, tournament.id)

    def name_and_round(self, pairing_id: int) -> tuple[str, int]:
        return rows.name_and_round(self._store, pairing_id)

    def report(self, name: str) -> TournamentReport:
        return self._store.read_in_thread(_report, name)


def find(reader: Reader, name: str) -> TournamentRow:
    tournament = rows.find(reader, name)
    if tournament is None:
        raise NoSuchTournament(f"There is no tournament named {name}.")
    return tournament


def _report(reader: Reader, name: str) -> TournamentReport:
    tournament, standings = find(reader, name), rows.standings(reader, name)
    crosstable: dict[str, dict[str, float]] = {row.player: {} for row in standings}
    for score in rows.scores(reader, name):
        if score.played:
            crosstable[score.player][score.opponent] = score.points
    snapshot = TournamentSnapshot.read(reader, tournament) if tournament.has_rounds else None
    return TournamentReport(tournament, *rows.progress(reader, tournament.id), standings, crosstable, snapshot)


def check_name(name: str) -> None:
    names.check_game_id(name, "A tournament's name")
    if name.endswith(".pgn") or not name.strip("."):
        raise BadTournament("A tournament's name is part of a web address, so it cannot end in .pgn or be dots.")


def check_players(players: Sequence[Account]) -> None:
    if len(set(players)) != len(players):
        raise BadTournament("A tournament needs two or more bots or players, each named once.")
    for one in players:
        if one.is_spectator or one.is_disabled or one.is_guest:
            kind = "a spectator" if one.is_spectator else "disabled" if one.is_disabled else "a guest"
            raise BadTournament(f"The account {one.name} is {kind}.")
