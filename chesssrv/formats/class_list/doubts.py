"""Finds the rows of a class list that may be no pupil, such as totals, footers and the titles of groups.

A row is judged by its shape beside the others: how its name is written, and whether its other cells are like theirs.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from itertools import dropwhile, takewhile

from chesssrv.formats.class_list import cells
from chesssrv.formats.class_list.columns import Layout
from chesssrv.formats.class_list.headings import PERSONAL, Meaning, is_label, mentions_a_group, mentions_a_pupil
from chesssrv.formats.class_list.rows import Row


class Doubt(StrEnum):
    HIDDEN = "It is hidden in the workbook."
    NO_NAME = "It has no name."
    FIGURES = "It has figures or signs where the others have a name."
    LABEL = "It reads like a heading or a total."
    SENTENCE = "It is not written as the other names are."
    SHORT = "It has only one part of a name, where the others have more."
    UNLIKE = "It has a number where the others have text."
    EMPTY = "It lacks the cells that the others have."
    APART = "It stands apart, below the list."


_MOST_FOOTER_ROWS = 3
_MOST_TOTALS = 8


class _Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    DATE = auto()
    EMAIL = auto()
    LOGIN = auto()
    CODE = auto()
    WORD = auto()
    WORDS = auto()


@dataclass(frozen=True)
class _Shape:
    row: Row
    parts: list[str]
    """The cells of its name."""
    is_split: bool
    """Whether it has both a first and a last name."""
    has_figures: bool

    @property
    def name(self) -> str:
        return " ".join(self.parts)


def find_doubts(body: Sequence[Row], layout: Layout) -> dict[int, Doubt]:
    """Return why each doubtful row is so, by its number."""
    doubts = {row.number: Doubt.HIDDEN for row in body if row.is_hidden}
    shown = [row for row in body if not row.is_hidden]
    if shown and layout.columns.count(Meaning.NAME) <= 1:
        doubts |= _Judge(shown, layout).doubts()
    return doubts


class _Judge:
    def __init__(self, rows: Sequence[Row], layout: Layout) -> None:
        self._layout = layout
        self._name_columns = _name_columns(rows, layout.columns)
        self._shapes = [self._shape_of(row) for row in rows]
        named = [shape for shape in self._shapes if shape.parts]
        plain = [shape for shape in named if not shape.has_figures]
        self._are_figures_odd = _are_figures_odd(named)
        self._peers = plain if self._are_figures_odd else named
        self._plain_names = {shape.name for shape in plain}
        self._is_split = 3 * sum(shape.is_split for shape in self._peers) >= max(len(self._peers), 1)
        self._usual = self._usual_kinds()
        self._expected = self._expected_columns()
        self._values = {index: Counter(row.cell(index) for row in rows) for index in self._usual}
        # How names are written here is best seen in the rows whose other cells speak for them.
        self._models = [shape for shape in self._peers if self._has_alike_cell(shape.row)] or self._peers
        self._are_personal = 3 * sum(cells.is_personal_name(shape.name) for shape in self._models) >= len(self._models)
        self._are_whole = self._all_but_a_few(lambda shape: not _is_one_word(shape.name))
        self._have_commas = self._all_but_a_few(lambda shape: "," in shape.name)
        self._have_small_letters = self._all_but_a_few(lambda shape: not shape.name.isupper())

    def doubts(self) -> dict[int, Doubt]:
        doubts = {shape.row.number: doubt for shape in self._shapes if (doubt := self._doubt(shape))}
        if self._layout.has_header:
            doubts |= dict.fromkeys(self._footer(doubts), Doubt.APART)
        return doubts

    def _doubt(self, shape: _Shape) -> Doubt | None:
        row, columns = shape.row, self._layout.columns
        if not any(row.cell(index) for index, meaning in enumerate(columns) if meaning != Meaning.SKIP):
            return Doubt.NO_NAME
        if self._has_password(row) or not any(row.cell(index) for index in _login_and_name_columns(columns)):
            return None
        is_alike, missing = self._has_alike_cell(row), self._count_missing(row)
        if any(map(cells.has_colon, shape.parts)) or self._has_odd_figures(shape, is_alike):
            return Doubt.FIGURES
        if not cells.is_login(shape.name) and is_label(shape.name):
            return Doubt.LABEL
        if missing and mentions_a_pupil(shape.name):
            return Doubt.LABEL
        if is_alike:
            return None
        # A title seldom fills both cells of a name, so such a row may lack one more.
        return self._doubt_of_name(shape) or (Doubt.EMPTY if missing > shape.is_split else self._doubt_of_numbers(row))

    def _doubt_of_name(self, shape: _Shape) -> Doubt | None:
        """Judge a name that no other cell speaks for."""
        if self._is_split and not shape.is_split:
            return Doubt.SHORT
        if self._have_commas and "," not in shape.name:
            return Doubt.SENTENCE
        if not self._are_personal:
            return None
        # Without a header, a login is in its place, and that the first row is a pupil's has been settled.
        is_settled = not self._layout.has_header and (shape is self._shapes[0] or cells.is_login(shape.name))
        if self._are_whole and _is_one_word(shape.name) and not is_settled:
            return Doubt.SHORT
        if mentions_a_group(shape.name):
            return Doubt.LABEL
        is_shouted = self._are_whole and self._have_small_letters and not shape.is_split and shape.name.isupper()
        return Doubt.SENTENCE if is_shouted or any(map(cells.is_sentence, shape.parts)) else None

    def _doubt_of_numbers(self, row: Row) -> Doubt | None:
        texts = (index for index, kind in self._usual.items() if kind != _Kind.NUMBER and not self._is_password(index))
        return Doubt.UNLIKE if any(_kind_of(row.cell(index)) == _Kind.NUMBER for index in texts) else None

    def _footer(self, doubts: dict[int, Doubt]) -> list[int]:
        """Return the rows at the end that would pass for pupils, were they not cut off from the list."""
        tail = list(takewhile(lambda shape: not self._has_alike_cell(shape.row), reversed(self._shapes)))[::-1]
        below_doubt = dropwhile(lambda shape: shape.row.number not in doubts, tail)
        footer = [shape for shape in below_doubt if self._count_missing(shape.row)]
        footer += self._below_last_number()
        gaps = [at for at in range(1, len(self._shapes)) if self._shapes[at].row.follows_gap]
        if len(gaps) == 1 and len(self._shapes) - gaps[0] <= min(_MOST_FOOTER_ROWS, gaps[0] - 1, len(tail)):
            # What follows a title there is one more group.
            apart = takewhile(lambda shape: shape.row.number not in doubts, self._shapes[gaps[0] :])
            footer += [shape for shape in apart if not shape.is_split or self._count_missing(shape.row)]
        return [shape.row.number for shape in footer if shape.row.number not in doubts]

    def _below_last_number(self) -> list[_Shape]:
        """In a list whose first column counts its pupils, return the rows after the last that is counted."""
        numbers = [cell for shape in self._shapes if (cell := shape.row.cell(0))]
        if 0 in self._name_columns or numbers[:3] not in (["1", "2", "3"], ["1.", "2.", "3."]):
            return []
        below = takewhile(lambda shape: not shape.row.cell(0)[:1].isdigit(), reversed(self._shapes))
        return [shape for shape in below if not self._has_alike_cell(shape.row)]

    def _shape_of(self, row: Row) -> _Shape:
        filled = {index: cells.bare_name(row.cell(index)) for index in self._name_columns if row.cell(index)}
        meanings = {self._layout.columns[index] for index in filled}
        has_figures = any(cells.has_figures(part, self._layout.columns[index]) for index, part in filled.items())
        return _Shape(row, list(filled.values()), {Meaning.FIRST, Meaning.LAST} <= meanings, has_figures)

    def _has_odd_figures(self, shape: _Shape, is_alike: bool) -> bool:
        # "Tom Wit (2)" is a pupil if the list has a Tom Wit, or the rest of the row says so.
        stem = shape.name.rstrip("0123456789() ")
        is_whole = cells.is_personal_name(stem) and not _is_one_word(stem)
        is_namesake = is_whole and (is_alike or stem in self._plain_names)
        return shape.has_figures and self._are_figures_odd and not is_namesake

    def _usual_kinds(self) -> dict[int, _Kind]:
        """Return what is usually in each column beside the name, unless that is mostly empty."""
        # Titles may outnumber the pupils, but have less of a name.
        split = [shape for shape in self._peers if shape.is_split]
        usual = {}
        for index in set(range(len(self._layout.columns))) - set(self._name_columns):
            for peers in (self._peers, split):
                filled = [cell for shape in peers if (cell := shape.row.cell(index))]
                if 2 * len(filled) >= len(peers) > 0 and len(filled) >= min(len(peers), 2):
                    usual[index] = Counter(map(_kind_of, filled)).most_common(1)[0][0]
        return usual

    def _expected_columns(self) -> list[int]:
        """Return the usual columns that only a few rows lack. Many pupils may have no rating or e-mail address."""
        peers = [shape for shape in self._peers if shape.is_split or not self._is_split]
        expected = []
        for index, kind in self._usual.items():
            few = max(1, len(peers) // 5) if kind in (_Kind.NUMBER, _Kind.EMAIL) else _a_few(len(peers))
            if self._layout.columns[index] == Meaning.SKIP and sum(not one.row.cell(index) for one in peers) <= few:
                expected.append(index)
        return expected

    def _count_missing(self, row: Row) -> int:
        return sum(not row.cell(index) for index in self._expected)

    def _has_alike_cell(self, row: Row) -> bool:
        return any(self._is_alike(row, index) for index in self._usual)

    def _is_alike(self, row: Row, index: int) -> bool:
        """Whether this cell is a sign of a pupil."""
        cell = row.cell(index)
        if self._is_password(index) or _kind_of(cell) != self._usual[index]:
            return False
        if self._usual[index] != _Kind.NUMBER:
            return True
        # A total has numbers too. But it has no number of its own before its name, nor everybody's year.
        bearers = self._values[index][cell]
        return bearers == 1 if index < self._name_columns[0] else 2 * bearers > max(len(self._shapes), 2)

    def _has_password(self, row: Row) -> bool:
        """Whether it has one that cannot be a count."""
        passwords = (cell for index, cell in enumerate(row.cells) if cell and self._is_password(index))
        return any(not re.fullmatch(r"[1-9]\d{0,2}", password) for password in passwords)

    def _is_password(self, index: int) -> bool:
        return self._layout.columns[index : index + 1] == (Meaning.PASSWORD,)

    def _all_but_a_few(self, test: Callable[[_Shape], bool]) -> bool:
        others = sum(not test(shape) for shape in self._models)
        return 2 * others < len(self._models) and others <= _a_few(len(self._models))


def _login_and_name_columns(columns: Sequence[Meaning]) -> list[int]:
    return [index for index, meaning in enumerate(columns) if meaning == Meaning.NAME or meaning in PERSONAL]


def _name_columns(rows: Sequence[Row], columns: Sequence[Meaning]) -> list[int]:
    """Return the columns to judge. Personal names tell more than logins do, if the rows have them."""
    personal = [index for index, meaning in enumerate(columns) if meaning in PERSONAL]
    if Meaning.NAME in columns and 2 * sum(any(map(row.cell, personal)) for row in rows) <= len(rows):
        return [columns.index(Meaning.NAME)]
    return personal


def _are_figures_odd(named: list[_Shape]) -> bool:
    """They are not among names such as "Player 1". But a short list's footer can be longer than the list."""
    figured = [shape.name for shape in named if shape.has_figures]
    if 3 * len(figured) <= 2 * len(named) or any(shape.is_split and not shape.has_figures for shape in named):
        return True
    wordings = {re.sub(r"\d", "", name) for name in figured}
    return len(figured) < len(named) and len(figured) <= _MOST_TOTALS and 2 * len(wordings) > len(figured)


def _a_few(count: int) -> int:
    """Return how many of a list's rows could well be titles and totals."""
    return max(3, count // 3)


def _is_one_word(name: str) -> bool:
    return not re.search(r"[\s,]", name)


def _kind_of(cell: str) -> _Kind:
    if not cell:
        return _Kind.EMPTY
    for kind, pattern in ((_Kind.DATE, cells.DATE), (_Kind.NUMBER, cells.NUMBER), (_Kind.EMAIL, cells.EMAIL)):
        if pattern.fullmatch(cell):
            return kind
    if cells.is_login(cell):
        return _Kind.LOGIN
    if re.search(r"\d", cell):
        return _Kind.CODE
    return _Kind.WORDS if " " in cell else _Kind.WORD
