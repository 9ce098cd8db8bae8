"""Works out what each column of a class list holds, and says so if that is only a guess."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

from chesssrv.formats.class_list.cells import CLASS_LABEL, DATE, EMAIL, NUMBER, is_login, is_personal_name
from chesssrv.formats.class_list.headings import (
    ALSO_PEOPLES_NAMES,
    PERSONAL,
    PLAIN_NAMES,
    SECOND_PARTS,
    Meaning,
    is_label,
    key_of,
    meaning_of,
    mentions_a_group,
    words_of,
)
from chesssrv.formats.class_list.rows import Row
from chesssrv.formats.findings import BadFile

_HEADER_WITHIN = 15
"""A header may have a few rows of title above it."""
_PLAIN_LIST = (Meaning.NAME, Meaning.PASSWORD, Meaning.REAL)
_SURE_HEADINGS = ("name", "names", "username", "realname", "fullname", "firstname", "lastname")
_PASSWORD = re.compile(r"[^\s\d]*\d\S*")
_NAME_AND_EMAIL = re.compile(r"[^<]*<[^@]+@.+>")
_NAME_IN_A_HEADING = re.compile(r"name|nom(?!in)|naam|navn|namn|nimi")


class Likeness(IntEnum):
    """How much a sheet looks like a list of people."""

    NONE = auto()
    LIKELY = auto()
    SURE = auto()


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


def likeness_to_a_list(rows: Sequence[Row]) -> Likeness:
    header = _find_header(rows)
    if header is None:
        if 2 * sum(_is_plain_row(row.cells) and is_login(row.cells[0]) for row in rows) > len(rows):
            return Likeness.SURE
        named = sum(any(map(is_personal_name, row.cells)) or is_login(row.cells[0]) for row in rows)
        return Likeness.LIKELY if named > 1 and 2 * named > len(rows) else Likeness.NONE
    headings, body = rows[header].cells, rows[header + 1 :]
    if not body:
        return Likeness.NONE
    # A cover may have a row such as "Name, Chess club", with more labels below it.
    is_cover = len(headings) == 2 and meaning_of(headings[1]) is None and not _most(_column(body, 0), _is_whole_name)
    return Likeness.LIKELY if is_cover else Likeness.SURE


def check_columns(columns: Sequence[Meaning]) -> None:
    if Meaning.NAME not in columns and not any(one in columns for one in PERSONAL):
        raise BadFile("the list needs a column called name, or first and last names")
    for meaning in (Meaning.PASSWORD, Meaning.FULL, Meaning.REAL):
        if columns.count(meaning) > 1:
            raise BadFile(f"only one column can be taken for {meaning}")
    if columns.count(Meaning.NAME) > 1 and set(columns) - {Meaning.NAME, Meaning.SKIP}:
        raise BadFile("with several names on a row, there can be no other columns")


def _find_header(rows: Sequence[Row]) -> int | None:
    """Return the index of the row with the most headings that matter. A title above it may have one of them too."""
    found: dict[tuple[str | None, ...], int] = {}
    for at, row in enumerate(rows[:_HEADER_WITHIN]):
        if _is_header(row, rows[:at]):
            # Of a header that is repeated, the first counts.
            found.setdefault(tuple(key for cell in row.cells if (key := key_of(cell))), at)

    def rank(at: int) -> tuple[int, ...]:
        cells = rows[at].cells
        known = sum(meaning_of(cell) is not None for cell in cells)
        has_digits = any(re.search(r"\d", cell) for cell in cells)
        return len(_useful_headings(cells)), known, known == len(cells), rows[at].follows_gap, not has_digits

    return max(found.values(), key=rank, default=None)


def _useful_headings(cells: list[str]) -> list[str]:
    return [cell for cell in cells if meaning_of(cell) not in (None, Meaning.SKIP)]


def _header_doubt(rows: Sequence[Row]) -> str:
    return f"row {rows[0].number} may be a header or a pupil"


def _is_header(row: Row, above: Sequence[Row]) -> bool:
    cells = row.cells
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
    if key_of(useful[0]) in ALSO_PEOPLES_NAMES:
        return False
    if not above:
        return useful[0] == cells[0]
    are_titles = row.follows_gap or all(_is_title(one.cells[0]) for one in above)
    return are_titles and not is_login(useful[0])


def _is_title(text: str) -> bool:
    return not is_login(text) and (mentions_a_group(text) or is_label(text) or not is_personal_name(text))


def _is_plain_row(cells: list[str]) -> bool:
    """Whether it is clearly a name and a password."""
    return len(cells) in (2, 3) and bool(_PASSWORD.fullmatch(cells[1])) and not _is_other_data(cells[1:2])


def _layout_under_header(rows: Sequence[Row], at: int) -> Layout:
    headings, body = rows[at].cells, rows[at + 1 :]
    body = [row for row in body if not row.is_hidden]
    if len(headings) == 1 and _are_names_cut_in_two(body):
        return Layout((Meaning.LAST, Meaning.FIRST), at + 1, "each row has two cells, under one heading")
    columns = [meaning_of(heading) or Meaning.SKIP for heading in headings]
    for index, heading in enumerate(headings):
        if key_of(heading) in PLAIN_NAMES:
            columns[index] = _meaning_of_plain_name(index, heading, columns, body)
    for index in range(len(columns)):
        if columns[index] != Meaning.SKIP and _is_needless(index, columns, headings, body):
            columns[index] = Meaning.SKIP
    doubt = ""
    if (half := _other_half_of_names(columns, headings, body)) is not None:
        doubt = f"the column {headings[half]!r} may hold a part of the names"
        missing = Meaning.LAST if Meaning.FIRST in columns else Meaning.FIRST
        columns = [Meaning.LAST if meaning == Meaning.NAME else meaning for meaning in columns]
        columns[half] = missing
    if Meaning.FIRST in columns and Meaning.LAST in columns:
        # Further cells are then columns without a heading, and no name that a comma has cut in two.
        columns += [Meaning.SKIP] * (max(len(row.cells) for row in rows) - len(columns))
    if _hides_a_pupil(rows[:at], headings):
        doubt = f"the rows above row {rows[at].number} may be titles or pupils"
    return Layout(tuple(columns), at + 1, doubt)


def _are_names_cut_in_two(body: Sequence[Row]) -> bool:
    """Whether they are "Last, First" without quotes, apart from totals and titles."""
    widths = [len(row.cells) for row in body if not re.search(r"\d", row.cells[-1])]
    return bool(widths) and 2 * widths.count(2) >= len(widths)


def _is_needless(index: int, columns: list[Meaning], headings: list[str], body: Sequence[Row]) -> bool:
    """Whether a column repeats another, or holds masked passwords, or e-mail addresses beside proper names."""
    meaning, cells = columns[index], _column(body, index)
    others = [at for at in range(len(columns)) if at != index]
    if meaning in (Meaning.FIRST, Meaning.LAST):
        # A whole name needs no part added, unless it has both and they can take its place.
        is_alone = not (Meaning.FIRST in columns and Meaning.LAST in columns)
        wholes = [at for at in others if columns[at] == Meaning.FULL and is_alone][:1]
        if any(_holds_more(body, at, index) for at in wholes):
            return True
    if meaning == Meaning.LAST and (key := key_of(headings[index])) in SECOND_PARTS:
        lasts = [at for at in others if columns[at] == Meaning.LAST][:1]
        return key in map(key_of, headings[:index]) or any(_holds_more(body, at, index) for at in lasts)
    twins = [at for at in others if columns[at] == meaning and key_of(headings[at]) not in SECOND_PARTS]
    # A column such as "Preferred surname" is filled for only a few. A "Second name" beside a surname is a middle name.
    if twins and (twins[0] < index or 2 * len(cells) <= len(body) or key_of(headings[index]) == "secondname"):
        return True
    if meaning == Meaning.PASSWORD:
        return _most(cells, lambda cell: set(cell) == {"*"})
    return any(columns[at] in PERSONAL for at in others) and _most(cells, EMAIL.fullmatch)


def _holds_more(body: Sequence[Row], whole: int, part: int) -> bool:
    """Whether one column mostly has the other's words and more, as "Ito, Ken" has beside "Ken", or is "Last, First"."""
    pairs = [(row.cell(whole), row.cell(part)) for row in body if row.cell(whole) and row.cell(part)]
    pairs = [(one, other) for one, other in pairs if not NUMBER.fullmatch(other)]
    holding = sum("," in one or set(words_of(one)) > set(words_of(other)) for one, other in pairs)
    return 2 * holding > len(pairs)


