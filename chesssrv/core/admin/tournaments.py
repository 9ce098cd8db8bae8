"""What an organiser can do to a tournament."""

from collections.abc import Callable, Collection, Sequence

from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.base import Admin
from chesssrv.core.tournaments import entries, plan, rounds, rulings, undo, wood
from chesssrv.core.tournaments.plan import Plan
from chesssrv.core.tournaments.snapshot import BoardRow, TournamentSnapshot
from chesssrv.core.tournaments.tournaments import JobsFor, require_running
from chesssrv.errors import BadTournament
from chesssrv.store import rounds as round_rows
from chesssrv.store import tournaments as rows
from chesssrv.store.errors import Conflict
from chesssrv.store.statements import Job


class TournamentAdmin(Admin):
    def create(self, name: str, players: Sequence[Account], chosen: Plan) -> None:
        """Add a tournament. A cancelled one of the same name is renamed, to make way."""
        audit = self._audit("create tournament", detail=name)
        try:
            self._write(rows.free_name(name), plan.create(name, players, chosen), audit)
        except Conflict:
            raise BadTournament(f"There is a tournament named {name} already.") from None

    def cancel(self, name: str) -> None:
        """Start no more games. Those in play finish, and count."""
        tournament = self._core.tournaments.get(name)
        require_running(tournament)
        audit = self._audit("cancel tournament", detail=name)
        self._write(rows.end(tournament.id, "cancelled"), audit)

    def start_round(self, name: str, number: int | None = None) -> None:
        """Start this round, by default the one that is next when this is called."""
        tournaments = self._core.tournaments
        tournament = tournaments.get(name)
        wanted = tournament.round + 1 if number is None else number
        audit = self._audit("start round", detail=f"{name}, round {wanted}")
        with tournaments.pairing_locks[tournament.id]:
            self._change(name, lambda snapshot: rounds.start_round(snapshot, wanted, tournaments.seeding_rating), audit)

    def finish(self, name: str) -> None:
        self._change(name, rounds.finish, self._audit("finish tournament", detail=name))

    def set_pause(self, name: str, seconds: int | None) -> None:
        audit = self._audit("set pause", detail=f"{name}: {'none' if seconds is None else seconds}")
        self._change(name, lambda snapshot: [round_rows.change(snapshot.tournament.id, pause_seconds=seconds)], audit)

    def enter(self, name: str, player: Account) -> None:
        rating, audit = self._core.tournaments.seeding_rating(player.id), self._audit("enter player", player, name)
        self._change(name, lambda snapshot: [*entries.enter(snapshot, player, rating), _unbar(snapshot, player)], audit)

    def withdraw(self, name: str, player: Account) -> None:
        """Pair a player no more. They cannot come back by the link."""
        audit = self._audit("withdraw player", player, name)
        self._change(name, lambda snapshot: [*entries.withdraw(snapshot, player), _bar(snapshot, player)], audit)

    def remove(self, name: str, player: Account) -> None:
        audit = self._audit("remove player", player, name)
        self._change(name, lambda snapshot: [*entries.remove(snapshot, player), _bar(snapshot, player)], audit)

    def absent_players(self, name: str) -> list[str]:
        """Return the names of those who are to play online in the next round, and have no page or program open."""
        expected = self._core.tournaments.snapshot(name).expected_online()
        return [entry.name for entry in expected if not self._core.presence.is_present(entry.account_id)]

    def set_bye(self, name: str, player: Account, number: int | None, *, is_wanted: bool = True) -> None:
        audit = self._audit("give bye" if is_wanted else "take bye back", player, name)
        self._change(name, lambda snapshot: entries.set_bye(snapshot, player, number, is_wanted=is_wanted), audit)

    def set_wooden_player(self, name: str, player: Account, *, is_wooden: bool) -> None:
        audit = self._audit("mark player wooden" if is_wooden else "mark player online", player, name)
        self._change(name, lambda snapshot: wood.mark_player(snapshot, player, is_wooden=is_wooden), audit)

    def set_wooden_boards(self, name: str, numbers: Collection[int]) -> None:
        audit = self._audit("set wooden boards", detail=f"{name}: {' '.join(map(str, sorted(set(numbers)))) or 'none'}")
        self._change(name, lambda snapshot: wood.mark_boards(snapshot, numbers), audit)

    def set_result(self, name: str, number: int, player: Account, ruling: str, newest_seen: int | None = None) -> None:
        """Give or correct the result of a player's board in a round, even after the end."""

        def jobs_for(snapshot: TournamentSnapshot) -> list[Job]:
            _require_seen([snapshot.board_of(player, number)], newest_seen)
            return rulings.set_result(snapshot, number, player, ruling)

        audit = self._audit("set result", player, f"{name}, round {number}: {ruling}")
        self._change(name, jobs_for, audit, even_if_over=True)

    def set_length(self, name: str, count: int) -> None:
        audit = self._audit("set rounds", detail=f"{name}: {count}")
        self._change(name, lambda snapshot: rounds.set_length(snapshot, count), audit, even_if_over=True)

    def reopen(self, name: str) -> None:
        self._change(name, undo.reopen, self._audit("reopen tournament", detail=name), even_if_over=True)

    def unpair(self, name: str, number: int) -> None:
        self._change_round(name, number, undo.unpair, "unpair round")

    def replay(self, name: str, number: int, player: Account, newest_seen: int | None = None) -> None:
        def jobs_for(snapshot: TournamentSnapshot) -> list[Job]:
            _require_seen(snapshot.latest_boards_of(player), newest_seen)
            return undo.replay(snapshot, player)

        self._change_round(name, number, jobs_for, "replay board", player)

    def swap(self, name: str, number: int, one: Account, other: Account, newest_seen: int | None = None) -> None:
        def jobs_for(snapshot: TournamentSnapshot) -> list[Job]:
            _require_seen(snapshot.latest_boards_of(one, other), newest_seen)
            return undo.swap(snapshot, one, other)

        self._change_round(name, number, jobs_for, "swap player", one, other)

    def pair_late(self, name: str, number: int, player: Account, opponent: Account | None) -> None:
        def jobs_for(snapshot: TournamentSnapshot) -> list[Job]:
            rating = self._core.tournaments.seeding_rating(player.id)
            return [*undo.pair_late(snapshot, player, opponent, rating), _unbar(snapshot, player)]

        self._change_round(name, number, jobs_for, "pair latecomer", player)

    def _change_round(self, name: str, number: int, jobs_for: JobsFor, act: str, *players: Account) -> None:
        """Change the latest round. Giving its number keeps a stale page, or a second press, from changing another."""

        def checked_jobs_for(snapshot: TournamentSnapshot) -> list[Job]:
            if number != snapshot.tournament.round:
                raise BadTournament(f"Round {number} is not the latest.")
            detail = f"{name}, round {number}"
            audits = [self._audit(act, player, detail) for player in players] or [self._audit(act, detail=detail)]
            return [*jobs_for(snapshot), *audits]

        self._commit(name, checked_jobs_for, even_if_over=True)

    def _change(self, name: str, jobs_for: JobsFor, audit: Job, *, even_if_over: bool = False) -> None:
        self._commit(name, lambda snapshot: [*jobs_for(snapshot), audit], even_if_over=even_if_over)

    def _commit(self, name: str, jobs_for: JobsFor, *, even_if_over: bool) -> None:
        self._core.tournaments.change(name, jobs_for, even_if_over=even_if_over)

    def _write(self, *jobs: Job) -> None:
        self._core.store.writer.write(*jobs)


class TournamentTrial(TournamentAdmin):
    """Refuses what `TournamentAdmin` would, but changes nothing. So nobody is asked about what cannot be done."""

    def _commit(self, name: str, jobs_for: JobsFor, *, even_if_over: bool) -> None:
        self._core.tournaments.try_out(name, jobs_for, even_if_over=even_if_over)

    def _write(self, *jobs: Job) -> None:
        pass


Action = Callable[[TournamentAdmin], None]


def _require_seen(boards: list[BoardRow], newest_seen: int | None) -> None:
    """Refuse to act on a pairing that is newer than any on the organiser's page, as after a second press."""
    if newest_seen is not None and any(board.id > newest_seen for board in boards):
        raise BadTournament("That board has just been paired anew. Please look again.")


def _bar(snapshot: TournamentSnapshot, player: Account) -> Job:
    return round_rows.bar(snapshot.tournament.id, player.id)


def _unbar(snapshot: TournamentSnapshot, player: Account) -> Job:
    return round_rows.unbar(snapshot.tournament.id, player.id)
