"""Finding out which stored games have changed, whichever process changed them."""

from chesssrv.store import game_reads
from chesssrv.store.database import Store
from chesssrv.store.game_reads import GameFilter
from chesssrv.timekeeper import Timekeeper

_PER_QUERY = 2500
# A draw offer lapses with no commit to show for it.
_RECHECK_SECONDS = 60


class ChangeWatcher:
    """Each call checks all new and unfinished games, and one batch of the ended ones, which rarely change."""

    def __init__(self, store: Store, time: Timekeeper, wanted: GameFilter) -> None:
        self._store = store
        self._time = time
        self._wanted = wanted
        self._versions: dict[int, int] = {}
        self._newest = 0
        self._unfinished: list[int] = []
        self._swept_to = 0
        self._left_to_sweep = 0
        self._seen: tuple[int, float] | None = None

    def changed_ids(self) -> set[int]:
        """Return the row IDs of the matching games that have come, changed or gone. At first that is all."""
        changed: set[int] = set()
        seen = self._store.data_version(), self._time.now() // _RECHECK_SECONDS
        if seen != self._seen:
            newest, unfinished = self._store.read_in_thread(game_reads.newest_and_unfinished_ids)
            for ids in (self._unfinished, range(self._newest + 1, newest + 1)):
                for start in range(0, len(ids), _PER_QUERY):
                    changed |= self._compare(ids[start : start + _PER_QUERY])
            self._seen, self._left_to_sweep = seen, self._newest
            self._newest, self._unfinished = max(newest, self._newest), unfinished
        if self._left_to_sweep > 0:
            stretch = range(self._swept_to + 1, min(self._swept_to + _PER_QUERY, self._newest) + 1)
            changed |= self._compare(stretch)
            self._swept_to = stretch[-1] % self._newest
            self._left_to_sweep -= len(stretch)
        return changed

    def _compare(self, ids: range | list[int]) -> set[int]:
        current = self._store.read_in_thread(game_reads.versions, self._wanted, self._time.stamp(), ids)
        changed = {row_id for row_id in ids if self._versions.get(row_id) != current.get(row_id)}
        for row_id in changed:
            if row_id in current:
                self._versions[row_id] = current[row_id]
            else:
                del self._versions[row_id]
        return changed

    def is_there(self, row_id: int) -> bool:
        return row_id in self._versions