def _meaning_of_plain_name(index: int, heading: str, columns: list[Meaning], body: Sequence[Row]) -> Meaning:
    """A heading such as "Name" or "Nom" means whatever the other columns leave."""
    if (Meaning.FIRST in columns) != (Meaning.LAST in columns):
        given, other = (Meaning.FIRST, Meaning.LAST) if Meaning.FIRST in columns else (Meaning.LAST, Meaning.FIRST)
        return Meaning.FULL if _holds_more(body, index, columns.index(given)) else other
    # Under "Student name", two pupils may have the same.
    is_bare = "".join(words_of(heading)) in PLAIN_NAMES
    return Meaning.NAME if is_bare and columns.count(Meaning.NAME) == 1 else Meaning.FULL


def _other_half_of_names(columns: list[Meaning], headings: list[str], body: Sequence[Row]) -> int | None:
    """If the known headings give only half a name, return a column with an unknown one that may hold the rest."""
    known = [index for index, meaning in enumerate(columns) if meaning == Meaning.NAME or meaning in PERSONAL]
    meanings = {columns[index] for index in known}
    if len(meanings) != 1 or Meaning.FULL in meanings:
        return None
    unknown = [
        index
        for index, heading in enumerate(headings)
        if meaning_of(heading) is None and _most(_column(body, index), is_personal_name)
    ]
    likely = [index for index in unknown if _NAME_IN_A_HEADING.search("".join(words_of(headings[index])))]
    if Meaning.NAME not in meanings:
        return min(likely or unknown, key=lambda index: abs(index - known[0]), default=None)
    if likely and key_of(headings[known[0]]) in PLAIN_NAMES:
        halves = _column(body, known[0]), _column(body, likely[0])
        if all(_most(cells, _is_one_word_name) and 2 * len(set(cells)) > len(cells) for cells in halves):
            return likely[0]
    return None


