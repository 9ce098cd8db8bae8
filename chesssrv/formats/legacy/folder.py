"""Reading a whole legacy folder, and noting every problem in it. The database plays no part here."""

from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

from chesssrv import limits
from chesssrv.core.imports import ImportedGame
from chesssrv.errors import Failure
from chesssrv.formats.findings import BadFile, Findings, Progress
from chesssrv.formats.legacy import accounts_file, board_file, csv_table
from chesssrv.formats.legacy.game_rows import LAYOUTS, Row, require_short_cells, require_turn_in_bounds
from chesssrv.formats.text import TextReader

ACCOUNTS_FILE = "accounts.csv"
GAMES_FILE = "active_games.csv"
BOARDS_FOLDER = "games"

Place = tuple[Path, int | None]


@dataclass
class Contents:
    folder: Path | None = None
    """None for a single board file."""
    games: list[tuple[Place, ImportedGame]] = field(default_factory=list)
    passwords: dict[str, tuple[Place, str]] = field(default_factory=dict)
    unreadable_accounts: set[str] = field(default_factory=set)
    chosen_players: set[str] = field(default_factory=set)
    """Names that the operator gave, meaning the accounts that have them."""


@dataclass
class AccountRows:
    passwords: dict[str, tuple[Place, str]] = field(default_factory=dict)
    unreadable: set[str] = field(default_factory=set)
    """The names whose rows are damaged."""
    dialect: csv_table.Dialect = field(default_factory=csv_table.Dialect)
    is_readable: bool = True


def locate(path: Path) -> Path:
    for folder in (path, path / "serverdata"):
        if (folder / GAMES_FILE).exists() or (folder / ACCOUNTS_FILE).exists():
            return folder
    raise Failure(f"{path} is not a legacy folder: neither it nor a serverdata folder in it has {GAMES_FILE}")


def read_board(reader: TextReader, path: Path, row: Row) -> ImportedGame:
    lines = replace(reader, max_bytes=limits.BOARD_FILE_BYTES).lines(path)
    return row.to_game(*board_file.parse(lines))


def read_accounts(path: Path, reader: TextReader, quotes: str | None, players: set[str]) -> AccountRows:
    findings = reader.findings
    table = _table(path, reader, (2,), quotes) if path.exists() else ([], csv_table.Dialect())
    if table is None or _is_reordered(findings, path, table[0], lambda cells: accounts_file.is_header(cells[::-1])):
        return AccountRows(unreadable=players, is_readable=False)
    lines, rows = table[0], AccountRows(dialect=table[1])
    _drop_preamble(findings, path, lines, *accounts_file.preamble_tests(lines, players))
    if accounts_file.is_swapped(lines, players):
        swapped = "the columns are swapped: the players' names are in the second, which is for passwords"
        findings.problem(path, lines[0].number, swapped)
        return AccountRows(unreadable=players, is_readable=False)
    without_row = accounts_file.PlayersWithoutRow(lines, players)
    for line in lines:
        name, cause = line.cells[0], accounts_file.fault_of(line.cells)
        if cause is None and name in rows.passwords and rows.passwords[name][1] != line.cells[1]:
            cause = f"the same name has another password on line {rows.passwords[name][0][1]}"
        if cause is None:
            rows.passwords.setdefault(name, ((path, line.number), line.cells[1]))
        else:
            findings.problem(path, line.number, cause)
            rows.unreadable |= {name} | without_row.meant_by(line.cells)
    for name in rows.unreadable:
        rows.passwords.pop(name, None)
    return rows


