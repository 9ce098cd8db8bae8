"""A class list's rows, and the bounds on them, whatever kind of file they come from."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from chesssrv import limits
from chesssrv.formats.findings import BadFile

TOO_MANY_ROWS = f"a list has at most {limits.CLASS_ROWS} rows"
NOT_A_WORKBOOK = "this is no workbook that can be read; save it as plain text (CSV), or as .xlsx without a password"
MOST_ROWS = limits.CLASS_ROWS + 100
"""Reading stops here. The exact limit is for people, and is checked once titles and headers are known."""
MOST_ROWS_WITH_EMPTY_ONES = 1_100_000
"""A spreadsheet has 1,048,576 rows, and may save them all."""


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_hidden: bool = False
    follows_gap: bool = False
    """Whether an empty row parts it from the rows above."""
    has_open_quote: bool = False

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def tidy_rows(rows: Iterable[Row]) -> list[Row]:
    """Return the rows that are not empty, without empty cells at their ends."""
    kept = []
    for row in rows:
        cells = row.cells
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > limits.CLASS_COLUMNS:
            raise BadFile(f"a list has at most {limits.CLASS_COLUMNS} columns", row.number)
        if cells:
            kept.append(row._replace(cells=list(map(_cut_short, cells))))
        if len(kept) > MOST_ROWS:
            raise BadFile(TOO_MANY_ROWS)
    return kept


def with_gaps_marked(rows: list[Row]) -> list[Row]:
    marked = rows[:1]
    for above, row in pairwise(rows):
        marked.append(row._replace(follows_gap=row.number > above.number + 1))
    return marked


def _cut_short(cell: str) -> str:
    """A long cell is no fault in a column of remarks. As a name or a password, what is left is still too long."""
    if len(cell) <= limits.CLASS_CELL_CHARACTERS:
        return cell
    return cell[: limits.CLASS_CELL_CHARACTERS] + "…"
