"""Creating, cancelling and reporting on tournaments. This works with or without a running server."""

from collections.abc import Sequence
from dataclasses import dataclass

import chess

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.accounts.identity import Account
from chesssrv.core.errors import BadTournament, NoSuchTournament
from chesssrv.core.tournaments import schedule
from chesssrv.core.tournaments.statistics import MatchEstimate
from chesssrv.store import tournaments as rows
from chesssrv.store.database import Reader, Store
from chesssrv.store.errors import Conflict
from chesssrv.store.tournaments import StandingRow, TournamentRow


@dataclass(frozen=True)
class Report:
    tournament: TournamentRow
    decided: int
    total: int
    standings: list[StandingRow]
    crosstable: dict[str, dict[str, float]]
    """Each bot's points against each opponent that it has played."""

    def score_text(self, player: str, opponent: str) -> str:
        points = self.crosstable[player].get(opponent)
        return "x" if player == opponent else "." if points is None else f"{points:g}"

    @property
    def match(self) -> MatchEstimate | None:
        """The leader's edge, if there are just two bots and they have played."""
        leader = self.standings[0]
        if len(self.standings) != 2 or not leader.played:
            return None
        return MatchEstimate.from_results(leader.won, leader.drawn, leader.lost)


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
        names.check_game_id(name, "A tournament's name")
        if name.endswith(".pgn") or not name.strip("."):
            raise BadTournament("A tournament's name is part of a web address, so it cannot end in .pgn or be dots.")
        _check_bots(bots)
        if openings and games % 2:
            raise BadTournament("Each opening is played with both colours, so the number of games must be even.")
        rounds = schedule.FORMATS[format]([bot.id for bot in bots])
        if games * sum(map(len, rounds)) > limits.TOURNAMENT_GAMES:
            raise BadTournament(f"A tournament has at most {limits.TOURNAMENT_GAMES} games.")
        pairings = list(schedule.pairings(rounds, games, openings or [chess.STARTING_FEN]))
        job = rows.add(pairings, name=name, format=format, movetime_ms=movetime_ms, wait_seconds=wait_seconds)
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
        return _get(self._store, name)

    def overview(self) -> list[tuple[TournamentRow, int, int]]:
        """Every tournament, newest first, with its numbers of decided and scheduled games."""
        return self._store.aside(
            lambda reader: [(one, *rows.progress(reader, one.id)) for one in rows.everything(reader)]
        )

    def name_and_round(self, pairing_id: int) -> tuple[str, int]:
        return rows.name_and_round(self._store, pairing_id)

    def report(self, name: str) -> Report:
        return self._store.aside(_report, name)


def _get(reader: Reader, name: str) -> TournamentRow:
    tournament = rows.find(reader, name)
    if tournament is None:
        raise NoSuchTournament(f"There is no tournament named {name}.")
    return tournament


def _report(reader: Reader, name: str) -> Report:
    tournament, standings = _get(reader, name), rows.standings(reader, name)
    crosstable: dict[str, dict[str, float]] = {row.player: {} for row in standings}
    for score in rows.scores(reader, name):
        if score.played:
            crosstable[score.player][score.opponent] = score.points
    return Report(tournament, *rows.progress(reader, tournament.id), standings, crosstable)


def _check_bots(bots: Sequence[Account]) -> None:
    if len(bots) < 2 or len(set(bots)) != len(bots):
        raise BadTournament("A tournament needs two or more bots, each named once.")
    for bot in bots:
        if bot.is_spectator or bot.is_disabled:
            raise BadTournament(f"The account {bot.name} is {'a spectator' if bot.is_spectator else 'disabled'}.")
