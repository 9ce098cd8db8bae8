"""The acceptances and declines that a challenger in a browser has yet to see. `joining` stores them."""

from contextlib import suppress

from chesssrv.errors import NotSaved
from chesssrv.store import challenge_answers as rows
from chesssrv.store.challenge_answers import AnswerRow
from chesssrv.store.database import Store

__all__ = ["AnswerRow", "Answers"]


class Answers:
    def __init__(self, store: Store) -> None:
        self._store = store

    def unseen(self, account_id: int) -> list[AnswerRow]:
        """Return the newest first."""
        return rows.unseen(self._store, account_id)

    def take(self, account_id: int, game_id: str) -> AnswerRow | None:
        """Return the answer to this challenge if it was unseen, and count it as seen."""
        answer = next((one for one in self.unseen(account_id) if one.public_id == game_id), None)
        if answer is not None:
            # It is then only shown again.
            with suppress(NotSaved):
                self._store.writer.write(rows.remove(account_id, game_id))
        return answer
