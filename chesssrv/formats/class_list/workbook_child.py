"""What the child process runs that reads a class list from an Excel workbook."""

import io
import resource
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook

from chesssrv import limits
from chesssrv.formats.class_list.columns import Likeness, likeness_to_a_list
from chesssrv.formats.class_list.rows import MOST_ROWS_WITH_EMPTY_ONES, NOT_A_WORKBOOK, Row, tidy_rows
from chesssrv.formats.class_list.workbook_outline import SheetOutline, WorkbookOutline
from chesssrv.formats.findings import BadFile, listed

_TOO_LARGE = "this workbook is far too large for a class list; save the list's sheet as plain text (CSV)"
_MOST_SHEETS = 20
_MOST_CELLS = 5_000_000
"""calamine keeps every cell up to the last that is filled, empty or not."""
_MOST_MEMORY = 1024 * limits.MIB


@dataclass
class _Sheet:
    name: str
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def limit_memory() -> None:
    """Many cells can share one long text, which calamine copies for each. Not every system has this limit."""
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))


def read_list(data: bytes) -> tuple[list[Row], list[str]] | BadFile:
    """Return the rows of the sheet that holds the list and notes on what was not read, or else the fault."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _require_small(archive)
            sheet = _likeliest_sheet(CalamineWorkbook.from_filelike(io.BytesIO(data)), WorkbookOutline(archive))
    except BadFile as fault:
        return fault
    except Exception:
        # A damaged workbook can raise nearly anything, from the zip, XML and spreadsheet layers alike.
        return BadFile(NOT_A_WORKBOOK)
    return sheet.rows, sheet.notes


def _require_small(archive: zipfile.ZipFile) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
        raise BadFile(_TOO_LARGE)
    elements = 0
    for entry in archive.infolist():
        with archive.open(entry) as file:
            part = file.read(entry.file_size)
        elements += part.count(b"<") - part.count(b"</")
    if elements > limits.WORKBOOK_ELEMENTS:
        raise BadFile(_TOO_LARGE)


def _likeliest_sheet(workbook: CalamineWorkbook, outline: WorkbookOutline) -> _Sheet:
    """Return the sheet that is most like a list. Of equals, that is the one that was open."""
    sheets: list[_Sheet] = []
    faults: list[BadFile] = []
    for name, part in islice(outline.visible_sheets().items(), _MOST_SHEETS):
        try:
            sheet = _read_sheet(workbook, name, outline.of_sheet(part))
        except BadFile as fault:
            if not sheets:
                raise
            faults.append(fault)
            continue
        if sheet.rows:
            sheets.append(sheet)
        if len(sheets) > 1 and likeness_to_a_list(sheets[0].rows) == Likeness.SURE:
            break
    best = max(sheets, key=lambda one: likeness_to_a_list(one.rows), default=_Sheet(""))
    if faults and likeness_to_a_list(best.rows) == Likeness.NONE:
        raise faults[0]
    if len(sheets) + len(faults) > 1:
        best.notes.insert(0, f"only the sheet {best.name!r} is read")
    return best


def _read_sheet(workbook: CalamineWorkbook, name: str, outline: SheetOutline) -> _Sheet:
    cell_count = outline.last_filled_row * outline.last_filled_column
    if outline.last_row > MOST_ROWS_WITH_EMPTY_ONES or cell_count > _MOST_CELLS:
        raise BadFile(_TOO_LARGE)
    sheet, hidden_rows, hidden_headings = _Sheet(name), list[Row](), dict[int, str]()
    hidden_count = 0

    def shown_rows() -> Iterator[Row]:
        nonlocal hidden_count
        for number, cells in _filled_rows(workbook.get_sheet_by_name(name)):
            for column in outline.hidden_columns:
                if column <= len(cells) and cells[column - 1]:
                    hidden_headings.setdefault(column, cells[column - 1][: limits.NAME_CHARACTERS])
                    cells[column - 1] = ""
            if number not in outline.hidden_rows:
                yield Row(number, cells)
            elif (hidden_count := hidden_count + 1) <= limits.CLASS_ROWS:
                hidden_rows.append(Row(number, cells, is_hidden=True))

    sheet.rows = tidy_rows(shown_rows())
    # A whole school's list may have been filtered down to one class.
    if len(sheet.rows) + hidden_count > limits.CLASS_ROWS:
        sheet.notes.append(f"the hidden rows are not read, since the list would be too long; there are {hidden_count}")
    elif hidden_rows:
        sheet.rows = sorted(sheet.rows + tidy_rows(hidden_rows))
        sheet.notes.append("1 row is hidden" if hidden_count == 1 else f"{hidden_count} rows are hidden")
    if hidden_headings:
        headings = listed([heading for _, heading in sorted(hidden_headings.items())])
        sheet.notes.append(f"hidden columns are not read; they begin with {headings}")
    return sheet


def _filled_rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[str]]]:
    if sheet.start is None:
        return
    # calamine gives the empty rows above the first cell, but not the empty columns before it.
    margin = [""] * sheet.start[1]
    for number, values in enumerate(sheet.iter_rows(), 1):
        if values.count("") < len(values):
            cells = [_cell_text(value) for value in [*margin, *values][: limits.CLASS_COLUMNS + 1]]
            if any(cells):
                yield number, cells


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
