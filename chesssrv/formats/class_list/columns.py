"""Works out what each column of a class list holds, and says so if that is only a guess."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from chesssrv.formats.class_list.headings import PLAIN_NAMES, Meaning, key_of, meaning_of, words_of
from chesssrv.formats.class_list.table import HEADER_WITHIN, Row
from chesssrv.formats.findings import BadFile

_PLAIN_LIST = (Meaning.NAME, Meaning.PASSWORD, Meaning.REAL)
_PERSONAL = (Meaning.FIRST, Meaning.LAST, Meaning.FULL)
_CLASS_LABEL = re.compile(r"(?:(?:class|klasse|year|grade|form|y)\s?)?\d{1,2}[\s./-]?[a-z]?", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{1,4}(?: [\d:]+)?")
_EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.[^\W\d]{2,}")


@dataclass(frozen=True)
class Layout:
    columns: tuple[Meaning, ...]
    first_row: int = 0
    """The index of the first row that holds a person. Those before it are a header, and any titles above that."""
    doubt: str = ""
    """Why this is only a guess, if it is."""

    @property
    def has_header(self) -> bool:
        return self.first_row > 0


def guess_layout(rows: Sequence[Row], has_header: bool | None = None) -> Layout:
    """Go by the header if there is one. A list without is name, password and real name, unless it looks otherwise."""
    header = _find_header(rows)
    if has_header is False:
        return _layout_by_cells(rows)
    if header is not None:
        return _layout_under_header(rows, header)
    if has_header or _may_be_header(rows):
        layout = _layout_by_cells(rows[1:] or rows)
        width = max(len(row.cells) for row in rows)
        return Layout(layout.columns[:width], first_row=1, doubt=layout.doubt if has_header else _header_doubt(rows))
    return _layout_by_cells(rows)


def chosen_layout(rows: Sequence[Row], columns: Sequence[Meaning], has_header: bool | None) -> Layout:
    """Return the layout with a person's own choice of columns, and of a header unless `has_header` is None."""
    guess = guess_layout(rows, has_header)
    is_in_doubt = has_header is None and guess.has_header and _find_header(rows) is None
    return Layout(tuple(columns), guess.first_row, _header_doubt(rows) if is_in_doubt else "")


def check_columns(columns: Sequence[Meaning]) -> None:
    if Meaning.NAME not in columns and not any(one in columns for one in _PERSONAL):
        raise BadFile("the list needs a column called name, or first and last names")
    for meaning in (Meaning.PASSWORD, Meaning.FULL, Meaning.REAL):
        if columns.count(meaning) > 1:
            raise BadFile(f"only one column can be taken for {meaning}")
    if columns.count(Meaning.NAME) > 1 and set(columns) - {Meaning.NAME, Meaning.SKIP}:
        raise BadFile("with several names on a row, there can be no other columns")


def _find_header(rows: Sequence[Row]) -> int | None:
    return next(
        (at for at, row in enumerate(rows[:HEADER_WITHIN]) if _is_header(row.cells, is_first_row=at == 0)), None
    )


def _header_doubt(rows: Sequence[Row]) -> str:
    return f"row {rows[0].number} may be a header or a pupil"


def _is_header(cells: list[str], *, is_first_row: bool) -> bool:
    known = [meaning for meaning in map(meaning_of, cells) if meaning is not None]
    if set(known) <= {Meaning.SKIP}:
        return False
    if len(known) > 1:
        return True
    # One such word may as well be somebody's name or password, unless it stands where neither could.
    heading = next(cell for cell in cells if meaning_of(cell))
    if key_of(heading) in ("name", "names", "username", "realname", "fullname", "firstname", "lastname"):
        return True
    return is_first_row and heading == cells[0]


