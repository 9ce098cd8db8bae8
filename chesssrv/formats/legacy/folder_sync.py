"""Keeping a legacy folder current, for `serve --export-dir` and `export --follow`.

Texts are made on the event loop, a few at a time, and files are touched only on a thread. Each changes in one
step but is not synced: the database is the truth, and the next start writes whatever a crash has lost.
"""

import logging
import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from gevent.event import Event

from chesssrv.core.archive.search import GameFilter
from chesssrv.core.core import Core
from chesssrv.core.legacy_folders import StateRow
from chesssrv.errors import Failure, NotSaved, Stopping
from chesssrv.formats.findings import Findings
from chesssrv.formats.legacy import faults
from chesssrv.formats.legacy.exporter import ExportFolder, GameFiles
from chesssrv.formats.legacy.missing_accounts import MissingAccounts
from chesssrv.formats.legacy.overwrite_check import check_overwrite
from chesssrv.workers.pacing import paced
from chesssrv.workers.threads import in_thread

log = logging.getLogger(__name__)

# A busy game is written once a round, so a longer one is cheaper. A move must be out within two seconds.
_ROUND_SECONDS = 1.4
_REST_FOR_EACH_SECOND_OF_FAILING = 10
_LISTING_SECONDS = 10
_GAMES_AT_A_TIME = 100
_PARTIAL = ".following"


