"""What is left to play of one arena tournament."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import chess

from chesssrv.store.tournaments import PairingRow, TournamentRow


class ArenaProgress:
    def __init__(self, row: TournamentRow, entrants: dict[int, str], undecided: Iterable[PairingRow]) -> None:
        self.row = row
        self.entrants = entrants
        self.in_play: dict[int, PairingRow] = {}
        self.attended_since: float | None = None
        """When bots began to turn up. Nobody is late for a tournament that nobody attends."""
        # Plain tuples, which the garbage collector need not visit: a hundred thousand rows would stall it.
        self._pending: dict[tuple[int, int], deque[tuple[Any, ...]]] = {}
        for pairing in undecided:
            self._queue(pairing).append(tuple(pairing))

    @property
    def is_complete(self) -> bool:
        return not self.in_play and not any(self._pending.values())

    def next_games(self, account_id: int) -> Iterator[tuple[PairingRow, chess.Color, int]]:
        """A bot's next game against each opponent with each colour: the pairing, the colour, the opponent."""
        for opponent in self.entrants:
            for color, key in ((chess.WHITE, (account_id, opponent)), (chess.BLACK, (opponent, account_id))):
                if queue := self._pending.get(key):
                    yield PairingRow._make(queue[0]), color, opponent

    def pending_among(self, account_ids: set[int]) -> list[PairingRow]:
        queues = (queue for key, queue in self._pending.items() if account_ids.issuperset(key))
        return [PairingRow._make(one) for queue in queues for one in queue]

    def take(self, pairing: PairingRow) -> None:
        """Mark a pairing as in play."""
        self._queue(pairing).remove(pairing)
        self.in_play[pairing.id] = pairing

    def settle(self, pairing_id: int, *, replay: bool) -> None:
        """Mark a pairing as no longer in play. With `replay` it goes back to the front of its queue."""
        pairing = self.in_play.pop(pairing_id, None)
        if pairing is not None and replay:
            self._queue(pairing).appendleft(pairing)

    def _queue(self, pairing: PairingRow) -> deque[tuple[Any, ...]]:
        return self._pending.setdefault((pairing.white_account_id, pairing.black_account_id), deque())
