"""Bringing a database up to the newest format. Each migration is one transaction, and a copy is kept first."""

import filecmp
import logging
from contextlib import ExitStack
from pathlib import Path

import peewee
from playhouse.migrations import Runner

from chesssrv.atomic_file import unused_name
from chesssrv.errors import Failure
from chesssrv.store.copies import copy_database, is_ours
from chesssrv.store.folder import AlreadyServed, DataFolder

log = logging.getLogger(__name__)

_MIGRATIONS = Path(__file__).with_name("migrations")
_FIRST_MIGRATION = "0001_initial"


def pending_migrations(database: peewee.SqliteDatabase, path: Path) -> list[str]:
    """Return the migrations that a database lacks. One from a newer version is refused."""
    status = Runner(database, str(_MIGRATIONS)).status()
    if unknown := [migration.name for migration in status if migration.path is None]:
        raise Failure(f"{path} is from a newer version of chesssrv (it has migration {unknown[0]}); upgrade")
    return [migration.name for migration in status if not migration.applied]


def upgrade(database: peewee.SqliteDatabase, folder: DataFolder) -> bool:
    """Return whether the database is new. The caller holds the set-up lock, and has turned foreign keys off."""
    path = folder.database
    if database.get_tables() and not is_ours(database.connection()):
        raise Failure(f"{path} is some other program's database; choose another --data-dir")
    pending = pending_migrations(database, path)
    is_new = _FIRST_MIGRATION in pending
    with ExitStack() as stack:
        if pending and not is_new:
            try:
                stack.enter_context(folder.lock_against_servers())
            except AlreadyServed:
                raise Failure(
                    f"an older server is running on {folder.path}; stop it before using this version"
                ) from None
            log.warning("upgrading %s; a copy of it as it was is in %s", path, _keep_copy(path, pending[0]))
        database.pragma("journal_mode", "wal")
        if pending:
            # The runner notes local time, and every other time in the database is UTC.
            runner = Runner(database, str(_MIGRATIONS))
            history = runner.History
            history.update(applied=peewee.SQL("CURRENT_TIMESTAMP")).where(history.name.in_(runner.up())).execute()
    return is_new


def _keep_copy(path: Path, migration: str) -> Path:
    stem, partial = f"{path.name}.before-{migration}", path.with_name(f"{path.name}.partial")
    for leftover in path.parent.glob(f"{partial.name}*"):
        leftover.unlink()
    try:
        partial.touch(mode=0o600)
        copy_database(path, partial)
        # An attempt that was killed has left one already.
        same = next((one for one in path.parent.glob(f"{stem}-*") if filecmp.cmp(one, partial, shallow=False)), None)
        return same or partial.rename(unused_name(path, stem))
    finally:
        partial.unlink(missing_ok=True)
