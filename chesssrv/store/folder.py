"""The data folder: private to its owner, and served by one server at a time."""

import fcntl
import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from chesssrv.errors import Failure

log = logging.getLogger(__name__)

_OWN_FILES = ("chess.db", "secret.key", "server.lock", "README.md")
# As in the header of SQLite's file format.
_JOURNAL_MODE_AT = 18
_ROLLBACK_JOURNAL = b"\x01"


def open_private(path: str, flags: int) -> int:
    """An opener for `open` that creates files only their owner can read."""
    return os.open(path, flags, 0o600)


class AlreadyServed(Failure):
    pass


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.database = self.path / "chess.db"
        self.log = self.path / "chess.db-wal"
        self.key = self.path / "secret.key"
        self.lock = self.path / "server.lock"
        self._is_claimed = False

    def prepare(self) -> None:
        """Create the folder and an empty database if need be, and shut other users out."""
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not os.access(self.path, os.W_OK | os.X_OK):
                raise PermissionError(0, "Permission denied")
            # Never opened if it exists: closing any descriptor of a database drops this process's locks on it.
            if not self.database.exists():
                self.database.touch(mode=0o600)
            self._make_private()
        except OSError as error:
            raise Failure(f"cannot write to the data folder {self.path}: {error.strerror}") from None

    @contextmanager
    def lock_for_serving(self) -> Iterator[None]:
        """Be the folder's only server until the block ends or the process dies."""
        self.prepare()
        with ExitStack() as stack:
            # A command that holds the folder for a moment does so while setting up, and so is waited for.
            with self.setup_lock():
                stack.enter_context(self.lock_against_servers())
            yield

    @contextmanager
    def lock_against_servers(self) -> Iterator[None]:
        """Keep any other process from serving the folder, or raise `AlreadyServed` if one does."""
        if self._is_claimed:
            yield
            return
        with open(self.lock, "a", opener=open_private) as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise AlreadyServed(f"another server is already running on the data folder {self.path}") from None
            self._is_claimed = True
            try:
                yield
            finally:
                self._is_claimed = False

    @contextmanager
    def setup_lock(self) -> Iterator[None]:
        """Keep two processes that start together from both migrating, or both making a key."""
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield
        finally:
            os.close(descriptor)

    def is_served(self) -> bool:
        try:
            with self.setup_lock(), self.lock_against_servers():
                return False
        except AlreadyServed:
            return True

    def refuse_foreign_log(self) -> None:
        """Raise `Failure` if opening the database would mix it with another one's log."""
        if not self.log_bytes():
            return
        with self.setup_lock(), suppress(AlreadyServed), self.lock_against_servers():
            if not self.has_foreign_log():
                return
            if not self.database.stat().st_size:
                raise Failure(
                    f"{self.database} is gone, but {self.log.name} still holds its latest changes. Move the database "
                    "back. If it is lost, run `chesssrv restore FILE` with a backup, or move the log away"
                )
            raise Failure(
                f"{self.database} is a backup, but {self.log.name} is left from the database that it was copied "
                "over, and would spoil it. Run `chesssrv restore FILE` with that backup instead"
            )

    def has_foreign_log(self) -> bool:
        """Whether a write-ahead log lies beside an empty database, or one that uses no log, as no backup does.

        Ask only while this process does not have the database open.
        """
        if not self.log_bytes():
            return False
        with self.database.open("rb") as file:
            return file.read(_JOURNAL_MODE_AT + 1)[_JOURNAL_MODE_AT:] in (b"", _ROLLBACK_JOURNAL)

    def log_bytes(self) -> int:
        """Return the size of the write-ahead log, which the last program to close the database removes."""
        try:
            return self.log.stat().st_size
        except FileNotFoundError:
            return 0

    def _make_private(self) -> None:
        for path in (self.database, self.key):
            if path.exists():
                _shut_others_out(path)
        if all(entry.name.startswith(_OWN_FILES) for entry in self.path.iterdir()):
            _shut_others_out(self.path)
        elif self.path.stat().st_mode & 0o077:
            # It might be /tmp or a home folder, whose mode is not ours to change.
            log.warning("%s holds other files too, so only the server's own are made private", self.path)


def _shut_others_out(path: Path) -> None:
    status = path.stat()
    if status.st_mode & 0o077 and status.st_uid == os.geteuid():
        path.chmod(status.st_mode & 0o700)