class FolderSync:
    def __init__(self, core: Core, folder: ExportFolder, wanted: GameFilter) -> None:
        self.problem: str | None = None
        """Why the export is failing now, or None while it works."""
        self._core = core
        self._accounts = MissingAccounts(core, folder.path, folder.encoding)
        self._findings = Findings()
        """What is yet to be reported. It outlasts an update that fails, since each thing is said only once."""
        self._noted: set[str] = set()
        self._folder = folder
        self._wanted = wanted
        self._changes = core.archive.watch(wanted)
        self._written: dict[int, tuple[str, str]] = {}
        """The ID and the row of each game in the folder."""
        self._left_out: dict[int, str] = {}
        """The ID of each game that a fault keeps out of the folder."""
        self._states: dict[int, StateRow | None] = {}
        """What has been written, until the database has noted it."""
        self._signature: object = None
        """That of the games file as it was last written, or None before the folder has been checked."""
        self._boards_changed_at = 0
        self._listed_at = -math.inf

    @property
    def games_left_out(self) -> int:
        """How many games a fault keeps out of the folder. Those that the format cannot hold do not count."""
        return len(self._left_out)

    def follow(self, stop: Event, report: Callable[[Findings], None]) -> bool:
        """Update until stopped, and once more. A failure is logged and waited out; return whether none remains."""
        is_last = False
        while True:
            began = time.monotonic()
            self.problem = self._try_update(report, previous=self.problem)
            if is_last:
                return self.problem is None
            spent = time.monotonic() - began
            pause = max(0, _ROUND_SECONDS - spent)
            if self.problem is not None:
                pause = max(pause, spent * _REST_FOR_EACH_SECOND_OF_FAILING)
            is_last = stop.wait(pause)

    def update(self) -> Findings:
        """Write what has changed, and what is missing. Raises `WouldLose` rather than replace another's games."""
        if not in_thread(self._is_as_left):
            self._start_over()
        # Until this update is through, the folder is in no known state.
        signature, self._signature = self._signature, None
        is_new = signature is None
        self._accounts.report(self._findings)
        changed, left_out = self._changes.changed_ids(), set(self._left_out)
        if is_new:
            changed |= left_out
        due = sorted(changed | in_thread(self._missing_boards))
        for start in range(0, len(due), _GAMES_AT_A_TIME):
            self._write_boards(due[start : start + _GAMES_AT_A_TIME], compare=is_new)
        if changed or is_new or left_out != self._left_out.keys():
            signature = in_thread(self._write_games_file, compare=is_new)
        # A game that could not be compared and has now changed may be well again, which only a new check shows.
        is_check_due = any(self._folder.is_unchecked(self._left_out[one]) for one in changed & self._left_out.keys())
        self._signature = None if is_check_due and not is_new else signature
        self._note_states()
        findings, self._findings = self._findings, Findings()
        findings.notes = [note for note in findings.notes if note not in self._noted]
        self._noted.update(findings.notes)
        findings.counts["game"] = len(self._written)
        return findings

    def _try_update(self, report: Callable[[Findings], None], previous: str | None) -> str | None:
        """Return what went wrong, if anything. It is logged unless it is the same as before."""
        try:
            report(self.update())
        except Stopping:
            # A stop has cut its reads short, and one more round follows.
            return previous
        except Exception as error:
            current = getattr(error, "strerror", None) or str(error)
            if current != previous:
                is_expected = isinstance(error, OSError | Failure)
                log.error("cannot export to %s: %s", self._folder.path, current, exc_info=not is_expected)
            return current
        if previous is not None:
            log.warning("the export to %s works again", self._folder.path)
        return None

    def _start_over(self) -> None:
        self._signature = None
        found = check_overwrite(self._core, self._folder.path)
        found.require_nothing_foreign()
        in_thread(self._folder.prepare, found)
        in_thread(self._remove_partial_files)
        self._changes = self._core.archive.watch(self._wanted)
        self._written = {}

    def _write_boards(self, row_ids: list[int], *, compare: bool) -> None:
        gone = {row_id: self._written.pop(row_id)[0] for row_id in row_ids if row_id in self._written}
        gone |= {row_id: self._left_out[row_id] for row_id in row_ids if row_id in self._left_out}
        ready: dict[int, tuple[str, GameFiles]] = {}
        failed: dict[int, tuple[str, Exception]] = {}
        for record in paced(self._core.archive.loader.with_row_ids(list(filter(self._changes.is_there, row_ids)))):
            gone.pop(record.number, None)
            try:
                self._core.games.share_board(record)
                if files := self._folder.render(record, self._findings):
                    ready[record.number] = record.id, files
            except Exception as error:
                failed[record.number] = record.id, error

        def write() -> None:
            for game_id in gone.values():
                self._folder.remove_board(game_id)
            for row_id, (game_id, files) in ready.items():
                path, data = f"{self._folder.boards}/{game_id}.txt", files.board.encode()
                try:
                    if compare or not _write_in_place(path, data):
                        _replace(Path(path), data, compare=compare)
                except Exception as error:
                    if not faults.is_of_one_game(error):
                        raise
                    failed[row_id] = game_id, error

        in_thread(write)
        for row_id in row_ids:
            if row_id in failed:
                if row_id not in self._left_out:
                    self._folder.report_fault(*failed[row_id], self._findings)
                self._left_out[row_id] = failed[row_id][0]
                continue
            self._left_out.pop(row_id, None)
            if row_id in ready:
                game_id, files = ready[row_id]
                self._written[row_id], self._states[row_id] = (game_id, files.row), files.state

    def _note_states(self) -> None:
        folders, path = self._core.legacy_folders, self._folder.path
        # The folder is kept current even while the database takes no writes.
        if self._states and folders.can_note:
            with suppress(NotSaved):
                folders.note_states(folders.find(path) or folders.register(path, is_followed=True), self._states)
                self._states = {}

    # From here down, everything runs on a thread.

    def _is_as_left(self) -> bool:
        with suppress(FileNotFoundError):
            return self._signature == _signature_of(self._folder.games_file) and self._folder.template.exists()
        return False

    def _missing_boards(self) -> set[int]:
        # Our own writing changes the folder's time too, and could hide a deletion until the next listing.
        changed_at = self._folder.boards.stat().st_mtime_ns
        if changed_at == self._boards_changed_at and time.monotonic() < self._listed_at + _LISTING_SECONDS:
            return set()
        self._boards_changed_at, self._listed_at = changed_at, time.monotonic()
        present = set(os.listdir(self._folder.boards))  # noqa: PTH208
        missing = {row_id for row_id, (game_id, _) in self._written.items() if f"{game_id}.txt" not in present}
        # Whatever was in a file's way may have gone.
        return missing | self._left_out.keys()

    def _write_games_file(self, *, compare: bool) -> object:
        self._boards_changed_at = self._folder.boards.stat().st_mtime_ns
        rows = "".join([self._written[row_id][1] for row_id in sorted(self._written)])
        rows += self._folder.kept_rows()
        _replace(self._folder.games_file, rows.encode(), compare=compare)
        return _signature_of(self._folder.games_file)

    def _remove_partial_files(self) -> None:
        for folder in (self._folder.path, self._folder.boards):
            for path in folder.glob(f".*{_PARTIAL}"):
                path.unlink(missing_ok=True)


def _signature_of(path: Path) -> object:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _write_in_place(path: str, data: bytes) -> bool:
    """Overwrite a board file of the same size in one write, at a tenth of a new file's cost, or return False."""
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    except OSError:
        return False
    try:
        status = os.fstat(descriptor)
        # A second link may be somebody's snapshot of the folder.
        return (status.st_size, status.st_nlink) == (len(data), 1) and os.write(descriptor, data) == len(data)
    finally:
        os.close(descriptor)


def _replace(path: Path, data: bytes, *, compare: bool) -> None:
    """Replace a file in one step, with few system calls, since each takes the GIL from the event loop."""
    partial = path.with_name(f".{os.getpid()}{_PARTIAL}")
    with suppress(FileNotFoundError):
        if compare and path.read_bytes() == data:
            return
    descriptor = os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
    try:
        while data:
            data = data[os.write(descriptor, data) :]
    finally:
        os.close(descriptor)
    try:
        partial.replace(path)
    except OSError:
        partial.unlink(missing_ok=True)
        raise
