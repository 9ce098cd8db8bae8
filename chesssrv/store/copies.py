"""Copying a database as it is, whatever its version, and telling ours from any other."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from peewee import SqliteDatabase

from chesssrv.store.statements import Job

_PAGES_AT_A_TIME = 4096


def copy_database(source: Path, target: Path) -> None:
    """Write a consistent copy to a new or empty file."""
    with closing(sqlite3.connect(source)) as original:
        copy_from(original, target)


def copy_from(original: sqlite3.Connection, target: Path, between: Callable[..., None] | None = None) -> None:
    """Copy an open database. With `between`, which is called after each piece, it must be in a read transaction."""
    with closing(sqlite3.connect(target)) as copy:
        original.backup(copy, pages=_PAGES_AT_A_TIME if between else -1, progress=between)
        # The copy must be whole in one file, even on read-only media.
        copy.execute("PRAGMA journal_mode = delete")


def change_copy(path: Path, job: Job) -> None:
    with closing(SqliteDatabase(str(path))) as copy:
        job(copy)


def is_ours(connection: sqlite3.Connection) -> bool:
    tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    # The first migration may have been cut short, leaving only its own bookkeeping.
    if tables == {"schema_migration"}:
        return not connection.execute("SELECT 1 FROM schema_migration").fetchall()
    return tables >= {"schema_migration", "accounts", "games", "moves", "pending_promotions", "draw_offers"}


def is_our_file(path: Path) -> bool:
    """Look at a file without changing it, locking it or making any beside it."""
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as connection:
            return is_ours(connection)
    except sqlite3.DatabaseError:
        return False
