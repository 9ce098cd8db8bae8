"""Writing CSV so that a spreadsheet takes nobody's text for a formula, a number or a date."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NOT_TAKEN_AS_TEXT = re.compile(
    rf"\s*[=+\-@].*|\W*\d[\W\d]*(e[+-]?\d+|[ap]m?)?|true|false|\d+\W?{_MONTH}\W?\d*|{_MONTH}\W?\d[\W\d]*",
    re.IGNORECASE | re.DOTALL,
)


def to_csv(rows: Iterable[Sequence[str | float]]) -> str:
    """Return the rows as CSV with a byte-order mark, without which Excel spoils accents."""
    stream = io.StringIO()
    guarded = ([_guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC).writerows(guarded)
    return "\ufeff" + stream.getvalue()


def unguarded(cell: str) -> str:
    """Remove the apostrophe that `to_csv` puts before such text."""
    return cell[1:] if cell.startswith("'") and _NOT_TAKEN_AS_TEXT.fullmatch(cell[1:]) else cell


def _guarded(text: str) -> str:
    return f"'{text}" if _NOT_TAKEN_AS_TEXT.fullmatch(text) else text
