"""What organisers and players do to a tournament that is played in rounds.

Each change is one transaction, and is worked out again if anything else came first. None needs a running server:
its `RoundRunner` sees the change in the database, and does the rest.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import Account
from chesssrv.core.ratings.ratings import Ratings
from chesssrv.core.tournaments import pairer
from chesssrv.core.tournaments.fide.tie_breaks import tie_breaks
from chesssrv.core.tournaments.registry import Tournaments, check_name, check_players, find
from chesssrv.core.tournaments.snapshot import ROUND_ROBIN, SWISS, TournamentSnapshot
from chesssrv.errors import BadTournament
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.outcome import WINNERS
from chesssrv.store import rounds as rows
from chesssrv.store import tournaments as tournament_rows
from chesssrv.store.database import Reader, Store
from chesssrv.store.rounds import ByeRow, EntryRow
from chesssrv.store.statements import Job
from chesssrv.workers.threads import in_thread

WOODEN = "wooden"
RULINGS: dict[str, dict[str, object]] = {
    **{result: {"ruling": result} for result in WINNERS},
    "+-": {"ruling": "1-0", "is_forfeit": True},
    "-+": {"ruling": "0-1", "is_forfeit": True},
    "--": {"is_void": True},
    WOODEN: {"is_wooden": True},
}
_NO_RULING: dict[str, object] = {"ruling": None, "is_forfeit": False, "is_void": False}


@dataclass(frozen=True)
class Plan:
    format: str
    time: TimeControl | None
    rounds: int | None = None
    """Of a Swiss. By default enough to find a winner."""
    cycles: int = 1
    pause_seconds: int | None = None
    wait_seconds: int = 120
    is_rated: bool = True


class Rounds:
    def __init__(self, store: Store, tournaments: Tournaments, ratings: Ratings) -> None:
        self._store = store
        self._tournaments = tournaments
        self._ratings = ratings

    def create(self, name: str, players: Sequence[Account], plan: Plan) -> None:
        check_name(name.replace(" ", "_") if name == name.strip() else name)
        check_players(players)
        _check_plan(plan, len(players))
        columns = vars(plan) | {"time_control": plan.time and str(plan.time), "join_code": names.new_game_id()[:8]}
        del columns["time"]
        self._tournaments.add(name, rows.add([player.id for player in players], name=name, **columns))

    def snapshot(self, name: str) -> TournamentSnapshot:
        return self._store.read_in_thread(_read, name)

    def scored_snapshot(self, name: str) -> TournamentSnapshot:
        """As `snapshot`, after storing its places and tie-breaks if they are behind."""
        snapshot = self.snapshot(name)
        key, changes = snapshot.tournament.id, snapshot.tournament.changes
        if snapshot.tournament.scored == changes:
            return snapshot
        ranks = in_thread(tie_breaks, snapshot)
        jobs = [rows.rank(key, entry.account_id, *ranks[entry.number]) for entry in snapshot.entries]
        self._store.writer.write(*jobs, rows.change(key, scored=changes))
        return self.snapshot(name)

    def enter(self, name: str, player: Account) -> None:
        """Also late, or after withdrawing. Rounds that were missed score nothing."""

        def jobs(snapshot: TournamentSnapshot) -> list[Job]:
            key, count = snapshot.tournament.id, len(snapshot.entries)
            if player.id in snapshot.by_account:
                return [rows.change_entry(key, player.id, is_withdrawn=False)]
            if count >= limits.TOURNAMENT_PLAYERS:
                raise BadTournament(f"A tournament has at most {limits.TOURNAMENT_PLAYERS} players.")
            if snapshot.tournament.round and not snapshot.is_swiss and count % 2 == 0:
                raise BadTournament("This round robin has begun, and has no free place.")
            number = snapshot.entries[-1].number + 1 if count else 1
            return [rows.enter(key, player.id, number, self._rating(player.id))]

        check_players([player])
        self._change(name, jobs)

    def withdraw(self, name: str, player: Account) -> None:
        """A game in play goes on. In a round robin the games to come are forfeited."""

        def jobs(snapshot: TournamentSnapshot) -> list[Job]:
            key, entry = snapshot.tournament.id, _entry(snapshot, player)
            leave = rows.change_entry(key, player.id, is_withdrawn=True)
            byes = [rows.remove_bye(key, bye) for bye in snapshot.coming_byes(entry.account_id)]
            return [*byes, leave if snapshot.tournament.round else rows.remove_entry(key, player.id)]

        self._change(name, jobs)

    def set_bye(self, name: str, player: Account, number: int | None = None, *, is_wanted: bool = True) -> None:
        """For a round to come, by default the next. A player's first is worth a half, unless it is the last round."""

        def jobs(snapshot: TournamentSnapshot) -> list[Job]:
            tournament = snapshot.tournament
            bye = ByeRow(player.id, number or tournament.round + 1, 0)
            if _entry(snapshot, player).is_out or not snapshot.is_swiss:
                raise BadTournament("Only a player who is still in a Swiss can have a bye.")
            if not tournament.round < bye.round <= (tournament.rounds or limits.TOURNAMENT_ROUNDS):
                raise BadTournament(f"Round {bye.round} is not one that is still to come.")
            others = [one.points for one in snapshot.byes if one.account_id == player.id and one.round != bye.round]
            if 0.5 not in others and bye.round != tournament.rounds:
                bye = bye._replace(points=0.5)
            return [rows.remove_bye(tournament.id, bye), *[rows.add_bye(tournament.id, bye)] * is_wanted]

        self._change(name, jobs)

    def start_round(self, name: str, number: int | None = None) -> None:
        """Pair the next round. Naming it keeps a second press of a button from starting another."""

        def jobs(snapshot: TournamentSnapshot) -> list[Job]:
            last = snapshot.tournament.round
            if number not in (None, last + 1):
                raise BadTournament(f"Round {number} is not the next.")
            _require_all_results(snapshot)
            if not snapshot.has_round_left:
                raise BadTournament(f"Round {last} was the last.")
            return pairer.next_round(snapshot, self._rating)

        self._change(name, jobs)

    def rule(self, name: str, number: int, player: Account, ruling: str) -> None:
        """Give or correct the result of a player's board in a round, even after the end. White's score is first."""

        def jobs(snapshot: TournamentSnapshot) -> list[Job]:
            tournament = snapshot.tournament
            board = next((one for one in snapshot.boards_of(number) if player.id in (one.white_id, one.black_id)), None)
            if board is None:
                raise BadTournament(f"{player.name} has no game in round {number}.")
            if ruling == WOODEN and (number != tournament.round or tournament.status != "running"):
                raise BadTournament("Only a game of the present round can be moved to a wooden board.")
            return [rows.change_board(board.id, **_NO_RULING | RULINGS[ruling])]

        if ruling not in RULINGS:
            raise BadTournament(f"A result is one of {', '.join(RULINGS)}.")
        self._change(name, jobs, even_if_over=True)

    def set_pause(self, name: str, seconds: int | None) -> None:
        self._change(name, lambda snapshot: [rows.change(snapshot.tournament.id, pause_seconds=seconds)])

    def finish(self, name: str) -> None:
        def jobs(snapshot: TournamentSnapshot) -> list[Job]:
            _require_all_results(snapshot)
            return [
                tournament_rows.end(snapshot.tournament.id, "finished" if snapshot.tournament.round else "cancelled")
            ]

        self._change(name, jobs)

    def _change(
        self, name: str, jobs: Callable[[TournamentSnapshot], list[Job]], *, even_if_over: bool = False
    ) -> None:
        while True:
            snapshot = self.snapshot(name)
            if snapshot.tournament.status != "running" and not even_if_over:
                raise BadTournament(f"The tournament {name} is {snapshot.tournament.status} already.")
            with suppress(rows.TournamentChanged):
                self._store.writer.write(rows.unless_changed(snapshot.tournament), *jobs(snapshot))
                return

    def _rating(self, account_id: int) -> int | None:
        standing = self._ratings.standing(account_id)
        return max(1, round(standing.rating.rating)) if standing.games else None


