"""What only those who run the server may do to games and accounts."""

import logging
from contextlib import suppress
from dataclasses import dataclass

from chesssrv import errors
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.lobby.invitations import Invitations
from chesssrv.core.play import endings, joining
from chesssrv.core.play.chat import Chat
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.ratings.ratings import Ratings
from chesssrv.core.tournaments.arena_runner import ArenaRunner
from chesssrv.rules.outcome import WINNERS, Outcome, Termination
from chesssrv.store import tournaments as tournament_rows

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Moderation:
    accounts: Accounts
    archive: GameArchive
    games: GameRegistry
    ratings: Ratings
    presence: Presence
    chat: Chat
    invitations: Invitations
    arena_runner: ArenaRunner

    def abort_game(self, game_id: str) -> None:
        """End a game with no result, or withdraw one that has not started."""
        record = self.archive.get(game_id)
        if record.status != "waiting":
            self._end(record, Outcome(Termination.ABORTED))
            return
        try:
            joining.cancel(self.games.get(game_id), record.terms.host.account_id)
        except errors.DamagedGame:
            self.games.delete(record)

    def adjudicate_game(self, game_id: str, result: str) -> None:
        if result not in WINNERS:
            raise errors.NotAllowed(f"A result is one of {', '.join(WINNERS)}.")
        self._end(self.archive.get(game_id), Outcome(Termination.ADJUDICATION, WINNERS[result]))

    def delete_game(self, game_id: str) -> None:
        """The ratings that it has changed stay. A tournament game that counted becomes void."""
        with suppress(errors.GameOver):
            self.abort_game(game_id)
        self.ratings.rate_due_games()
        if (record := self.archive.find(game_id)) is not None:
            pairing_id = record.terms.pairing_id if record.status == "finished" else None
            self.games.delete(record, *([tournament_rows.void(pairing_id)] if pairing_id else []))
        log.info("game %r deleted", game_id)

    def rename_account(self, name: str, new_name: str) -> None:
        """Its connections are closed, since their programs know it by name. A browser stays logged in."""
        account = self.accounts.get(name)
        self.accounts.rename(account, new_name)
        self.follow_name(account, new_name)
        log.info("%r is now named %r", name, new_name)

    def delete_account(self, name: str) -> None:
        """Erase a person. Their unfinished games are aborted, and all their games stay under a stand-in name."""
        account = self.accounts.get(name)
        self._abort_games_of(account)
        self.ratings.rate_due_games()
        self.follow_name(account, self.accounts.erase(account))
        # The account could begin a game until the moment that it was erased.
        self._abort_games_of(account)
        log.info("account %d deleted", account.id)

    def follow_name(self, account: Account, name: str) -> None:
        """Bring what is in memory into line with an account's new name, which has been stored."""
        for game in self.games.loaded():
            if any(seat.account_id == account.id for seat in game.seats):
                game.rename(account.id, name)
        self.invitations.follow_new_names()
        self.arena_runner.rename(account.id, name)
        self.chat.forget(account.id)
        self.presence.revoke(account.id)

    def _end(self, record: GameRecord, outcome: Outcome) -> None:
        if record.status not in ("waiting", "playing"):
            raise errors.GameOver
        try:
            endings.decide(self.games.get(record.id), outcome)
        except errors.DamagedGame:
            if record.status == "waiting":
                raise errors.NoOpponent from None
            self.games.end_unplayable(record, outcome)

    def _abort_games_of(self, account: Account) -> None:
        for record in self.archive.of_account.unfinished(account.id):
            with suppress(errors.GameOver, errors.NoSuchGame, errors.GameFull):
                self.abort_game(record.id)
