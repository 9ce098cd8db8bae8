"""Writing the database out as a legacy folder, once or over and over."""

import secrets
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import chess

from chesssrv.core.core import Core
from chesssrv.core.record import GameRecord
from chesssrv.core.records import GameFilter
from chesssrv.failure import Failure
from chesssrv.formats.atomic_file import replacing, rewriting, write_if_changed
from chesssrv.formats.findings import BadFile, Findings, Progress
from chesssrv.formats.legacy import board_file, rows
from chesssrv.formats.legacy.folder import ACCOUNTS_FILE, BOARDS_FOLDER, GAMES_FILE

_LONGEST_FILE_NAME = 255


@dataclass(frozen=True, slots=True)
class _Written:
    fingerprint: int
    line: str


class LegacyExport:
    def __init__(self, core: Core, folder: Path, wanted: GameFilter, *, classic: bool) -> None:
        self._core = core
        self._folder = folder
        self._boards = folder / BOARDS_FOLDER
        self._wanted = wanted
        self._columns = rows.CLASSIC_COLUMNS if classic else rows.ANDROID_COLUMNS
        self._written: dict[str, _Written] = {}
        template = self._boards / "standard" / "new_board.txt"
        template.parent.mkdir(parents=True, exist_ok=True)
        write_if_changed(template, board_file.text(board_file.values(chess.Board())))
        self._ignores_case = template.with_name("NEW_BOARD.TXT").exists()

    def write(self, progress: Progress, *, remember: bool = False) -> Findings:
        """Bring the folder up to one moment of the database. `remember` makes the next call cheaper."""
        findings, records = Findings(), self._core.records
        earlier, self._written = self._written, {}
        ids_by_folded: dict[str, str] = {}
        with self._core.store.snapshot(), rewriting(self._folder / GAMES_FILE) as lines:
            for record in progress(records.stream(self._wanted), "Writing games", records.count(self._wanted)):
                try:
                    self._check_id(record.id, ids_by_folded, findings)
                    written = self._write_game(record, earlier.pop(record.id, None))
                except BadFile as error:
                    findings.problem(self._folder, None, f"the game {record.id!r} is left out: {error}")
                    continue
                lines.write(written.line)
                findings.counts["game"] += 1
                if remember:
                    self._written[record.id] = written
        for game_id in earlier:
            (self._boards / f"{game_id}.txt").unlink(missing_ok=True)
        return findings

    def write_new_passwords(self) -> None:
        """Give every account a fresh random password in this folder. The database keeps the old ones."""
        path = self._folder / ACCOUNTS_FILE
        if path.exists():
            raise Failure(f"{path} exists already; move it away if you want new passwords")
        lines = (f"{account.name},{secrets.token_hex(8)}\n" for account in self._core.accounts.everyone())
        with replacing(path, private=True) as partial:
            partial.write_bytes("".join(lines).encode())

    def _check_id(self, game_id: str, ids_by_folded: dict[str, str], findings: Findings) -> None:
        if any(one in game_id for one in "/\\,\r\n\0") or len(f"{game_id}.txt".encode()) > _LONGEST_FILE_NAME:
            raise BadFile("its ID cannot be a file name")
        twin = ids_by_folded.setdefault(unicodedata.normalize("NFC", game_id).casefold(), game_id)
        if twin != game_id:
            if self._ignores_case:
                raise BadFile(f"on this file system its board file would overwrite that of {twin!r}")
            remark = f"{twin!r} and {game_id!r} differ only in case; a copy to Windows or macOS would lose one"
            findings.note(self._folder, None, remark)

    def _write_game(self, record: GameRecord, earlier: _Written | None) -> _Written:
        fingerprint = hash((record.row, record.offered_by))
        if earlier is not None and earlier.fingerprint == fingerprint:
            return earlier
        write_if_changed(self._boards / f"{record.id}.txt", board_file.text(board_file.values_of(record)))
        return _Written(fingerprint, ",".join(map(str, rows.values_of(record, self._columns))) + "\n")