def _layout_under_header(rows: Sequence[Row], at: int) -> Layout:
    headings, body = rows[at].cells, rows[at + 1 :]
    columns = [meaning_of(heading) or Meaning.SKIP for heading in headings]
    plain = [index for index, heading in enumerate(headings) if key_of(heading) in PLAIN_NAMES]
    for index in plain:
        columns[index] = _meaning_of_plain_name(headings[index], columns)
    seen, doubt = set[str | None](), ""
    for index, meaning in enumerate(columns):
        # "Preferred forename" repeats "Legal forename", but a last name may come in two different parts.
        kind = key_of(headings[index]) if meaning == Meaning.LAST else meaning
        holds_addresses = meaning != Meaning.PASSWORD and _most(_column(body, index), _EMAIL.fullmatch)
        if kind in seen or holds_addresses:
            columns[index] = Meaning.SKIP
        else:
            seen.add(kind)
    if len(headings) == 1 and body and all(len(row.cells) == 2 for row in body):
        return Layout((Meaning.LAST, Meaning.FIRST), at + 1, "each row has two cells, under one heading")
    if _hides_a_pupil(rows[:at], headings):
        doubt = f"the rows above row {rows[at].number} may be titles or pupils"
    return Layout(tuple(columns), at + 1, doubt)


def _meaning_of_plain_name(heading: str, columns: list[Meaning]) -> Meaning:
    """A heading such as "Name" or "Nom" means whatever the other columns leave."""
    if (Meaning.FIRST in columns) != (Meaning.LAST in columns):
        return Meaning.LAST if Meaning.FIRST in columns else Meaning.FIRST
    # Under "Student name", two pupils may have the same.
    is_bare = "".join(words_of(heading)) in PLAIN_NAMES
    return Meaning.NAME if is_bare and columns.count(Meaning.NAME) == 1 else Meaning.FULL


def _hides_a_pupil(above: Sequence[Row], headings: list[str]) -> bool:
    """Whether the rows above a one-word header could be people, and that word somebody's name."""
    return len(headings) == 1 and len(above) > 1 and all(_is_personal_name(row.cells[0]) for row in above)


def _may_be_header(rows: Sequence[Row]) -> bool:
    """Whether the first row, which is no header that we know, has a heading's word or is unlike all the others."""
    first, others = rows[0].cells, rows[1:]
    if any(meaning_of(cell) and (index == 0 or not cell.islower()) for index, cell in enumerate(first)):
        return True
    if len(others) < 2:
        return False
    for index, cell in enumerate(first):
        below = _column(others, index)
        has_digits_below = below and all(re.search(r"[\d@]", one) for one in below)
        if has_digits_below and _is_personal_name(cell):
            return True
    if all(_is_personal_name(name) and " " in name for name in _column(others, 0)):
        return " " not in first[0] or not _is_personal_name(first[0])
    return False


def _layout_by_cells(rows: Sequence[Row]) -> Layout:
    width = max(len(row.cells) for row in rows)
    columns = [_column(rows, index) for index in range(width)]
    personal = [index for index in range(width) if _most(columns[index], _is_personal_name)]
    if len(rows) == 1 and width > 2 and len(personal) == width:
        return Layout((Meaning.NAME,) * width, doubt="this may be one person's row, or a list of names on one line")
    if _most(columns[0], _EMAIL.fullmatch):
        doubt = "the first column holds e-mail addresses, which everyone would see as names"
    elif width > 1 and 1 in personal:
        doubt = "the second column may hold names or passwords"
    elif width > 1 and _is_other_data(columns[1]):
        doubt = "the second column does not look like passwords"
    else:
        return Layout(_PLAIN_LIST)
    guess = [Meaning.SKIP] * width
    if len(personal) > 1 and not _most(columns[personal[0]], lambda name: " " in name):
        guess[personal[0]], guess[personal[1]] = Meaning.LAST, Meaning.FIRST
    else:
        guess[personal[0] if personal else 0] = Meaning.NAME
    return Layout(tuple(guess), doubt=doubt)


def _is_other_data(cells: list[str]) -> bool:
    return any(_most(cells, pattern.fullmatch) for pattern in (_EMAIL, _DATE, _CLASS_LABEL))


def _is_personal_name(text: str) -> bool:
    """Whether it is letters only, and written as names are: each word with a capital, or as in "van der Berg"."""
    words = re.findall(r"[^\W\d_]+", text)
    if not words or re.search(r"[^\w\s.,'\u2019\u0300-\u036f-]|[\d_]", text):
        return False
    return not words[-1][0].islower()


def _column(rows: Sequence[Row], index: int) -> list[str]:
    return [row.cells[index] for row in rows if index < len(row.cells) and row.cells[index]]


def _most(cells: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(1 for cell in cells if test(cell)) > len(cells)