class FolderReader:
    def __init__(self, folder: Path, reader: TextReader, quotes: str | None, progress: Progress) -> None:
        self._folder = folder
        self._reader = reader
        self._findings = reader.findings
        self._quotes = quotes
        self._progress = progress
        self._contents = Contents(folder)
        self.board_names = {path.name for path in (folder / BOARDS_FOLDER).glob("*.txt")}

    def read(self) -> Contents:
        lines = self.game_lines()
        players = {name for line in lines or () for name in line.cells[1:3]}
        accounts = read_accounts(self._folder / ACCOUNTS_FILE, self._reader, self._quotes, players)
        self._contents.passwords, self._contents.unreadable_accounts = accounts.passwords, accounts.unreadable
        if lines is not None:
            self._read_games(lines)
        return self._contents

    def game_lines(self) -> list[csv_table.Line] | None:
        def is_title(cells: list[str]) -> bool:
            return len(cells) <= 2 and f"{cells[0]}.txt" not in self.board_names

        path = self._folder / GAMES_FILE
        table = _table(path, self._reader, tuple(LAYOUTS), self._quotes)
        if table is None or _is_reordered(self._findings, path, table[0], _is_reordered_games_header):
            return None
        _drop_preamble(self._findings, path, table[0], is_title, _is_games_header)
        return table[0]

    def _read_games(self, lines: list[csv_table.Line]) -> None:
        path, boards = self._folder / GAMES_FILE, self._folder / BOARDS_FOLDER
        first_lines: dict[str, int] = {}
        for line in self._progress(lines, "Reading games"):
            place: Place = (path, line.number)
            try:
                first = first_lines.setdefault(line.cells[0], line.number)
                require_short_cells(line.cells)
                row = Row.parse(line.cells)
                require_turn_in_bounds(row.turn)
                if first != line.number:
                    raise BadFile(f"the ID {row.id!r} is on line {first} too")
            except BadFile as error:
                self._findings.problem(*place, error)
                continue
            board_path = boards / f"{row.id}.txt"
            try:
                self._contents.games.append((place, read_board(self._reader, board_path, row)))
            except BadFile as error:
                if error.line is None:
                    self._findings.problem(*place, f"{BOARDS_FOLDER}/{board_path.name}: {error}")
                else:
                    self._findings.problem(board_path, error.line, error)
        for name in sorted(self.board_names):
            if name.removesuffix(".txt") not in first_lines:
                self._findings.note(boards / name, None, f"skipped: it has no line in {GAMES_FILE}, so no players")


def _table(
    path: Path, reader: TextReader, widths: tuple[int, ...], quotes: str | None
) -> tuple[list[csv_table.Line], csv_table.Dialect] | None:
    try:
        lines = list(reader.lines(path))
        dialect = csv_table.dialect_of(lines, widths, quotes)
        return csv_table.split(lines, dialect), dialect
    except BadFile as error:
        reader.findings.problem(path, error.line, error)
        return None


def _drop_preamble(
    findings: Findings, path: Path, lines: list[csv_table.Line], is_title: csv_table.Test, is_header: csv_table.Test
) -> None:
    """Remove a title and a header. Titles with nothing below them are more likely data that is damaged."""
    count = len(list(takewhile(lambda line: is_title(line.cells), lines[: csv_table.PREAMBLE_LINES])))
    if count < len(lines) and is_header(lines[count].cells):
        count += 1
    elif count == len(lines) or is_title(lines[count].cells):
        return
    for line in lines[:count]:
        findings.note(path, line.number, "skipped as a title or header")
    del lines[:count]


def _is_reordered(findings: Findings, path: Path, lines: list[csv_table.Line], shows_it: csv_table.Test) -> bool:
    header = next((line for line in lines[: csv_table.PREAMBLE_LINES + 1] if shows_it(line.cells)), None)
    if header is not None:
        findings.problem(path, header.number, "the header shows that the columns were reordered")
    return header is not None


def _is_games_header(cells: list[str]) -> bool:
    return len(cells) in LAYOUTS and all(csv_table.whole_number(cell) is None for cell in cells)


def _is_reordered_games_header(cells: list[str]) -> bool:
    labels = [cell.casefold() for cell in cells]
    return _is_games_header(cells) and {"white", "black"} <= set(labels) and labels[1:3] != ["white", "black"]
