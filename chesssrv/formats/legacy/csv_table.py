"""Splitting the two CSV files into cells, whether the original server or a spreadsheet wrote them last."""

import csv
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from chesssrv.formats.findings import BadFile

_DELIMITERS = ",;\t"
_QUOTED = re.compile(r'"(?:[^"]++|"")*+"')
_QUOTED_WITH_COMMA = re.compile(r'(?:^|,)"[^",]*+,[^"]*+"(?:,|$)')
# A spreadsheet that shows decimals saves 7 as 7.0, or as 7,0.
_WHOLE_NUMBER = re.compile(r"([0-9]{1,10})(?:[.,]0+)?")
PREAMBLE_LINES = 3

Test = Callable[[list[str]], bool]
"""Tells a kind of row by its cells."""


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Dialect:
    delimiter: str = ","
    is_quoted: bool = False

    def join(self, cells: list[str]) -> str:
        if self.is_quoted:
            cells = ['"{}"'.format(cell.replace('"', '""')) for cell in cells]
        return self.delimiter.join(cells)


def dialect_of(lines: list[tuple[int, str]], widths: Collection[int], quotes: str | None) -> Dialect:
    """`quotes` is "literal", "csv", or None to find out."""
    delimiter = max(_DELIMITERS, key=lambda one: sum(len(_literal(text, one)) in widths for _, text in lines))
    return Dialect(delimiter, _is_quoted(lines, delimiter, widths) if quotes is None else quotes == "csv")


def split(lines: list[tuple[int, str]], dialect: Dialect) -> list[Line]:
    """Return the rows that are not empty."""
    delimiter = dialect.delimiter
    rows = []
    for number, text in lines:
        cells = _unquoted(text, delimiter, number) if dialect.is_quoted else _literal(text, delimiter)
        if cells:
            rows.append(Line(number, cells))
    return rows


def whole_number(cell: str) -> int | None:
    match = _WHOLE_NUMBER.fullmatch(cell)
    return None if match is None else int(match[1])


def has_quoted_comma(cells: list[str]) -> bool:
    """Whether a spreadsheet's quoted cell was cut in two, because the file's quotes are taken literally."""
    return bool(_QUOTED_WITH_COMMA.search(",".join(cells)))


def _literal(text: str, delimiter: str) -> list[str]:
    return _trimmed(text.split(delimiter))


def _unquoted(text: str, delimiter: str, number: int) -> list[str]:
    try:
        return _trimmed(next(csv.reader([text], delimiter=delimiter, skipinitialspace=True)))
    except csv.Error as error:
        raise BadFile(f"this is not CSV: {error}", number) from None


def _trimmed(cells: list[str]) -> list[str]:
    # No row of either file ends in an empty cell, but spreadsheets add them.
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_quoted(lines: list[tuple[int, str]], delimiter: str, widths: Collection[int]) -> bool:
    """Whether the quotes are a spreadsheet's. To the original server a quote is an ordinary character."""
    if delimiter != ",":
        return True
    rows = [(number, _literal(text, delimiter)) for number, text in lines]
    data = [(number, cells) for number, cells in rows if len(cells) in widths] or rows
    with_quotes = [(number, cell) for number, cells in data for cell in cells if '"' in cell]
    if not with_quotes:
        return any(cells and cells[0].startswith('"') for _, cells in rows[:PREAMBLE_LINES])
    if not all(_QUOTED.fullmatch(cell) for _, cell in with_quotes):
        return False
    bare = [cells for _, cells in data if any(cell and cell[0] != '"' and whole_number(cell) is None for cell in cells)]
    if not bare or (len(data) > 2 and bare == [data[0][1]]):
        return True
    # A spreadsheet that quotes only when it must leaves a cell like "word" alone.
    if any('""' not in cell[1:-1] for _, cell in with_quotes):
        return False
    cause = "these quotes may be a spreadsheet's or part of the text; say which with --quotes csv or --quotes literal"
    raise BadFile(cause, with_quotes[0][0])
