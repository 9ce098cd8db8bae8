"""Backups that the running server makes: for an organiser to download, and one each day."""

import logging
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import peewee

from chesssrv import limits
from chesssrv.atomic_file import replacing
from chesssrv.core.admin.base import Admin
from chesssrv.errors import NotSaved
from chesssrv.store.copies import change_copy
from chesssrv.store.database import Reader
from chesssrv.store.statements import Job
from chesssrv.workers.threads import in_thread

log = logging.getLogger(__name__)

_DAILY = "chess-daily-{}.db"
_PIECE_BYTES = 64 * limits.KIB
_DISK_ERRORS = (OSError, sqlite3.Error, peewee.DatabaseError)


class Backups(Admin):
    def download(self) -> tuple[int, Iterator[bytes]]:
        """Make a consistent copy, and return its size and its pieces. It leaves no file behind.

        The audit row is stored just before the last piece is handed over. So nobody gets a whole copy without one,
        and a download that fails earlier leaves none. The copy has the row too.
        """
        store, audit = self._core.store, self._audit("download backup")
        try:
            with tempfile.TemporaryDirectory(dir=store.folder.path) as scratch:
                path = Path(scratch) / "copy.db"
                store.read_in_thread(store.copy, path)
                in_thread(change_copy, path, audit)
                return path.stat().st_size, self._pieces(path.open("rb"), audit)
        except _DISK_ERRORS as error:
            log.error("cannot make a backup to download in %s: %s", store.folder.path, error)
            raise NotSaved(
                f"The backup could not be made, because the disk that holds {store.folder.path} is full or failing "
                f"({_cause(error)}). It needs room for one more copy of the database."
            ) from None

    def keep_daily(self, folder: Path) -> None:
        """Make today's copy if there is none, and only then remove the oldest."""
        today, health = folder / _DAILY.format(self._core.time.stamp()[:10]), self._core.health
        try:
            if not today.exists():
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._core.store.read_in_thread(self._write, today)
                log.info("backed up to %s", today)
                for old in sorted(folder.glob(_DAILY.format("????-??-??")))[: -limits.DAILY_BACKUPS]:
                    in_thread(old.unlink)
        except _DISK_ERRORS as error:
            problem = f"cannot back up to {folder}: {_cause(error)}"
            if problem != health.backup_problem:
                log.error("%s", problem)
            health.backup_problem = problem
        else:
            health.backup_problem = None

    def _pieces(self, file: BinaryIO, audit: Job) -> Iterator[bytes]:
        try:
            piece = in_thread(file.read, _PIECE_BYTES)
            while following := in_thread(file.read, _PIECE_BYTES):
                yield piece
                piece = following
            self._core.store.writer.write(audit)
            yield piece
        finally:
            # Closing frees the whole copy, which takes the disk a while.
            in_thread(file.close)

    def _write(self, reader: Reader, path: Path) -> None:
        with replacing(path, private=True) as partial:
            self._core.store.copy(reader, partial)


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
