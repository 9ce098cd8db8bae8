"""Opening the database: a connection for quick reads on the event loop, a few for slow reads, one for the writer."""

import sqlite3
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import peewee

from chesssrv.errors import Failure, Stopping
from chesssrv.store.copies import copy_from
from chesssrv.store.errors import has_code
from chesssrv.store.folder import DataFolder
from chesssrv.store.migrate import upgrade
from chesssrv.store.writer import Writer
from chesssrv.workers.threads import Threads, in_thread

T = TypeVar("T")
P = ParamSpec("P")

_OLDEST_SQLITE = (3, 37)
_READING_THREADS = 4
_QUICK_SECONDS = 0.002
_STEPS_BETWEEN_LOOKS = 2000
_READ_ERRORS = (peewee.OperationalError, sqlite3.OperationalError)
_PRAGMAS = {"synchronous": "full", "fullfsync": "on", "foreign_keys": "on", "journal_size_limit": 16 * 1024 * 1024}


class Reader:
    """A connection for queries. In WAL mode a read never waits for a writer, and sees only what is on disk."""

    def __init__(self, path: Path) -> None:
        self.database = _connect(path, busy_seconds=5, query_only="on")

    def rows(self, query: peewee.Query) -> list[Any]:
        rows: list[Any] = self.database.execute(query).fetchall()
        return rows

    def snapshot(self) -> AbstractContextManager[object]:
        """Make all reads in a block see one moment. A server must not yield inside it."""
        transaction: AbstractContextManager[object] = self.database.atomic()
        return transaction


class Store(Reader):
    """An open, fully migrated database.

    All greenlets share its connection. That is safe because no read yields, and every result is fetched whole.
    """

    def __init__(self, folder: DataFolder) -> None:
        if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
            oldest = ".".join(map(str, _OLDEST_SQLITE))
            raise Failure(
                f"this Python has SQLite {sqlite3.sqlite_version}, and chesssrv needs {oldest} or later. "
                "Use a Python that brings its own SQLite, such as conda-forge's or that of `uv python install`: "
                "remove .venv, and run `make run PYTHON=/path/to/that/python`"
            )
        folder.prepare()
        folder.refuse_foreign_log()
        self.folder = folder
        try:
            with folder.setup_lock(), closing(_connect(folder.database, 5, foreign_keys="off")) as database:
                self.is_new = upgrade(database, folder)
        except (peewee.DatabaseError, sqlite3.DatabaseError) as error:
            raise Failure(f"cannot open the database {folder.database}: {error}") from None
        super().__init__(folder.database)
        self.writer = Writer(_connect(folder.database, busy_seconds=0.1, secure_delete="on", temp_store="memory"))
        self._threads = Threads(_READING_THREADS)
        self._idle_readers = [Reader(folder.database) for _ in range(_READING_THREADS)]
        self._interruptions = 0

    def read_in_thread(self, read: Callable[Concatenate[Reader, P], T], *arguments: P.args, **options: P.kwargs) -> T:
        """Do a read that grows with the database on a thread, from one snapshot, while games go on."""

        is_cut_short = self._watch_for_interruption()

        def read_snapshot() -> T:
            if is_cut_short():
                raise Stopping
            reader = self._idle_readers.pop()
            try:
                reader.database.connection().set_progress_handler(is_cut_short, 100 * _STEPS_BETWEEN_LOOKS)
                with reader.snapshot():
                    return read(reader, *arguments, **options)
            except _READ_ERRORS:
                if is_cut_short():
                    raise Stopping from None
                raise
            finally:
                self._idle_readers.append(reader)

        return self._threads.run(read_snapshot)

    def read_quickly(self, read: Callable[Concatenate[Reader, P], T], *arguments: P.args, **options: P.kwargs) -> T:
        """Run a read on the event loop, or on a thread if it takes over two milliseconds.

        It is for reads that are nearly always short, so that a login or a page does not queue behind four slow ones.
        """
        connection, give_up_at = self.database.connection(), time.monotonic() + _QUICK_SECONDS
        connection.set_progress_handler(lambda: time.monotonic() > give_up_at, _STEPS_BETWEEN_LOOKS)
        try:
            return read(self, *arguments, **options)
        except _READ_ERRORS as error:
            if not has_code(error, sqlite3.SQLITE_INTERRUPT):
                raise
        finally:
            connection.set_progress_handler(None, 0)
        return self.read_in_thread(read, *arguments, **options)

    def interrupt_reads(self) -> None:
        """Cut short the reads that are under way on threads, and those that wait. Last writes may still read."""
        self._interruptions += 1

    def copy(self, reader: Reader, target: Path) -> None:
        """On a reading thread, write its snapshot to a new file. It goes in pieces, so that a stop can cut it short."""

        is_cut_short = self._watch_for_interruption()

        def go_on(*_: int) -> None:
            if is_cut_short():
                raise Stopping

        reader.database.execute_sql("SELECT count(*) FROM server_state").fetchall()
        copy_from(reader.database.connection(), target, go_on)

    def shrink_wal(self) -> bool:
        """Empty the write-ahead log, unless a reader still needs it. It waits for nobody."""

        def checkpoint() -> bool:
            with closing(sqlite3.connect(self.folder.database, timeout=0)) as connection:
                # The first copies without the write lock, so that the second holds it only briefly.
                _, frames, copied = connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
                return frames == copied and not connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]

        return in_thread(checkpoint)

    def data_version(self) -> int:
        """Return a number that changes whenever anything is committed."""
        return int(self.database.pragma("data_version"))

    def close(self) -> None:
        self.interrupt_reads()
        self._threads.close()
        for reader in self._idle_readers:
            reader.database.close()
        self.database.close()
        self.writer.close()

    def _watch_for_interruption(self) -> Callable[[], bool]:
        before = self._interruptions
        return lambda: self._interruptions != before


def _connect(path: Path, busy_seconds: float, **pragmas: str) -> peewee.SqliteDatabase:
    # Left to itself, peewee would open a connection for every greenlet.
    return peewee.SqliteDatabase(
        str(path), pragmas=_PRAGMAS | pragmas, timeout=busy_seconds, thread_safe=False, check_same_thread=False
    )