def _hides_a_pupil(above: Sequence[Row], headings: list[str]) -> bool:
    """Whether the rows above a one-word header could be people, and that word somebody's name."""
    return len(headings) == 1 and len(above) > 1 and all(is_personal_name(row.cells[0]) for row in above)


def _may_be_header(rows: Sequence[Row]) -> bool:
    """Whether the first row, which is no header that we know, has a heading's word or is unlike all the others."""
    first, others = rows[0].cells, rows[1:]
    if _is_plain_row(first) or (is_login(first[0]) and meaning_of(first[0]) is None):
        return False
    if any(meaning_of(cell) and (index == 0 or not cell.islower()) for index, cell in enumerate(first)):
        return True
    if len(others) < 2:
        return False
    for index, cell in enumerate(first):
        below = _column(others, index)
        has_digits_below = below and all(re.search(r"[\d@]", one) for one in below)
        if has_digits_below and is_personal_name(cell):
            return True
    if all(map(_is_whole_name, _column(others, 0))):
        # With a digit it is a title, which is left out like any other.
        return not _is_whole_name(first[0]) and not re.search(r"\d", first[0])
    return False


def _layout_by_cells(rows: Sequence[Row]) -> Layout:
    width = max(len(row.cells) for row in rows)
    columns = [_column(rows, index) for index in range(width)]
    personal = [index for index in range(width) if _most(columns[index], is_personal_name)]
    if len(rows) == 1 and width > 2 and len(personal) == width:
        return Layout((Meaning.NAME,) * width, doubt="this may be one person's row, or a list of names on one line")
    if _most(columns[0], EMAIL.fullmatch):
        doubt = "the first column holds e-mail addresses, which everyone would see as names"
    elif 1 in personal and _most(columns[0], is_login):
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
    if not _most(columns[1], _is_one_word_name):
        guess = [Meaning.NAME, Meaning.FULL]
    elif len(columns) > 2 and _most(columns[2], _is_one_word_name):
        guess = [Meaning.NAME, Meaning.FIRST, Meaning.LAST]
    else:
        return Layout(_PLAIN_LIST)
    guess += [Meaning.SKIP] * (len(columns) - len(guess))
    return Layout(tuple(guess), doubt="the second column may hold names or passwords")


def _is_other_data(cells: list[str]) -> bool:
    return any(_most(cells, pattern.fullmatch) for pattern in (EMAIL, _NAME_AND_EMAIL, DATE, CLASS_LABEL))


def _is_class_column(names: list[str], cells: list[str]) -> bool:
    """Whether a few values recur beside whole names."""
    return bool(cells) and 2 * len(set(cells)) <= len(cells) and _most(names, lambda name: " " in name)


def _is_one_word_name(text: str) -> bool:
    return " " not in text and is_personal_name(text)


def _is_whole_name(text: str) -> bool:
    return " " in text and is_personal_name(text)


def _column(rows: Sequence[Row], index: int) -> list[str]:
    return [row.cells[index] for row in rows if index < len(row.cells) and row.cells[index]]


def _most(cells: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(1 for cell in cells if test(cell)) > len(cells)
