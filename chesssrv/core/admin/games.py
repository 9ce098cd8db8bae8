"""Aborting, adjudicating and deleting games. A command has the running server do these, through `CommandQueue`."""

import logging
from contextlib import suppress

from chesssrv import errors
from chesssrv.core.admin.base import Admin
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.play import endings, joining
from chesssrv.rules.outcome import WINNERS, Outcome, Termination
from chesssrv.store import tournaments as tournament_rows
from chesssrv.store.statements import Job

log = logging.getLogger(__name__)


class GameAdmin(Admin):
    def abort_game(self, game_id: str) -> None:
        """End a game with no result, or withdraw one that has not started."""
        record, audit = self._core.archive.get(game_id), self._audit("abort game", detail=game_id)
        if record.status == "waiting":
            self._withdraw(record, audit)
        else:
            self._end(record, Outcome(Termination.ABORTED), audit)

    def adjudicate_game(self, game_id: str, result: str) -> None:
        if result not in WINNERS:
            raise errors.NotAllowed(f"A result is one of {', '.join(WINNERS)}.")
        audit = self._audit("adjudicate game", detail=f"{game_id} {result}")
        self._end(self._core.archive.get(game_id), Outcome(Termination.ADJUDICATION, WINNERS[result]), audit)

    def delete_game(self, game_id: str) -> None:
        """Remove a game, after aborting it if it is in play. Ratings stay, and a tournament game becomes void."""
        core, audit = self._core, self._audit("delete game", detail=game_id)
        record = core.archive.get(game_id)
        # Deleting is the last resort for a bad game, so it goes on even if the game cannot be ended.
        with core.archive.faults.skip(game_id), suppress(errors.GameOver):
            self._stop(record, audit)
        core.ratings.rate_due_games()
        # A game that was withdrawn has gone already.
        if (ended := core.archive.find(game_id)) is not None and ended.number == record.number:
            jobs = [audit]
            if ended.status == "finished" and ended.row.pairing_id is not None:
                jobs.append(tournament_rows.void(ended.row.pairing_id))
            core.games.delete(ended, *jobs)
        log.info("game %r deleted", game_id)

    def _stop(self, record: GameRecord, withdrawal_audit: Job) -> None:
        if record.status == "waiting":
            # Unless somebody has only just joined it.
            with suppress(errors.GameFull):
                self._withdraw(record, withdrawal_audit)
                return
        self.abort_game(record.id)

    def _withdraw(self, record: GameRecord, audit: Job) -> None:
        try:
            joining.cancel(self._core.games.get(record.id), record.terms.host.account_id, audit)
        except errors.DamagedGame:
            self._core.games.delete(record, audit)

    def _end(self, record: GameRecord, outcome: Outcome, audit: Job) -> None:
        if record.status not in ("waiting", "playing"):
            raise errors.GameOver
        try:
            endings.decide(self._core.games.get(record.id), outcome, audit)
        except errors.DamagedGame:
            if record.status == "waiting":
                raise errors.NoOpponent from None
            self._core.games.end_unplayable(record, outcome, audit)
