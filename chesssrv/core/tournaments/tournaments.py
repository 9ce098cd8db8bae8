"""Finding, reading and changing tournaments. None of it needs a running server, whose runners see each change."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from gevent.lock import Semaphore

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.rate_limit import RateLimit
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.ratings.ratings import Ratings
from chesssrv.core.tournaments import corrections
from chesssrv.core.tournaments.fide import tie_breaks
from chesssrv.core.tournaments.fide.trf import to_trf
from chesssrv.core.tournaments.report import TournamentReport
from chesssrv.core.tournaments.schedules import schedule_of
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import BadTournament, NoSuchTournament, NotSaved
from chesssrv.rules.correction import Correction
from chesssrv.rules.outcome import Outcome
from chesssrv.store import accounts as account_rows
from chesssrv.store import rounds as round_rows
from chesssrv.store import tournaments as rows
from chesssrv.store.database import Reader, Store
from chesssrv.store.statements import Job
from chesssrv.store.tournaments import Kind, TournamentRow
from chesssrv.timekeeper import Timekeeper
from chesssrv.workers.pacing import yield_to_loop
from chesssrv.workers.threads import in_thread

__all__ = ["JobsFor", "TournamentRow", "Tournaments", "require_running"]

JobsFor = Callable[[TournamentSnapshot], list[Job]]
"""Works out a change from the tournament as it stands, or raises `BadTournament`."""
_FREEZE_SECONDS = 30


class Tournaments:
    def __init__(self, store: Store, ratings: Ratings, time: Timekeeper) -> None:
        self._store = store
        self._ratings = ratings
        self._time = time
        self._own_changes = RateLimit(time, limits.ENTRY_CHANGES_A_MINUTE, 60, "changes to your entry")
        self.pairing_locks: defaultdict[int, Semaphore] = defaultdict(Semaphore)
        """By tournament ID. A second press of "Start round" waits for the first, and so pairs nothing itself."""

    def get(self, name: str) -> TournamentRow:
        return _get(self._store, name)

    def with_join_code(self, code: str) -> TournamentRow:
        if (tournament := rows.with_join_code(self._store, code)) is None:
            raise NoSuchTournament("No tournament has that link.")
        return tournament

    def overview(self, count: int | None = None, before_id: int | None = None) -> list[tuple[TournamentRow, int, int]]:
        """Return tournaments, newest first, with their numbers of decided and scheduled games."""
        return self._store.read_in_thread(
            lambda reader: [(one, *rows.progress(reader, one.id)) for one in rows.newest(reader, count, before_id)]
        )

    def entrants(self, tournament: TournamentRow) -> dict[int, str]:
        return self._store.read_quickly(rows.entrants, tournament.id)

    def name_and_round(self, pairing_id: int) -> tuple[str, int]:
        return rows.name_and_round(self._store, pairing_id)

    def correction_of(self, pairing_id: int | None, outcome: Outcome | None) -> Correction | None:
        """Return what counts in place of any game's outcome. It is None unless that was corrected or taken back."""
        if pairing_id is None or outcome is None:
            return None
        return corrections.correction_of(outcome, rows.ruling(self._store, pairing_id))

    def correct_ratings(self, archive: GameArchive) -> None:
        """Bring the ratings into line with each correction that they have yet to follow."""
        for number, game_id in self._ratings.to_correct():
            with archive.faults.skip(game_id):
                record = archive.get(game_id)
                correction = self.correction_of(record.row.pairing_id, record.outcome)
                was_rated = record.outcome is not None and record.terms.counts_for_ratings(record.outcome, record.plies)
                # A deleted player's ratings are gone, so the game cannot be rated again, and only leaves the ratings.
                players = (account_rows.with_id(self._store, seat.account_id or 0) for seat in record.terms.seats)
                can_be_rated = was_rated and all(player and not player.is_erased for player in players)
                is_rated = can_be_rated and (correction is None or correction.is_rated)
                self._ratings.correct(number, record.number, is_rated=is_rated)

    def report(self, name: str) -> TournamentReport:
        return self._store.read_in_thread(lambda reader: TournamentReport.read(reader, _get(reader, name)))

    def count_games_in_play(self, tournament_id: int) -> int:
        return len(self._store.read_in_thread(rows.pairings_in_play, tournament_id))

    def snapshot(self, name: str) -> TournamentSnapshot:
        """Read a tournament that is played in rounds."""
        return self._store.read_in_thread(_read_snapshot, name)

    def scored_snapshot(self, name: str) -> TournamentSnapshot:
        """As `snapshot`, after storing its places and tie-breaks if they are behind its results."""
        snapshot = self.snapshot(name)
        tournament = snapshot.tournament
        if tournament.scored == tournament.changes:
            return snapshot
        ranks = in_thread(tie_breaks.ranks, snapshot, schedule_of(tournament))
        jobs = [round_rows.rank(tournament.id, entry.account_id, *ranks[entry.number]) for entry in snapshot.entries]
        self._store.writer.write(*jobs, round_rows.change(tournament.id, scored=tournament.changes))
        return self.snapshot(name)

    def trf(self, name: str) -> str:
        snapshot = self.scored_snapshot(name)
        return to_trf(snapshot, schedule_of(snapshot.tournament))

    def change(self, name: str, jobs_for: JobsFor, *, even_if_over: bool = False) -> None:
        """Change a tournament in rounds, in one commit. If another change comes first, this is worked out again.

        Pairing takes a while, so from the second try on, players cannot change their entries in between.
        """
        is_frozen = False
        try:
            while not self._try_change(name, jobs_for, even_if_over=even_if_over):
                # Freezing is a change too. If each try did it, two callers would void each other's work in turn.
                if not self._is_frozen(tournament := self.get(name)):
                    self._store.writer.write(round_rows.freeze(tournament.id, self._time.stamp(_FREEZE_SECONDS)))
                    is_frozen = True
        finally:
            if is_frozen:
                # If this is not stored, the freeze ends by itself.
                with suppress(NotSaved):
                    self._store.writer.write(round_rows.change(self.get(name).id, frozen_until=None))

    def try_out(self, name: str, jobs_for: JobsFor, *, even_if_over: bool = False) -> None:
        """Raise whatever `change` would, and change nothing."""
        jobs_for(self._snapshot_to_change(name, even_if_over=even_if_over))

    def change_own_entry(self, name: str, player: Account, jobs_for: JobsFor) -> None:
        """As `change`, for what a player does about their own place. It gives way to an organiser and to pairing."""

        def checked_jobs_for(snapshot: TournamentSnapshot) -> list[Job]:
            if player.id in snapshot.barred_ids:
                raise BadTournament("An organiser has taken you out of this tournament. Only they can bring you back.")
            if self._is_frozen(snapshot.tournament):
                raise BadTournament("The next round is being paired. Please try again in a moment.")
            return jobs_for(snapshot)

        self._own_changes.spend(player.id)
        while not self._try_change(name, checked_jobs_for, even_if_over=False):
            yield_to_loop()

    def seeding_rating(self, account_id: int) -> int | None:
        """Return the rating by which a player is seeded, or None before their first rated game."""
        standing = self._ratings.standing(account_id)
        return max(1, round(standing.rating.rating)) if standing.games else None

    def _is_frozen(self, tournament: TournamentRow) -> bool:
        return (tournament.frozen_until or "") > self._time.stamp()

    def _snapshot_to_change(self, name: str, *, even_if_over: bool) -> TournamentSnapshot:
        snapshot = self.snapshot(name)
        if not even_if_over:
            require_running(snapshot.tournament)
        return snapshot

    def _try_change(self, name: str, jobs_for: JobsFor, *, even_if_over: bool) -> bool:
        snapshot = self._snapshot_to_change(name, even_if_over=even_if_over)
        try:
            self._store.writer.write(round_rows.unless_changed(snapshot.tournament), *jobs_for(snapshot))
        except round_rows.TournamentChanged:
            return False
        return True


def require_running(tournament: TournamentRow) -> None:
    if tournament.status != "running":
        raise BadTournament(f"The tournament {tournament.name} is {tournament.status} already.")


def _get(reader: Reader, name: str) -> TournamentRow:
    tournament = rows.find(reader, name)
    if tournament is None:
        raise NoSuchTournament(f"There is no tournament named {name}.")
    return tournament


def _read_snapshot(reader: Reader, name: str) -> TournamentSnapshot:
    tournament = _get(reader, name)
    if not tournament.has_rounds:
        what = (
            "an arena tournament" if tournament.kind == Kind.ARENA else "a tournament whose games begin by themselves"
        )
        raise BadTournament(f"{name} is {what}, which is not played in rounds.")
    return TournamentSnapshot.read(reader, tournament)
