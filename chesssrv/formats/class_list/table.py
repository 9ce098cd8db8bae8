"""Reads a class list's cells from a CSV file, plain text or an Excel workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from chesssrv import limits
from chesssrv.formats.findings import BadFile
from chesssrv.formats.spreadsheet import unguarded
from chesssrv.formats.text import TextReader
from chesssrv.workers.threads import in_thread

HEADER_WITHIN = 15
"""A header may have a few rows of title above it."""
TOO_MANY_ROWS = f"a list has at most {limits.CLASS_ROWS} rows"

_MOST_ROWS = limits.CLASS_ROWS + 100
"""Reading stops here. The exact limit is for people, and is checked once titles and headers are known."""
_MOST_COLUMNS = 100
_PADDING = " \r\n"
"""What may be stripped from a line. A tab at its start stands for an empty cell."""
_QUOTED = re.compile(r'"[^"]*"')
_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_NOT_A_WORKBOOK = "this is no workbook that can be read; save it as plain text (CSV), or as .xlsx without a password"


class Row(NamedTuple):
    number: int
    cells: list[str]


def read_table(data: bytes, path: Path, reader: TextReader) -> list[Row]:
    """Return the rows that are not empty, without empty cells at their ends. `path` names the file in notes."""
    if data.startswith(_OLD_EXCEL_MARK):
        raise BadFile(_NOT_A_WORKBOOK)
    if data.startswith(_ZIP_MARK):
        sheets = in_thread(_read_workbook, data)
        rows = next(iter(sheets.values()), [])
        if len(sheets) > 1:
            reader.findings.note(path, None, f"only the sheet {next(iter(sheets))!r} is read")
    else:
        rows = _tidy(_read_text(reader.lines_in(io.BytesIO(data), path, padding=_PADDING)))
    if not rows:
        raise BadFile("there is no name in the list")
    return rows


def _tidy(rows: Iterable[Row]) -> list[Row]:
    kept = []
    for number, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > _MOST_COLUMNS:
            raise BadFile(f"a list has at most {_MOST_COLUMNS} columns", number)
        if cells:
            kept.append(Row(number, cells))
        if len(kept) > _MOST_ROWS:
            raise BadFile(TOO_MANY_ROWS)
    return kept


def _read_text(source: Iterable[tuple[int, str]]) -> Iterator[Row]:
    # A list that was copied out of a message may still have a code fence round it.
    lines = [line for line in source if not line[1].startswith("```")]
    if lines and (stated := re.fullmatch(r'"?sep=(.)"?', lines[0][1])):
        delimiter, lines = stated[1], lines[1:]
    else:
        bare = [_QUOTED.sub("", text) for _, text in lines[:_MOST_ROWS]]
        delimiter = max("\t;,", key=lambda one: sum(one in text for text in bare))
    reader = csv.reader((f"{text}\n" for _, text in lines), delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            yield Row(lines[done][0], [unguarded(cell.strip()) for cell in cells])
            done = reader.line_num
    except csv.Error as error:
        raise BadFile(f"this is not CSV: {error}", lines[done][0]) from None


def _read_workbook(data: bytes) -> dict[str, list[Row]]:
    """Return the visible sheets that hold anything, by name. The one that was open when it was saved is first."""
    import openpyxl

    # It warns of each feature that it would not keep, none of which matters for reading.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
                raise BadFile("this workbook is far too large for a class list")
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        visible = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
        sheets: dict[str, list[Row]] = {}
        for sheet in sorted(visible, key=lambda one: one is not workbook.active):
            values = _values(sheet)
            # Of any further sheet it is enough to know that it is not empty.
            if rows := list(islice(values, 1)) if sheets else _tidy(values):
                sheets[sheet.title] = rows
        return sheets
    except BadFile:
        raise
    except Exception:
        # A damaged workbook can raise nearly anything, from the zip, XML and spreadsheet layers alike.
        raise BadFile(_NOT_A_WORKBOOK) from None


def _values(sheet: Any) -> Iterator[Row]:
    # Many programs state a sheet's size wrongly.
    sheet.reset_dimensions()
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [_cell_text(value) for value in values]
        if any(cells):
            yield Row(number, cells)


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()
