"""Writing the database out as a legacy folder."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import chess

from chesssrv.atomic_file import rewriting, write_if_changed
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.archive.search import GameFilter
from chesssrv.core.core import Core
from chesssrv.core.legacy_folders import FOLDER_CLIENT, StateRow, state_in_folder
from chesssrv.errors import Failure, NotSaved
from chesssrv.formats.findings import Findings, Progress
from chesssrv.formats.legacy import board_file, faults, game_rows
from chesssrv.formats.legacy.folder import BOARDS_FOLDER, GAMES_FILE
from chesssrv.formats.legacy.overwrite_check import OverwriteCheck
from chesssrv.rules.board import make_board


class GameFiles(NamedTuple):
    row: str
    board: str
    state: StateRow | None
    """What a later import will compare the folder's game with."""


class ExportFolder:
    """Where each game goes in one folder, and what is written for it."""

    def __init__(self, path: Path, *, classic: bool, encoding: str | None = None) -> None:
        self.path = path
        self.encoding = encoding
        """That of its accounts, if they are not in Unicode."""
        self.games_file = path / GAMES_FILE
        self.boards = path / BOARDS_FOLDER
        self.template = self.boards / "standard" / "new_board.txt"
        self._columns = game_rows.CLASSIC_COLUMNS if classic else game_rows.ANDROID_COLUMNS
        self._ids_by_folded: dict[str, str] = {}
        self._unchecked: dict[str, tuple[list[str] | None, str]] = {}
        self._ignores_case = False
        self._has_noted_variant = False

    def prepare(self, found: OverwriteCheck) -> None:
        """Make the folder, and clear out the boards of games that are gone from the database."""
        self.template.parent.mkdir(parents=True, exist_ok=True)
        if not self.template.exists():
            write_if_changed(self.template, board_file.text(board_file.values(make_board())))
        self._ignores_case = self.template.with_name("NEW_BOARD.TXT").exists()
        self._ids_by_folded.clear()
        self._unchecked = found.unchecked
        for game_id in found.stale:
            self.remove_board(game_id)

    def board_path(self, game_id: str) -> Path:
        return self.boards / f"{game_id}.txt"

    def remove_board(self, game_id: str) -> None:
        self._unchecked.pop(game_id, None)
        if game_rows.is_file_name(game_id) and not self.board_path(game_id).is_dir():
            self.board_path(game_id).unlink(missing_ok=True)
        if self._ids_by_folded.get(_folded(game_id)) == game_id:
            del self._ids_by_folded[_folded(game_id)]

    def render(self, record: GameRecord, findings: Findings) -> GameFiles | None:
        """Return what is written for a game, or None with a note. If this raises, the caller leaves the game out."""
        if record.id in self._unchecked:
            raise Failure(
                f"the folder's game stays as it is, since it cannot be compared. {self._unchecked[record.id][1]}"
            )
        if record.variant not in FOLDER_CLIENT.variants:
            self._note_variant(findings)
            return None
        if record.status == "waiting" and record.terms.color == chess.BLACK:
            remark = "waits with its host as Black, and is left out: the original server would make them White"
            findings.note(self.path, None, f"the game {record.id!r} {remark}")
            return None
        self._check_id(record.id, findings)
        row = ",".join(game_rows.cells_of(record, self._columns))
        files = GameFiles(f"{row}\n", board_file.text(board_file.values_of(record)), _state_to_remember(record))
        for remark in _left_out_of(record):
            findings.note(self.path, None, f"in the game {record.id!r}, {remark}")
        return files

    def report_fault(self, game_id: str, error: Exception, findings: Findings) -> None:
        findings.problem(self.path, None, f"the game {game_id!r} is left out: {faults.cause_of(error)}")

    def is_unchecked(self, game_id: str) -> bool:
        return game_id in self._unchecked

    def kept_rows(self) -> str:
        """Return the folder's own rows of the games that could not be compared, since they may hold play."""
        return "".join(f"{','.join(cells)}\n" for cells, _ in self._unchecked.values() if cells)

    def _note_variant(self, findings: Findings) -> None:
        # Once is enough, where a match may have thousands of such games.
        if not self._has_noted_variant:
            self._has_noted_variant = True
            remark = "Chess960 games are left out, since the original server cannot play them; a PGN export has them"
            findings.note(self.path, None, remark)

    def _check_id(self, game_id: str, findings: Findings) -> None:
        if not game_rows.is_file_name(game_id):
            raise Failure("its ID cannot be a file name")
        twin = self._ids_by_folded.setdefault(_folded(game_id), game_id)
        if twin != game_id:
            if self._ignores_case:
                raise Failure(f"on this file system its board file would overwrite that of {twin!r}")
            remark = f"{twin!r} and {game_id!r} differ only in case; a copy to Windows or macOS would lose one"
            findings.note(self.path, None, remark)


def _left_out_of(record: GameRecord) -> Iterator[str]:
    if record.outcome is not None:
        return
    if record.offered_by != game_rows.offer_in_folder(record):
        yield "a draw offer is left out: the original server knows only those made in turn"
    if record.status == "waiting" and record.terms.guest is not None:
        yield f"the challenge to {record.terms.guest.name!r} is left out: they can join by the game's ID"
    if record.black is not None and None in (record.white.account_id, record.black.account_id):
        yield "one side has no account, so nobody can move for it on the original server"


def _state_to_remember(record: GameRecord) -> StateRow | None:
    # An ended game changes only in its flags.
    if record.outcome is None or record.row.white_archived or record.row.black_archived:
        return state_in_folder(record, game_rows.offer_in_folder(record))
    return None


def write_games(core: Core, folder: ExportFolder, wanted: GameFilter, progress: Progress) -> Findings:
    """Bring a prepared folder up to one moment of the database."""
    findings, records = Findings(), core.archive
    states = {}
    with core.archive.snapshot(), rewriting(folder.games_file) as lines:
        for record in progress(records.search.stream(wanted), "Writing games", records.search.count(wanted)):
            try:
                if (files := folder.render(record, findings)) is None:
                    continue
                write_if_changed(folder.board_path(record.id), files.board)
            except Exception as error:
                if not faults.is_of_one_game(error):
                    raise
                folder.report_fault(record.id, error, findings)
                continue
            lines.write(files.row)
            states[record.number] = files.state
        lines.write(folder.kept_rows())
    findings.counts["game"] = len(states)
    try:
        core.legacy_folders.note_states(core.legacy_folders.register(folder.path), states)
    except NotSaved:
        findings.note(folder.path, None, "the database could not note this export; repeat it before playing on there")
    return findings


def _folded(game_id: str) -> str:
    return unicodedata.normalize("NFC", game_id).casefold()
