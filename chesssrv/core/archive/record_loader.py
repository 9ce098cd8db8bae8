"""Turns rows of the `games` table into `GameRecord`s."""

from collections.abc import Iterable, Iterator, Sequence

from chesssrv.core.archive.record import GameRecord
from chesssrv.store import game_reads
from chesssrv.store.database import Store
from chesssrv.store.game_reads import GameRow
from chesssrv.timekeeper import Timekeeper
from chesssrv.workers.pacing import paced

_GAMES_BETWEEN_PAUSES = 20


class RecordLoader:
    def __init__(self, store: Store, time: Timekeeper) -> None:
        self._store = store
        self._time = time

    def with_row_ids(self, ids: Sequence[int]) -> Iterator[GameRecord]:
        """Yield these games in order, with pauses, so that a long list holds up nobody's move."""
        for some in paced(game_reads.batches(ids, _GAMES_BETWEEN_PAUSES), at_a_time=1):
            yield from self.from_rows(game_reads.with_ids(self._store, some))

    def from_rows(self, rows: Iterable[GameRow]) -> Iterator[GameRecord]:
        now = self._time.stamp()
        return (GameRecord(row, now) for row in rows)

    def from_row(self, row: GameRow | None) -> GameRecord | None:
        return GameRecord(row, self._time.stamp()) if row else None
