"""The one writer, with group commit.

A caller blocks until its change is on disk. Changes that arrive while one transaction syncs share the
next, and a bad change fails alone. SQLite runs on a real thread, so the event loop never waits for it.
"""

import logging
import sqlite3
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import gevent
import peewee
from gevent.event import Event

from chesssrv import limits
from chesssrv.errors import Stopping
from chesssrv.store.errors import Conflict, StoreUnavailable, has_code
from chesssrv.store.models import Move
from chesssrv.store.statements import Job, insert_many
from chesssrv.workers.threads import Threads

log = logging.getLogger(__name__)

T = TypeVar("T")
MoveRow = tuple[int, int, str, int | None]

_STALL_SECONDS = 0.25
_RETRY_SECONDS = 0.25
_DISK_ERRORS = (peewee.OperationalError, sqlite3.OperationalError)


def add_moves(moves: list[MoveRow]) -> Job:
    return insert_many(Move, ("game_id", "ply", "uci", "clock_ms"), moves)


@dataclass(slots=True)
class _Batch:
    moves: list[MoveRow] = field(default_factory=list)
    changes: list[tuple[Job, ...]] = field(default_factory=list)
    move_errors: dict[int, Exception] = field(default_factory=dict)
    results: list[Any] = field(default_factory=list)
    error: Exception | None = None
    done: Event = field(default_factory=Event)


class Writer:
    def __init__(self, database: peewee.SqliteDatabase) -> None:
        self.commits = 0
        self.failures = 0
        self._database = database
        self._thread = Threads(1)
        self._next: _Batch | None = None
        self._committer: gevent.Greenlet[..., None] | None = None
        self._busy_since: float | None = None
        self._give_up_at = 0.0
        self._is_failing = False
        self._is_stopping = False
        self._is_closed = False

    def write(self, *jobs: Job, even_if_stopping: bool = False) -> Any:
        """Store the jobs as one change, and return what the last one returned."""
        batch = self._open_batch(even_if_stopping=even_if_stopping)
        index = len(batch.changes)
        batch.changes.append(jobs)
        _wait_for(batch)
        result = batch.results[index]
        if isinstance(result, Exception):
            raise _as_store_error(result)
        return result

    def append_move(self, move: MoveRow) -> None:
        """Store a change that is one move and nothing else. A batch inserts all of these in one step."""
        batch = self._open_batch()
        index = len(batch.moves)
        batch.moves.append(move)
        _wait_for(batch)
        if index in batch.move_errors:
            raise _as_store_error(batch.move_errors[index])

    def retry_until_stored(self, action: Callable[..., T], *arguments: object) -> T:
        """Repeat an action until the disk takes it. For when there is nobody to send an error to."""
        while True:
            try:
                return action(*arguments)
            except StoreUnavailable:
                gevent.sleep(_RETRY_SECONDS)

    def is_stalled(self) -> bool:
        """Whether a change would have to wait long, or fail."""
        is_slow = self._busy_since is not None and time.monotonic() - self._busy_since > _STALL_SECONDS
        return is_slow or self._is_failing

    def probe(self) -> None:
        """Make a real write that changes nothing."""
        self.write(_touch)

    def stop(self) -> None:
        """Refuse new changes, and finish the accepted ones. Only last notes can then be written."""
        self._is_stopping = True
        if self._committer is not None:
            self._committer.join()

    def close(self) -> None:
        self._is_closed = True
        self.stop()
        self._thread.close()
        self._database.close()

    def _open_batch(self, *, even_if_stopping: bool = False) -> _Batch:
        if self._is_stopping and (self._is_closed or not even_if_stopping):
            raise Stopping
        if self._next is None:
            self._next = _Batch()
            # It starts after this turn of the event loop, so whatever else arrived in the turn joins the batch.
            self._committer = self._committer or gevent.spawn(self._commit_batches)
        return self._next

    def _commit_batches(self) -> None:
        while (batch := self._next) is not None:
            self._next, self._busy_since = None, time.monotonic()
            self._thread.run(self._commit_when_unlocked, batch)
            self._note(batch.error)
            batch.done.set()
        self._committer = self._busy_since = None

    def _note(self, error: Exception | None) -> None:
        if error is None:
            self.commits += 1
            if self._is_failing:
                log.warning("the database can be written again")
        else:
            self.failures += 1
            if not self._is_failing:
                log.error("cannot write to the database: %s", error)
                gevent.spawn(self._await_recovery)
        self._is_failing = error is not None

    def _await_recovery(self) -> None:
        try:
            self.retry_until_stored(self.probe)
        except Stopping:
            return

    # From here down, everything runs on the writer's thread.

    def _commit_when_unlocked(self, batch: _Batch) -> None:
        # SQLite waits only briefly for a lock, so that closing need not sit out another program's.
        # The time counts from when the lock was first met, or a change that had queued would wait for it twice.
        self._give_up_at = self._give_up_at or time.monotonic() + limits.WRITE_LOCK_SECONDS
        while True:
            try:
                self._commit(batch)
            except Exception as error:
                if not has_code(error, sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                    batch.error = error
                elif self._is_stopping or time.monotonic() > self._give_up_at:
                    batch.error = error
                    return
                else:
                    continue
            self._give_up_at = 0
            return

    def _commit(self, batch: _Batch) -> None:
        # One statement is its own transaction, which saves handing the GIL back and forth.
        if not batch.changes and self._insert_together(batch.moves):
            return
        connection = self._database.connection()
        connection.execute("BEGIN IMMEDIATE")
        try:
            batch.results = [self._apply(jobs) for jobs in batch.changes]
            if batch.moves and not self._insert_together(batch.moves):
                results = [self._apply((add_moves([move]),)) for move in batch.moves]
                batch.move_errors = {at: one for at, one in enumerate(results) if isinstance(one, Exception)}
            connection.execute("COMMIT")
        finally:
            connection.rollback()

    def _insert_together(self, moves: list[MoveRow]) -> bool:
        try:
            add_moves(moves)(self._database)
        except peewee.IntegrityError:
            return False
        return True

    def _apply(self, jobs: tuple[Job, ...]) -> Any:
        """Return the last job's result, or else the error for which this change alone was undone."""
        connection = self._database.connection()
        connection.execute("SAVEPOINT change")
        try:
            result = [job(self._database) for job in jobs][-1]
        except _DISK_ERRORS:
            raise
        except Exception as error:
            connection.execute("ROLLBACK TO change")
            result = error
        connection.execute("RELEASE change")
        return result


def _wait_for(batch: _Batch) -> None:
    batch.done.wait()
    if batch.error is not None:
        raise StoreUnavailable(f"The server could not save that ({batch.error}). Nothing changed.")


def _as_store_error(error: Exception) -> Exception:
    if isinstance(error, peewee.IntegrityError):
        return Conflict(f"The database refused that ({error}). Nothing changed.")
    return error


def _touch(database: peewee.SqliteDatabase) -> None:
    database.pragma("user_version", database.pragma("user_version"))
