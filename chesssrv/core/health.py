"""How the database, its backups and its export are doing, for monitoring."""

import logging
from typing import Protocol

import gevent

from chesssrv import limits
from chesssrv.errors import NotSaved
from chesssrv.store.database import Store

log = logging.getLogger(__name__)

_PROBE_SECONDS = 2


class ExportState(Protocol):
    @property
    def problem(self) -> str | None: ...

    @property
    def games_left_out(self) -> int: ...


class Health:
    def __init__(self, store: Store) -> None:
        self.backup_problem: str | None = None
        """Why today's backup could not be made."""
        self.export: ExportState | None = None
        """The folder that the server keeps current, if there is one."""
        self._store = store
        self._writer = store.writer
        self._is_wal_held = False

    @property
    def commits(self) -> int:
        return self._writer.commits

    @property
    def failed_commits(self) -> int:
        return self._writer.failures

    @property
    def is_stalled(self) -> bool:
        return self._writer.is_stalled()

    @property
    def wal_bytes(self) -> int:
        return self._store.folder.log_bytes()

    def check_wal_size(self) -> None:
        """Empty a large write-ahead log, or warn once that another program's open read prevents it."""
        is_held = (size := self.wal_bytes) > limits.WAL_BYTES and not self._store.shrink_wal()
        if is_held and not self._is_wal_held:
            advice = "A program, such as a sqlite3 shell, may be holding a read transaction open"
            log.warning("the write-ahead log has grown to %d MiB. %s", size // limits.MIB, advice)
        elif self._is_wal_held and not is_held:
            log.warning("the write-ahead log is small again")
        self._is_wal_held = is_held

    def probe(self) -> None:
        """Raise `NotSaved` unless a real write succeeds promptly."""
        with gevent.Timeout(_PROBE_SECONDS, NotSaved("The database is locked, or its disk does not answer.")):
            self._writer.probe()
