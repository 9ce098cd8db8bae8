"""Putting a backup in the place of a data folder's database. A kill leaves the old one or the new one, whole."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from peewee import SqliteDatabase

from chesssrv.atomic_file import replacing, unused_name
from chesssrv.errors import Failure
from chesssrv.store.copies import is_our_file
from chesssrv.store.errors import has_code
from chesssrv.store.folder import AlreadyServed, DataFolder
from chesssrv.store.migrate import pending_migrations

_LOGS = ("-wal", "-journal")
_COUNTS = "SELECT (SELECT count(*) FROM accounts), (SELECT count(*) FROM games)"


class Restored(NamedTuple):
    accounts: int
    games: int
    kept: list[Path]
    """The files that hold what was there before."""


def restore(folder: DataFolder, backup: Path) -> Restored:
    """The backup itself is only read."""
    incoming = folder.path / f"{folder.database.name}.restoring"
    _check_source(backup, folder.database, incoming)
    folder.prepare()
    try:
        with folder.setup_lock(), folder.lock_against_servers():
            try:
                accounts, games = _copy_and_check(backup, incoming)
                kept = _keep_present_database(folder)
                _give_to_owner(folder)
                incoming.replace(folder.database)
                _sync(folder.path)
            finally:
                _remove_with_logs(incoming)
    except AlreadyServed:
        raise Failure(f"a server is running on {folder.path}; stop it, and then restore") from None
    return Restored(accounts, games, kept)


def _check_source(backup: Path, *own_files: Path) -> None:
    if not backup.is_file():
        raise Failure(f"there is no file {backup}")
    if any(own.exists() and backup.samefile(own) for own in own_files):
        raise Failure(f"{backup} is the data folder's own database; name a backup, or a copy of this file")
    for log in _logs_of(backup):
        if log.stat().st_size:
            raise Failure(
                f"{backup} is in use or was not closed, so part of it is in {log.name}; "
                "restore a copy that `chesssrv backup` has made"
            )
    if not is_our_file(backup):
        raise Failure(f"{backup} is not a chesssrv database, or is damaged or cut short; nothing was changed")


def _copy_and_check(backup: Path, copy: Path) -> tuple[int, int]:
    """Return how many accounts and games it has. The copy is checked, since that is what will be served."""
    _remove_with_logs(copy)
    copy.touch(mode=0o600)
    shutil.copyfile(backup, copy)
    with closing(SqliteDatabase(str(copy))) as database:
        try:
            (verdict,) = database.connection().execute("PRAGMA integrity_check(1)").fetchone()
        except sqlite3.DatabaseError as error:
            verdict = str(error)
        if verdict != "ok":
            raise Failure(f"{backup} is damaged ({' '.join(verdict.split())}); nothing was changed")
        pending_migrations(database, backup)
        accounts, games = database.execute_sql(_COUNTS).fetchone()
    _sync(copy)
    return accounts, games


def _keep_present_database(folder: DataFolder) -> list[Path]:
    """Copy the database aside, and leave no log that could be taken for the next one's."""
    database = folder.database
    if database.stat().st_size and not folder.has_foreign_log():
        _close_log(database)
    name, kept = unused_name(database, f"{database.name}.replaced").name, []
    # A log is left only beside a database that is gone or cannot be read. An expert might yet get something from it.
    if any(path.stat().st_size for path in (database, *_logs_of(database))):
        for source in (database, *_logs_of(database)):
            kept.append(source.with_name(source.name.replace(database.name, name)))
            with replacing(kept[-1], private=True) as partial:
                shutil.copyfile(source, partial)
    _sync(folder.path)
    _remove_logs(database)
    _sync(folder.path)
    return kept


def _close_log(database: Path) -> None:
    """Move the latest commits from the log into the database. SQLite refuses while anyone else has it open."""
    try:
        with closing(sqlite3.connect(database, timeout=0)) as connection:
            connection.execute("PRAGMA journal_mode = delete")
    except sqlite3.DatabaseError as error:
        if has_code(error, sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise Failure(
                f"another program, such as a sqlite3 shell or a command, has {database} open; end it, and then restore"
            ) from None
        if not has_code(error, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise


def _give_to_owner(folder: DataFolder) -> None:
    """Root may restore, as only root can read some backups. The server's own user must still be able to start."""
    if os.geteuid() == 0:
        owner = folder.path.stat()
        for path in (*folder.path.glob(f"{folder.database.name}*"), folder.lock):
            os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)


def _logs_of(database: Path) -> list[Path]:
    return [log for ending in _LOGS if (log := Path(f"{database}{ending}")).exists()]


def _remove_logs(database: Path) -> None:
    for ending in (*_LOGS, "-shm"):
        Path(f"{database}{ending}").unlink(missing_ok=True)


def _remove_with_logs(database: Path) -> None:
    _remove_logs(database)
    database.unlink(missing_ok=True)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
