"""What the child process runs that reads a class list from an Excel workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl

from chesssrv import limits
from chesssrv.formats.class_list.rows import MOST_ROWS_WITH_EMPTY_ONES, NOT_A_WORKBOOK, Row, tidy_rows
from chesssrv.formats.findings import BadFile

_TOO_LARGE = "this workbook is far too large for a class list; save the list's sheet as plain text (CSV)"


def read_sheets(data: bytes) -> dict[str, list[Row]] | BadFile:
    """Return the first two visible sheets that hold anything, beginning with the one that was open, or the fault."""
    # openpyxl warns of each feature that it would not keep, none of which matters for reading.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        _require_small(data)
        return _first_sheets(data)
    except BadFile as fault:
        return fault
    except Exception:
        # A damaged workbook can raise nearly anything, from the zip, XML and spreadsheet layers alike.
        return BadFile(NOT_A_WORKBOOK)


def _require_small(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            raise BadFile(_TOO_LARGE)
        elements = 0
        for entry in archive.infolist():
            with archive.open(entry) as file:
                part = file.read(entry.file_size)
            elements += part.count(b"<") - part.count(b"</")
    if elements > limits.WORKBOOK_ELEMENTS:
        raise BadFile(_TOO_LARGE)


def _first_sheets(data: bytes) -> dict[str, list[Row]]:
    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    visible = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    sheets: dict[str, list[Row]] = {}
    for sheet in sorted(visible, key=lambda one: one is not workbook.active):
        values = _values(sheet)
        # Of a second sheet it is enough to know that it is not empty.
        if rows := list(islice(values, 1)) if sheets else tidy_rows(values):
            sheets[sheet.title] = rows
        if len(sheets) == 2:
            break
    return sheets


def _values(sheet: Any) -> Iterator[Row]:
    # Many programs state a sheet's size wrongly.
    sheet.reset_dimensions()
    # Without `max_col`, one formatted cell in the last column would fill its row with 16,383 empty ones.
    for number, values in enumerate(sheet.iter_rows(max_col=limits.CLASS_COLUMNS + 1, values_only=True), 1):
        if number > MOST_ROWS_WITH_EMPTY_ONES:
            raise BadFile(_TOO_LARGE)
        if values.count(None) < len(values) and any(cells := list(map(_cell_text, values))):
            yield Row(number, cells)


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()
