"""Opening the database: one connection that reads on the event loop, and one for the writer."""

import sqlite3
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import peewee
from playhouse.migrations import Runner

from chesssrv.failure import Failure
from chesssrv.store.folder import DataFolder
from chesssrv.store.writer import Writer

_MIGRATIONS = Path(__file__).with_name("migrations")
_PRAGMAS = {"synchronous": "full", "foreign_keys": "on", "journal_size_limit": 16 * 1024 * 1024}


class Store:
    """An open, fully migrated database.

    All greenlets share `reader`. That is safe because no read yields, and every result is fetched whole.
    In WAL mode a read never waits for a writer, and sees only what is on disk.
    """

    def __init__(self, folder: DataFolder) -> None:
        folder.prepare()
        self.folder = folder
        self.reader = _connect(folder.database, busy_seconds=5)
        try:
            with folder.setting_up():
                _migrate(self.reader, folder.database)
        except (peewee.DatabaseError, sqlite3.DatabaseError) as error:
            self.reader.close()
            raise Failure(f"cannot open the database {folder.database}: {error}") from None
        self.reader.pragma("query_only", "on")
        self.writer = Writer(_connect(folder.database, busy_seconds=0.1))

    def rows(self, query: peewee.Query) -> list[Any]:
        rows: list[Any] = self.reader.execute(query).fetchall()
        return rows

    def snapshot(self) -> AbstractContextManager[object]:
        """Make all reads in a block see one moment. A server must not yield inside it."""
        transaction: AbstractContextManager[object] = self.reader.atomic()
        return transaction

    def data_version(self) -> int:
        """A number that changes whenever anything is committed."""
        return int(self.reader.pragma("data_version"))

    def copy_to(self, path: Path) -> None:
        """Write a consistent copy to a new or empty file."""
        copy = sqlite3.connect(path)
        try:
            self.reader.connection().backup(copy)
            # The copy must be whole in one file, even on read-only media.
            copy.execute("PRAGMA journal_mode = delete")
        finally:
            copy.close()

    def integrity_problems(self) -> list[str]:
        damage = [line for (line,) in self.reader.execute_sql("PRAGMA integrity_check") if line != "ok"]
        orphans = self.reader.execute_sql("PRAGMA foreign_key_check").fetchall()
        return damage + [f"a row of {table} refers to a missing row of {to}" for table, _, to, _ in orphans]

    def close(self) -> None:
        self.reader.close()
        self.writer.close()


def _connect(path: Path, busy_seconds: float) -> peewee.SqliteDatabase:
    # Left to itself, peewee would open a connection for every greenlet.
    return peewee.SqliteDatabase(
        str(path), pragmas=_PRAGMAS, timeout=busy_seconds, thread_safe=False, check_same_thread=False
    )


def _migrate(database: peewee.SqliteDatabase, path: Path) -> None:
    runner = Runner(database, str(_MIGRATIONS))
    status = runner.status()
    if unknown := [migration.name for migration in status if migration.path is None]:
        database.close()
        raise Failure(f"{path} is from a newer version of chesssrv (it has migration {unknown[0]}); upgrade")
    database.pragma("journal_mode", "wal")
    if not all(migration.applied for migration in status):
        runner.up()
