"""The latest chat of each pair of accounts, in memory. Neither can push out what a report would need."""

from typing import NamedTuple

from cachetools import LRUCache

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.play.presence import ChatLine
from chesssrv.errors import OverLimit
from chesssrv.timekeeper import Timekeeper

_KEPT_CHARACTERS = 25_000_000
_CHARACTERS_BESIDE_A_LINE = 200


class KeptLine(NamedTuple):
    sender_id: int
    sent_at: float
    line: ChatLine


class Conversations:
    def __init__(self, time: Timekeeper) -> None:
        self._time = time
        self._latest: LRUCache[frozenset[int], list[KeptLine]] = LRUCache(_KEPT_CHARACTERS, _size_of)

    def between(self, *account_ids: int) -> list[KeptLine]:
        return self._latest.get(frozenset(account_ids), [])

    def add(self, sender: Account, recipient: Account, line: ChatLine) -> None:
        """Keep a line, in place of the sender's oldest if need be. Raises `OverLimit` if that is under a day old."""
        now = self._time.now()
        lines = [*self.between(sender.id, recipient.id), KeptLine(sender.id, now, line)]
        own = [one for one in lines if one.sender_id == sender.id]
        characters = sum(len(one.line.text) for one in own)
        while len(own) > limits.CHAT_LINES_A_DAY or characters > limits.CHAT_CHARACTERS_A_DAY:
            oldest = own.pop(0)
            # A program reports nobody, and may be greeted in each of a thousand games.
            if now - oldest.sent_at < limits.DAY_SECONDS and not recipient.is_bot:
                raise OverLimit(f"You have written as much to {recipient.name} as one day allows.")
            lines.remove(oldest)
            characters -= len(oldest.line.text)
        self._latest[frozenset((sender.id, recipient.id))] = lines

    def forget(self, account_id: int) -> None:
        for pair in [pair for pair in self._latest if account_id in pair]:
            del self._latest[pair]


def _size_of(lines: list[KeptLine]) -> int:
    return sum(len(one.line.text) + _CHARACTERS_BESIDE_A_LINE for one in lines)
