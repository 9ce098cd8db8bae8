"""Works out what each column of a class list holds, and says so if that is only a guess."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from chesssrv.formats.class_list.headings import PLAIN_NAMES, Meaning, key_of, meaning_of, words_of
from chesssrv.formats.class_list.rows import Row
from chesssrv.formats.findings import BadFile

_HEADER_WITHIN = 15
"""A header may have a few rows of title above it."""
_PLAIN_LIST = (Meaning.NAME, Meaning.PASSWORD, Meaning.REAL)
_PERSONAL = (Meaning.FIRST, Meaning.LAST, Meaning.FULL)
_CLASS_LABEL = re.compile(r"(?:(?:class|klasse|year|grade|form|y)\s?)?\d{1,2}[\s./-]?[a-z]?", re.IGNORECASE)
_SURE_HEADINGS = ("name", "names", "username", "realname", "fullname", "firstname", "lastname")
_ALSO_PEOPLES_NAMES = ("nick", "ad", "adi", "ime", "meno", "neve")
_PASSWORD = re.compile(r"[^\s\d]*\d\S*")
_DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{1,4}(?: [\d:]+)?")
_EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.[^\W\d]{2,}")
_NAME_AND_EMAIL = re.compile(r"[^<]*<[^@]+@.+>")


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
    """Return the index of the row with the most headings that matter. A title above it may have one of them too."""
    found = [at for at in range(min(len(rows), _HEADER_WITHIN)) if _is_header(rows[at].cells, rows[:at])]
    return max(found, key=lambda at: len(_useful_headings(rows[at].cells)), default=None)


def _useful_headings(cells: list[str]) -> list[str]:
    return [cell for cell in cells if meaning_of(cell) not in (None, Meaning.SKIP)]


def _header_doubt(rows: Sequence[Row]) -> str:
    return f"row {rows[0].number} may be a header or a pupil"


def _is_header(cells: list[str], above: Sequence[Row]) -> bool:
    useful = _useful_headings(cells)
    if not useful or _is_plain_row(cells):
        return False
    if any(key_of(cell) in _SURE_HEADINGS for cell in useful):
        return True
    # Any other heading may as well be somebody's name or password, as in "Nick" or "student,password".
    if above and _is_plain_row(above[0].cells):
        return False
    if sum(meaning_of(cell) is not None for cell in cells) > 1:
        return True
    return not above and useful[0] == cells[0] and key_of(cells[0]) not in _ALSO_PEOPLES_NAMES


def _is_plain_row(cells: list[str]) -> bool:
    """Whether it is clearly a name and a password."""
    return len(cells) in (2, 3) and bool(_PASSWORD.fullmatch(cells[1])) and not _is_other_data(cells[1:2])


def _layout_under_header(rows: Sequence[Row], at: int) -> Layout:
    headings, body = rows[at].cells, rows[at + 1 :]
    if len(headings) == 1 and body and all(len(row.cells) == 2 for row in body):
        return Layout((Meaning.LAST, Meaning.FIRST), at + 1, "each row has two cells, under one heading")
    columns = [meaning_of(heading) or Meaning.SKIP for heading in headings]
    for index, heading in enumerate(headings):
        if key_of(heading) in PLAIN_NAMES:
            columns[index] = _meaning_of_plain_name(heading, columns)
    for index in range(len(columns)):
        if _is_needless(index, columns, headings, _column(body, index)):
            columns[index] = Meaning.SKIP
    if Meaning.FIRST in columns and Meaning.LAST in columns:
        # Further cells are then columns without a heading, and no name that a comma has cut in two.
        columns += [Meaning.SKIP] * (max(len(row.cells) for row in rows) - len(columns))
    if _hides_a_pupil(rows[:at], headings):
        return Layout(tuple(columns), at + 1, f"the rows above row {rows[at].number} may be titles or pupils")
    return Layout(tuple(columns), at + 1)


def _is_needless(index: int, columns: list[Meaning], headings: list[str], cells: list[str]) -> bool:
    """Whether a column repeats an earlier one, or holds masked passwords, or e-mail addresses beside proper names."""
    meaning = columns[index]
    if meaning == Meaning.LAST:
        # A last name may come in two different parts.
        return key_of(headings[index]) in map(key_of, headings[:index])
    if meaning in columns[:index]:
        return True
    if meaning == Meaning.PASSWORD:
        return _most(cells, lambda cell: set(cell) == {"*"})
    has_other_names = any(one in _PERSONAL for one in columns[:index] + columns[index + 1 :])
    return has_other_names and _most(cells, _EMAIL.fullmatch)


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
    if _is_plain_row(first) or (_is_login(first[0]) and meaning_of(first[0]) is None):
        return False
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
    elif 1 in personal and _most(columns[0], _is_login):
        return _layout_after_logins(columns)
    elif 1 in personal:
        doubt = "the second column may hold names or passwords"
    elif width > 1 and (_is_other_data(columns[1]) or _is_class_column(columns[0], columns[1])):
        doubt = "the second column does not look like passwords"
    else:
        return Layout(_PLAIN_LIST)
    guess = [Meaning.SKIP] * width
    if len(personal) > 1 and not _most(columns[personal[0]], lambda name: " " in name):
        guess[personal[0]], guess[personal[1]] = Meaning.LAST, Meaning.FIRST
    else:
        guess[personal[0] if personal else 0] = Meaning.NAME
    return Layout(tuple(guess), doubt=doubt)


def _layout_after_logins(columns: list[list[str]]) -> Layout:
    """Beside a login, one word with a capital is a password. Two, in one column or in two, may be a name."""

    def is_one_word(cell: str) -> bool:
        return " " not in cell and _is_personal_name(cell)

    if not _most(columns[1], is_one_word):
        guess = [Meaning.NAME, Meaning.FULL]
    elif len(columns) > 2 and _most(columns[2], is_one_word):
        guess = [Meaning.NAME, Meaning.FIRST, Meaning.LAST]
    else:
        return Layout(_PLAIN_LIST)
    guess += [Meaning.SKIP] * (len(columns) - len(guess))
    return Layout(tuple(guess), doubt="the second column may hold names or passwords")


def _is_other_data(cells: list[str]) -> bool:
    return any(_most(cells, pattern.fullmatch) for pattern in (_EMAIL, _NAME_AND_EMAIL, _DATE, _CLASS_LABEL))


def _is_class_column(names: list[str], cells: list[str]) -> bool:
    """Whether a few values recur beside whole names."""
    return bool(cells) and 2 * len(set(cells)) <= len(cells) and _most(names, lambda name: " " in name)


def _is_login(text: str) -> bool:
    return text[:1].islower() and " " not in text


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
