"""Chat between two accounts. The latest lines stay in memory, unless one of the two reports or blocks the other."""

import unicodedata

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.blocks import Blocks
from chesssrv.core.accounts.rate_limit import RateLimit
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.play.chat_reports import ChatReports
from chesssrv.core.play.conversations import Conversations
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import ChatLine, Presence
from chesssrv.errors import BadMessage, NotAvailable
from chesssrv.rules.variant import Variant
from chesssrv.store import accounts as account_rows
from chesssrv.store import server_state
from chesssrv.store.database import Store
from chesssrv.store.statements import Job
from chesssrv.timekeeper import Timekeeper

_LINES_SHOWN = 50


class Chat:
    def __init__(
        self, store: Store, presence: Presence, archive: GameArchive, blocks: Blocks, time: Timekeeper, per_minute: int
    ) -> None:
        self.is_off = server_state.is_chat_off(store)
        self._store = store
        self._presence = presence
        self._archive = archive
        self._blocks = blocks
        self._time = time
        self._rate = RateLimit(time, per_minute, 60, "messages")
        self._conversations = Conversations(time)
        self.reports = ChatReports(store, self._conversations, time)

    def is_open_in(self, game: Game) -> bool:
        """Whether its players can still write in a game. They can until a little after its end."""
        if game.outcome is None:
            return True
        record = self._archive.find(game.id)
        ended_at = record.row.ended_at if record else None
        return ended_at is not None and ended_at > self._time.stamp(-limits.CHAT_AFTER_GAME_SECONDS)

    def may_write(self, sender_id: int, recipient_id: int, game: Game) -> bool:
        """Whether chat is on and open in the game, and no muting or block is in the way."""
        return self._obstacle(sender_id, recipient_id, "", game) is None

    def _obstacle(self, sender_id: int, recipient_id: int, recipient_name: str, game: Game | None) -> str | None:
        if self.is_off:
            return "An organiser has turned chat off."
        if sender_id == recipient_id:
            return "You cannot write to yourself."
        # A connection's own copy of its account may be from before it was muted.
        if (row := account_rows.with_id(self._store, sender_id)) and row.is_muted:
            return "An organiser has muted you."
        if self._blocks.keep_apart(sender_id, recipient_id):
            return f"You cannot write to {recipient_name}."
        if game is not None and not self.is_open_in(game):
            return "This game is long over, so its chat is closed."
        return None

    def send(
        self, sender: Account, recipient: Account, text: str, game: Game | None, *, even_if_away: bool = False
    ) -> None:
        if obstacle := self._obstacle(sender.id, recipient.id, recipient.name, game):
            raise NotAvailable(obstacle)
        if not (even_if_away or self._presence.is_listening(recipient.id)):
            raise NotAvailable(f"{recipient.name} is not online.")
        if not 0 < len(text) <= limits.CHAT_CHARACTERS:
            raise BadMessage(f"A message has 1 to {limits.CHAT_CHARACTERS} characters.")
        if any(unicodedata.category(one) in ("Cc", "Cs") and one not in "\t\n\r" for one in text):
            raise BadMessage("A message cannot hold a control character.")
        self._rate.spend(sender.id)
        game_id, variant = (game.id, game.terms.variant) if game else (None, Variant.STANDARD)
        line = ChatLine(sender.name, recipient.name, text, game_id, variant)
        self._conversations.add(sender, recipient, line)
        self._presence.pass_on(recipient.id, line)
        self._presence.pass_on(sender.id, line)

    def block(self, account: Account, other: Account) -> None:
        """Block someone, and hold the pair's chat in the same commit, so that a report can follow after a restart."""
        self._blocks.block(account, other, self.reports.holding_job(account.id, other.id))

    def switch(self, *extra_jobs: Job, is_off: bool) -> None:
        self._store.writer.write(server_state.change(is_chat_off=is_off), *extra_jobs)
        self.is_off = is_off

    def forget(self, account_id: int) -> None:
        self._conversations.forget(account_id)

    def lines_of(self, game: Game) -> list[ChatLine]:
        """Return the lines that a game's two players, and nobody else, may see with it."""
        kept = self._conversations.between(*(seat.account_id for seat in game.seats if seat.account_id is not None))
        return [one.line for one in kept if one.line.belongs_in(game)][-_LINES_SHOWN:]
