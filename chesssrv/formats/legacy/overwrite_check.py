"""Checks that an export into a legacy folder would destroy nothing that the database lacks."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.legacy_folders import FOLDER_CLIENT
from chesssrv.formats.findings import BadFile, Findings, WouldLose, listed, no_progress
from chesssrv.formats.legacy import board_file, game_rows
from chesssrv.formats.legacy.comparison import has_passed_through, has_result, has_same_players
from chesssrv.formats.legacy.faults import cause_of
from chesssrv.formats.legacy.folder import ACCOUNTS_FILE, BOARDS_FOLDER, GAMES_FILE, FolderReader, read_board
from chesssrv.formats.legacy.game_rows import Row, is_file_name
from chesssrv.formats.text import TextReader
from chesssrv.workers.pacing import paced
from chesssrv.workers.threads import in_thread

_BOARDS_AT_A_TIME = 200


@dataclass
class OverwriteCheck:
    path: Path
    foreign: list[str] = field(default_factory=list)
    """The games that the database lacks, or has only an earlier or different state of."""
    stale: list[str] = field(default_factory=list)
    """The games that the database had, and has removed."""
    unchecked: dict[str, tuple[list[str] | None, str]] = field(default_factory=dict)
    """The games that could not be compared, with their rows and the cause. They must stay as the folder has them."""

    def require_nothing_foreign(self) -> None:
        if self.foreign:
            raise WouldLose(self.path, f"games or moves that this database does not have: {listed(self.foreign)}")


def check_overwrite(core: Core, path: Path) -> OverwriteCheck:
    """Compare the folder with the database. Files are read on a thread, so one that hangs holds up nobody."""
    return _FolderChecker(core, path).run()


class _FolderChecker:
    def __init__(self, core: Core, path: Path) -> None:
        self._core = core
        self._path = path
        self._found = OverwriteCheck(path)
        self._folder_id = core.legacy_folders.find(path)
        self._removed = core.archive.history.count_removed_without_trace()
        self._has_accounts = in_thread((path / ACCOUNTS_FILE).exists)

    def run(self) -> OverwriteCheck:
        cells_by_id = in_thread(self._read_rows)
        game_ids = list(cells_by_id)
        for start in range(0, len(game_ids), _BOARDS_AT_A_TIME):
            some = game_ids[start : start + _BOARDS_AT_A_TIME]
            for game_id, board in zip(paced(some, 3), in_thread(self._read_boards, some), strict=True):
                self._check(game_id, cells_by_id[game_id], board)
        return self._found

    def _check(self, game_id: str, cells: list[str] | None, board: bytes | Exception) -> None:
        try:
            if not self._is_held(game_id, cells, board):
                self._found.foreign.append(game_id)
        except BadFile:
            self._found.foreign.append(game_id)
        except Exception as error:
            self._found.unchecked[game_id] = cells, cause_of(error)

    def _read_rows(self) -> dict[str, list[str] | None]:
        """Return each game's cells, or None for a board file with no row."""
        for quotes in (None, "literal"):
            reader = FolderReader(self._path, TextReader(Findings(), limits.EXPORTED_FILE_BYTES), quotes, no_progress)
            lines = reader.game_lines() if (self._path / GAMES_FILE).exists() else []
            if lines is not None:
                cells_by_id: dict[str, list[str] | None] = {line.cells[0]: line.cells for line in lines}
                for name in sorted(reader.board_names):
                    cells_by_id.setdefault(name.removesuffix(".txt"))
                return cells_by_id
        self._found.foreign.append(GAMES_FILE)
        return {}

    def _read_boards(self, game_ids: list[str]) -> list[bytes | Exception]:
        boards: dict[str, bytes | Exception] = dict.fromkeys(game_ids, b"")
        for game_id in filter(is_file_name, game_ids):
            try:
                with suppress(FileNotFoundError, IsADirectoryError), self._board_path(game_id).open("rb") as file:
                    boards[game_id] = file.read(limits.BOARD_FILE_BYTES)
            except Exception as error:
                boards[game_id] = error
        return list(boards.values())

    def _board_path(self, game_id: str) -> Path:
        return self._path / BOARDS_FOLDER / f"{game_id}.txt"

    def _is_held(self, game_id: str, cells: list[str] | None, board: bytes | Exception) -> bool:
        """Whether the database has all that the folder knows of this game."""
        record = self._core.archive.find(game_id)
        if record is None:
            # A board file with no row and no game here is never written to.
            return cells is None or self._was_removed(cells)
        # The board file of a damaged game is never written to either.
        if not record.has_board:
            return True
        if isinstance(board, Exception):
            raise board
        if record.variant in FOLDER_CLIENT.variants and self._matches(record, cells, board):
            return True
        if cells is None:
            return False
        was_removed = self._core.archive.history.was_removed(game_id, after_starting=any(cells[2:3]))
        return was_removed or self._was_imported(game_id, cells)

    def _matches(self, record: GameRecord, cells: list[str] | None, board: bytes) -> bool:
        row = None
        if cells is not None and cells != game_rows.cells_of(record, game_rows.LAYOUTS.get(len(cells), ())):
            row = Row.parse(cells)
            if not has_result(record, row.recorded_outcome()):
                return False
            if not has_same_players(self._core, record, row.white, row.black):
                return False
            if self._has_new_flags(record, row):
                return False
        if board and board != board_file.text(board_file.values_of(record)).encode():
            return self._has_passed_through(record, row.turn if row else 1)
        return row is None or row.turn <= record.board.fullmove_number or self._has_passed_through(record, row.turn)

    def _has_new_flags(self, record: GameRecord, row: Row) -> bool:
        """Whether a draw has been offered, or the game archived, in the folder and not here."""
        if self._folder_id is None:
            return False
        last = self._core.legacy_folders.last_state(self._folder_id, record)
        is_known = {
            "draw offered": record.offered_by is not None or record.outcome or not last or last.offered_by,
            "white archived": record.row.white_archived or (last and last.white_archived),
            "black archived": record.row.black_archived or (last and last.black_archived),
        }
        return any(flag in row.flags and not known for flag, known in is_known.items())

    def _was_removed(self, cells: list[str]) -> bool:
        # The row of a game that was deleted for its damage may not parse.
        is_noted = self._core.archive.history.was_removed(cells[0], after_starting=any(cells[2:3]))
        if not (is_noted or self._was_withdrawn_without_trace(Row.parse(cells))):
            return False
        if is_file_name(cells[0]):
            self._found.stale.append(cells[0])
        return True

    def _was_withdrawn_without_trace(self, row: Row) -> bool:
        """Guess from the look of our own exports, since format 0001 kept no record of a withdrawal."""
        is_own_export = names.is_made_up_id(row.id) or not self._has_accounts
        if row.black or self._removed <= 0 or not is_own_export or self._core.accounts.find(row.white) is None:
            return False
        self._removed -= 1
        return True

    def _has_passed_through(self, record: GameRecord, turn: int) -> bool:
        lines = TextReader(Findings(), limits.BOARD_FILE_BYTES).lines(self._board_path(record.id))
        try:
            board, promotion = board_file.parse(lines)
        except BadFile:
            return False
        last = self._core.legacy_folders.last_state(self._folder_id, record)
        return has_passed_through(self._core, record, last, board, promotion, turn)

    def _was_imported(self, game_id: str, cells: list[str]) -> bool:
        """Whether an import has taken this very state, perhaps under another ID."""
        game = read_board(TextReader(Findings(), limits.BOARD_FILE_BYTES), self._board_path(game_id), Row.parse(cells))
        return self._core.archive.history.with_import_key(game.key) is not None
