"""Opening the database: a connection for quick reads on the event loop, one for slow reads, one for the writer."""

import sqlite3
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import peewee
from playhouse.migrations import Runner

from chesssrv.failure import Failure
from chesssrv.store.copies import is_ours
from chesssrv.store.folder import DataFolder
from chesssrv.store.writer import Writer
from chesssrv.threads import SideThread

T = TypeVar("T")
P = ParamSpec("P")

_MIGRATIONS = Path(__file__).with_name("migrations")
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
            with folder.setting_up(), closing(_connect(folder.database, busy_seconds=5)) as database:
                _migrate(database, folder.database)
        except (peewee.DatabaseError, sqlite3.DatabaseError) as error:
            raise Failure(f"cannot open the database {folder.database}: {error}") from None
        super().__init__(folder.database)
        self.writer = Writer(_connect(folder.database, busy_seconds=0.1))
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

    def integrity_problems(self) -> list[str]:
        damage = [line for (line,) in self.reader.execute_sql("PRAGMA integrity_check") if line != "ok"]
        orphans = self.reader.execute_sql("PRAGMA foreign_key_check").fetchall()
        return damage + [f"a row of {table} refers to a missing row of {to}" for table, _, to, _ in orphans]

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


def _migrate(database: peewee.SqliteDatabase, path: Path) -> None:
    if database.get_tables() and not is_ours(database.connection()):
        raise Failure(f"{path} is some other program's database; choose another --data-dir")
    runner = Runner(database, str(_MIGRATIONS))
    status = runner.status()
    if unknown := [migration.name for migration in status if migration.path is None]:
        raise Failure(f"{path} is from a newer version of chesssrv (it has migration {unknown[0]}); upgrade")
    database.pragma("journal_mode", "wal")
    if not all(migration.applied for migration in status):
        # The runner notes local time, and every other time in the database is UTC.
        history = runner.History
        history.update(applied=peewee.SQL("CURRENT_TIMESTAMP")).where(history.name.in_(runner.up())).execute()
