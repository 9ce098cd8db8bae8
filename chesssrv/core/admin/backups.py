"""Copies of the database that the running server makes."""

import logging
import sqlite3
import tempfile
from pathlib import Path
from typing import BinaryIO

from chesssrv import limits
from chesssrv.atomic_file import replacing
from chesssrv.store.database import Reader, Store
from chesssrv.timekeeper import Timekeeper
from chesssrv.workers.threads import in_thread

log = logging.getLogger(__name__)

_DAILY = "chess-daily-{}.db"


class Backups:
    def __init__(self, store: Store, time: Timekeeper) -> None:
        self._store = store
        self._time = time

    def open_copy(self) -> BinaryIO:
        """A consistent copy, which is gone from the disk once it is closed."""
        with tempfile.TemporaryDirectory(dir=self._store.folder.path) as scratch:
            self._store.read_in_thread(self._store.copy, path := Path(scratch) / "copy.db")
            return path.open("rb")

    def keep_daily(self, folder: Path) -> None:
        """Make today's copy if there is none, and only then remove the oldest."""
        today = folder / _DAILY.format(self._time.stamp()[:10])
        try:
            if not today.exists():
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._store.read_in_thread(self._write, today)
                log.info("backed up to %s", today)
                for old in sorted(folder.glob(_DAILY.format("????-??-??")))[: -limits.DAILY_BACKUPS]:
                    in_thread(old.unlink)
        except (OSError, sqlite3.Error) as error:
            log.error("cannot back up to %s: %s", today, error)

    def _write(self, reader: Reader, path: Path) -> None:
        with replacing(path, private=True) as partial:
            self._store.copy(reader, partial)