def _read(reader: Reader, name: str) -> TournamentSnapshot:
    tournament = find(reader, name)
    if not tournament.has_rounds:
        raise BadTournament(f"{name} is an arena tournament, which is not played in rounds.")
    return TournamentSnapshot.read(reader, tournament)


def _entry(snapshot: TournamentSnapshot, player: Account) -> EntryRow:
    if player.id not in snapshot.by_account:
        raise BadTournament(f"{player.name} is not in this tournament.")
    return snapshot.by_account[player.id]


def _require_all_results(snapshot: TournamentSnapshot) -> None:
    if not snapshot.is_between_rounds:
        raise BadTournament(f"Round {snapshot.tournament.round} still has games without a result.")


def _check_plan(plan: Plan, players: int) -> None:
    if plan.format not in (SWISS, ROUND_ROBIN):
        raise BadTournament(f"A tournament with a clock is a {SWISS} or a {ROUND_ROBIN}.")
    if plan.rounds is not None and plan.format != SWISS:
        raise BadTournament("The number of players decides how many rounds a round robin has.")
    if plan.cycles not in ((1,) if plan.format == SWISS else (1, 2)):
        raise BadTournament("Two players meet once, or in a round robin once or twice.")
    if (plan.rounds or 0) > limits.TOURNAMENT_ROUNDS or players > limits.TOURNAMENT_PLAYERS:
        most = f"{limits.TOURNAMENT_ROUNDS} rounds and {limits.TOURNAMENT_PLAYERS} players"
        raise BadTournament(f"A tournament has at most {most}.")
