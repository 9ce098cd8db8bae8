"""What is left to play of a tournament for programs, whose games are all scheduled from the start."""

from bisect import insort
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, permutations
from typing import Any

import chess

from chesssrv.store import tournaments as rows
from chesssrv.store.database import Reader, Store
from chesssrv.store.tournaments import Kind, PairingRow, TournamentRow


class Progress:
    def __init__(self, row: TournamentRow, entrants: dict[int, str], undecided: Iterable[PairingRow]) -> None:
        self.row = row
        self.entrants = entrants
        self.in_play: dict[int, PairingRow] = {}
        self.results = 0
        """Rises as games are decided."""
        self.results_tested: int | None = None
        """What `results` was when the SPRT last looked."""
        self.is_over = False
        self.attended_since: float | None = None
        """When bots began to turn up on the arena. Nobody is late for a tournament that nobody attends."""
        # Plain tuples, which the garbage collector need not visit: a hundred thousand rows would stall it.
        self._pending: dict[tuple[int, int], deque[tuple[Any, ...]]] = {}
        for pairing in undecided:
            self._queue(pairing).append(tuple(pairing))

    @classmethod
    def of_running(cls, store: Store, kind: Kind, known: dict[int, "Progress"]) -> dict[int, "Progress"]:
        """Return the running tournaments of a kind by ID, oldest first. Only new ones are read whole."""
        running = {}
        for row in rows.running(store, kind):
            running[row.id] = known.get(row.id) or store.read_quickly(cls._read, row)
            running[row.id].row = row
        return running

    @classmethod
    def _read(cls, reader: Reader, row: TournamentRow) -> "Progress":
        # A game on the API outlasts a restart. These are read first, since one may end before the others are.
        in_play = {one.id: one for one in rows.pairings_in_play(reader, row.id)} if row.kind == Kind.API else {}
        pending = (one for one in rows.undecided(reader, row.id) if one.id not in in_play)
        progress = cls(row, rows.entrants(reader, row.id), pending)
        progress.in_play = in_play
        return progress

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

    def next_among(self, account_ids: set[int]) -> PairingRow | None:
        """Return the earliest game that is left between any two of these."""
        queues = (self._pending.get(key) for key in permutations(account_ids, 2))
        return min((PairingRow._make(queue[0]) for queue in queues if queue), default=None)

    def engaged_among(self, account_ids: set[int]) -> set[int]:
        """Return those of these that have a game in play, or one left against another of them."""
        left = [key for key, queue in self._pending.items() if queue and account_ids.issuperset(key)]
        return account_ids.intersection(chain(self.players_in_play(), *left))

    def players_in_play(self) -> list[int]:
        """Return each account as often as it has a game in play."""
        return [seat for one in self.in_play.values() for seat in (one.white_account_id, one.black_account_id)]

    def take(self, pairing: PairingRow) -> None:
        """Mark a pairing as in play."""
        self._queue(pairing).remove(pairing)
        self.in_play[pairing.id] = pairing

    def settle(self, pairing_id: int, *, replay: bool) -> None:
        """Mark a pairing as no longer in play. With `replay` it goes back to its place in the queue."""
        pairing = self.in_play.pop(pairing_id, None)
        if pairing is not None and replay:
            # Several can come back at once, and in any order.
            insort(self._queue(pairing), pairing)
        elif pairing is not None:
            self.results += 1

    def _queue(self, pairing: PairingRow) -> deque[tuple[Any, ...]]:
        return self._pending.setdefault((pairing.white_account_id, pairing.black_account_id), deque())
