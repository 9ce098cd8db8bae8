"""The record of games imported or removed, so that a file's games are recognised when it is read again."""

from collections.abc import Iterator

from chesssrv.core.archive.record import GameRecord
from chesssrv.core.archive.record_loader import RecordLoader
from chesssrv.store import game_reads
from chesssrv.store.database import Store


class ImportHistory:
    def __init__(self, store: Store, loader: RecordLoader) -> None:
        self._store = store
        self._loader = loader

    def with_import_key(self, key: str) -> GameRecord | None:
        return self._loader.from_row(game_reads.with_import_key(self._store, key))

    def imported_between(self, white: str, black: str, count: int) -> Iterator[GameRecord]:
        """Yield the newest games from PGN files with these players."""
        return self._loader.from_rows(game_reads.imported_between(self._store, white, black, count))

    def imported_unfinished(self) -> Iterator[GameRecord]:
        return self._loader.with_row_ids(game_reads.imported_unfinished_ids(self._store))

    def was_removed(self, game_id: str, *, after_starting: bool) -> bool:
        """Whether a game with this ID was withdrawn or deleted. With `after_starting`, only a begun game counts."""
        return any(had_started or not after_starting for had_started in game_reads.removals(self._store, game_id))

    def was_called_off(self, game_id: str) -> bool:
        """Whether a game with this ID was withdrawn or declined, and none ever began."""
        had_started = game_reads.removals(self._store, game_id)
        return bool(had_started) and not any(had_started)

    def count_removed_without_trace(self) -> int:
        return self._store.read_in_thread(game_reads.count_removed_without_trace)
