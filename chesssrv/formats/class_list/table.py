"""Reads a class list's cells from a CSV file, plain text or an Excel workbook, away from the event loop."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain, islice
from pathlib import Path

from chesssrv import limits
from chesssrv.formats.class_list.rows import (
    MOST_ROWS,
    MOST_ROWS_WITH_EMPTY_ONES,
    NOT_A_WORKBOOK,
    TOO_MANY_ROWS,
    Row,
    tidy_rows,
    with_gaps_marked,
)
from chesssrv.formats.findings import BadFile
from chesssrv.formats.spreadsheet import unguarded
from chesssrv.formats.text import TextReader
from chesssrv.workers.children import Child, ChildFailed
from chesssrv.workers.threads import in_thread

_PADDING = " \r\n"
"""What may be stripped from a line. A tab at its start stands for an empty cell."""
_QUOTED = re.compile(r'"[^"]*"')
_MARKUP = re.compile(r"\s*<(?:[!?]|[a-z][a-z0-9]*[\s>])|MIME-Version:", re.IGNORECASE)
"""School software often saves a web page under a name that ends in .xls."""
_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"


def read_table(data: bytes, path: Path, reader: TextReader) -> list[Row]:
    """Return the rows that are not empty, without empty cells at their ends. `path` names the file in notes."""
    if data.startswith(_OLD_EXCEL_MARK):
        raise BadFile(NOT_A_WORKBOOK)
    if data.startswith(_ZIP_MARK):
        rows, notes = _read_workbook(data)
        for note in notes:
            reader.findings.note(path, None, note)
    else:
        rows = in_thread(_read_text, data, path, reader)
    if not rows:
        raise BadFile("there is no name in the list")
    return with_gaps_marked(rows)


def _read_workbook(data: bytes) -> tuple[list[Row], list[str]]:
    """A child process reads it, since a small workbook can take hours or all memory, and a child can be ended."""
    try:
        with closing(Child("chesssrv.formats.class_list.workbook_child")) as child:
            child.call("limit_memory", seconds=limits.WORKBOOK_SECONDS)
            answer = child.call("read_list", data, seconds=limits.WORKBOOK_SECONDS)
    except ChildFailed as failure:
        raise BadFile(f"the workbook's reader has failed ({failure}); save the list as plain text (CSV)") from None
    if isinstance(answer, BadFile):
        raise answer
    rows, notes = answer
    return rows, notes


def _read_text(data: bytes, path: Path, reader: TextReader) -> list[Row]:
    if max(data.count(b"\n"), data.count(b"\r")) > MOST_ROWS_WITH_EMPTY_ONES:
        raise BadFile(TOO_MANY_ROWS)
    source = reader.lines_in(io.BytesIO(data), path, padding=_PADDING)
    # A list that was copied out of a message may still have a code fence round it.
    lines = (line for line in source if not line[1].startswith("```"))
    first = list(islice(lines, MOST_ROWS))
    if first and _MARKUP.match(first[0][1]):
        raise BadFile("this is a web page or XML, whatever its name; open it in a spreadsheet, and save it as CSV")
    if first and (stated := re.fullmatch(r'"?sep=(.)"?', first[0][1])):
        delimiter, first = stated[1], first[1:]
    else:
        bare = [_QUOTED.sub("", text) for _, text in first]
        delimiter = max("\t;,", key=lambda one: sum(one in text for text in bare))
    return tidy_rows(_split(chain(first, lines), delimiter))


def _split(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    in_row: dict[int, str] = {}

    def texts() -> Iterator[str]:
        for number, text in lines:
            in_row[number] = f"{text}\n"
            yield in_row[number]

    try:
        for cells in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True):
            if any(cells):
                is_open = len(in_row) > 1 and _has_open_quote(in_row.values(), delimiter)
                yield Row(min(in_row), [unguarded(cell.strip()) for cell in cells], has_open_quote=is_open)
            in_row.clear()
    except (csv.Error, ValueError) as error:
        # From Python 3.13, a `sep=` line that names a quote or a space is a `ValueError`.
        raise BadFile(f"this is not CSV: {error}", min(in_row, default=None)) from None


def _has_open_quote(lines: Iterable[str], delimiter: str) -> bool:
    """A cell in quotes may run over several lines. But one stray quote would swallow the pupils below it."""
    try:
        list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return False
