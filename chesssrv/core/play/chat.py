"""Chat between two accounts. The latest lines stay in memory, for a page reload."""

import unicodedata
from collections import deque

from cachetools import LRUCache

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.rate_limit import RateLimit
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import ChatLine, Presence
from chesssrv.errors import BadMessage, NotAvailable
from chesssrv.store import server_state
from chesssrv.store.database import Store
from chesssrv.store.statements import Job
from chesssrv.timekeeper import Timekeeper

_CONVERSATIONS = 500
_LINES = 50


class Chat:
    def __init__(self, presence: Presence, time: Timekeeper, per_minute: int, store: Store) -> None:
        self.is_off = server_state.is_chat_off(store)
        self._store = store
        self._presence = presence
        self._rate = RateLimit(time, per_minute, 60, "messages")
        self._latest: LRUCache[frozenset[int], deque[ChatLine]] = LRUCache(_CONVERSATIONS)

    def send(
        self, sender: Account, recipient: Account, text: str, game: Game | None, *, even_if_away: bool = False
    ) -> None:
        if self.is_off:
            raise NotAvailable("An organiser has turned chat off.")
        if sender.id == recipient.id:
            raise NotAvailable("You cannot write to yourself.")
        if not (even_if_away or self._presence.is_listening(recipient.id)):
            raise NotAvailable(f"{recipient.name} is not online.")
        if not 0 < len(text) <= limits.CHAT_CHARACTERS:
            raise BadMessage(f"A message has 1 to {limits.CHAT_CHARACTERS} characters.")
        if any(unicodedata.category(one) in ("Cc", "Cs") and one not in "\t\n\r" for one in text):
            raise BadMessage("A message cannot hold a control character.")
        self._rate.spend(sender.id)
        line = ChatLine(sender.name, recipient.name, text, game.id if game else None)
        self._latest.setdefault(frozenset((sender.id, recipient.id)), deque(maxlen=_LINES)).append(line)
        self._presence.pass_on(recipient.id, line)
        self._presence.pass_on(sender.id, line)

    def switch(self, *extra_jobs: Job, is_off: bool) -> None:
        self._store.writer.write(server_state.change(is_chat_off=is_off), *extra_jobs)
        self.is_off = is_off

    def forget(self, account_id: int) -> None:
        for pair in [pair for pair in self._latest if account_id in pair]:
            del self._latest[pair]

    def lines_of(self, game: Game) -> list[ChatLine]:
        """Return the lines that a game's two players, and nobody else, may see with it."""
        pair = frozenset(seat.account_id for seat in game.seats if seat.account_id is not None)
        return [line for line in self._latest.get(pair, ()) if line.belongs_in(game)]
