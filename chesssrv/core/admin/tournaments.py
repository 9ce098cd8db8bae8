"""What an organiser can do to a tournament."""

from collections.abc import Sequence

from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.audit_log import Admin
from chesssrv.core.tournaments import entries, plan, results, rounds
from chesssrv.core.tournaments.plan import Plan
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.core.tournaments.tournaments import JobsFor, require_running
from chesssrv.errors import BadTournament
from chesssrv.store import rounds as round_rows
from chesssrv.store import tournaments as rows
from chesssrv.store.errors import Conflict
from chesssrv.store.statements import Job


class TournamentAdmin(Admin):
    def create(self, name: str, players: Sequence[Account], chosen: Plan) -> None:
        audit = self._audit("create tournament", detail=name)
        try:
            self._core.store.writer.write(plan.create(name, players, chosen), audit)
        except Conflict:
            raise BadTournament(f"There is a tournament named {name} already.") from None

    def cancel(self, name: str) -> None:
        """Start no more games. Those in play finish, and count."""
        tournament = self._core.tournaments.get(name)
        require_running(tournament)
        audit = self._audit("cancel tournament", detail=name)
        self._core.store.writer.write(rows.end(tournament.id, "cancelled"), audit)

    def start_round(self, name: str, number: int | None = None) -> None:
        def jobs_for(snapshot: TournamentSnapshot) -> list[Job]:
            audit = self._audit("start round", detail=f"{name}, round {snapshot.tournament.round + 1}")
            return [*rounds.start_round(snapshot, number, self._core.tournaments.seeding_rating), audit]

        self._core.tournaments.change(name, jobs_for)

    def finish(self, name: str) -> None:
        self._change(name, rounds.finish, self._audit("finish tournament", detail=name))

    def set_pause(self, name: str, seconds: int | None) -> None:
        audit = self._audit("set pause", detail=f"{name}: {'none' if seconds is None else seconds}")
        self._change(name, lambda snapshot: [round_rows.change(snapshot.tournament.id, pause_seconds=seconds)], audit)

    def enter(self, name: str, player: Account) -> None:
        rating, audit = self._core.tournaments.seeding_rating(player.id), self._audit("enter player", player, name)
        self._change(name, lambda snapshot: entries.enter(snapshot, player, rating), audit)

    def withdraw(self, name: str, player: Account) -> None:
        audit = self._audit("withdraw player", player, name)
        self._change(name, lambda snapshot: entries.withdraw(snapshot, player), audit)

    def set_bye(self, name: str, player: Account, number: int | None, *, is_wanted: bool = True) -> None:
        audit = self._audit("give bye" if is_wanted else "take bye back", player, name)
        self._change(name, lambda snapshot: entries.set_bye(snapshot, player, number, is_wanted=is_wanted), audit)

    def set_result(self, name: str, number: int, player: Account, ruling: str) -> None:
        """Give or correct the result of a player's board in a round, even after the end."""
        audit = self._audit("set result", player, f"{name}, round {number}: {ruling}")
        self._change(
            name, lambda snapshot: results.set_result(snapshot, number, player, ruling), audit, even_if_over=True
        )

    def _change(self, name: str, jobs_for: JobsFor, audit: Job, *, even_if_over: bool = False) -> None:
        self._core.tournaments.change(name, lambda snapshot: [*jobs_for(snapshot), audit], even_if_over=even_if_over)
