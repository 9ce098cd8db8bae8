"""Opening the database: a connection for quick reads on the event loop, one for slow reads, one for the writer."""

import sqlite3
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import peewee

from chesssrv.failure import Failure
from chesssrv.store.folder import DataFolder
from chesssrv.store.upgrade import upgrade
from chesssrv.store.writer import Writer
from chesssrv.threads import SideThread

T = TypeVar("T")
P = ParamSpec("P")

_PRAGMAS = {"synchronous": "full", "foreign_keys": "on", "journal_size_limit": 16 * 1024 * 1024}


class Reader:
    """A connection for queries. In WAL mode a read never waits for a writer, and sees only what is on disk."""

    def __init__(self, path: Path) -> None:
        self.reader = _connect(path, busy_seconds=5, query_only="on")

    def rows(self, query: peewee.Query) -> list[Any]:
        rows: list[Any] = self.reader.execute(query).fetchall()
        return rows

    def snapshot(self) -> AbstractContextManager[object]:
        """Make all reads in a block see one moment. A server must not yield inside it."""
        transaction: AbstractContextManager[object] = self.reader.atomic()
        return transaction


class Store(Reader):
    """An open, fully migrated database.

    All greenlets share its connection. That is safe because no read yields, and every result is fetched whole.
    """

    def __init__(self, folder: DataFolder) -> None:
        folder.prepare()
        self.folder = folder
        try:
            with folder.setting_up(), closing(_connect(folder.database, 5, foreign_keys="off")) as database:
                upgrade(database, folder)
        except (peewee.DatabaseError, sqlite3.DatabaseError) as error:
            raise Failure(f"cannot open the database {folder.database}: {error}") from None
        super().__init__(folder.database)
        self.writer = Writer(_connect(folder.database, busy_seconds=0.1, secure_delete="on"))
        self._side_reader = Reader(folder.database)
        self._side_thread = SideThread()

    def aside(self, read: Callable[Concatenate[Reader, P], T], *arguments: P.args, **options: P.kwargs) -> T:
        """Do a read that grows with the database on a thread, from one snapshot, while games go on."""

        def read_snapshot() -> T:
            with self._side_reader.snapshot():
                return read(self._side_reader, *arguments, **options)

        return self._side_thread.run(read_snapshot)

    def data_version(self) -> int:
        """A number that changes whenever anything is committed."""
        return int(self.reader.pragma("data_version"))

    def close(self) -> None:
        self._side_thread.close()
        self._side_reader.reader.close()
        self.reader.close()
        self.writer.close()


def _connect(path: Path, busy_seconds: float, **pragmas: str) -> peewee.SqliteDatabase:
    # Left to itself, peewee would open a connection for every greenlet.
    return peewee.SqliteDatabase(
        str(path), pragmas=_PRAGMAS | pragmas, timeout=busy_seconds, thread_safe=False, check_same_thread=False
    )
