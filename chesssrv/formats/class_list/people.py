"""Turns a class list's rows into people, and writes their passwords out again."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.accounts.classes import ListedPerson
from chesssrv.core.accounts.lookalikes import lookalike_keys
from chesssrv.core.admin.classes import Slip
from chesssrv.errors import Refusal
from chesssrv.formats.class_list.cells import bare_name
from chesssrv.formats.class_list.columns import Layout, check_columns
from chesssrv.formats.class_list.doubts import Doubt, find_doubts
from chesssrv.formats.class_list.headings import Meaning
from chesssrv.formats.class_list.rows import MOST_ROWS, TOO_MANY_ROWS, Row
from chesssrv.formats.findings import BadFile, Findings
from chesssrv.formats.spreadsheet import to_csv

_OPEN_QUOTE = "The row runs over several lines. Is a quote left open?"


@dataclass(frozen=True)
class Entry:
    """A row below the header, and what it would give if it were taken."""

    row: Row
    text: str
    """What to call it. This holds no password."""
    people: list[ListedPerson]
    doubt: Doubt | None = None
    """Why it may be no pupil."""
    fault: str = ""
    """Why it cannot be taken."""

    def is_taken(self, choices: Mapping[int, bool]) -> bool:
        """`choices` says, by their numbers, which rows someone has taken in or left out."""
        return choices.get(self.row.number, self.doubt is None)


def read_entries(rows: Sequence[Row], layout: Layout, path: Path, findings: Findings) -> list[Entry]:
    """Return the list's rows, or none if a problem with the whole list was added to `findings`."""
    if swallowing := next((row for row in rows[: layout.first_row] if row.has_open_quote), None):
        findings.problem(path, swallowing.number, _OPEN_QUOTE)
        return []
    header = rows[layout.first_row - 1] if layout.has_header else None
    if header is not None and layout.first_row > 1:
        findings.note(path, header.number, "the rows above this header are left out")
    # A list of several pages repeats its header.
    body = [row for row in rows[layout.first_row :] if header is None or row.cells != header.cells]
    try:
        check_columns(layout.columns)
        return _entries(body, layout)
    except BadFile as fault:
        findings.problem(path, None, fault)
        return []


def take_people(
    entries: Sequence[Entry], choices: Mapping[int, bool], path: Path, findings: Findings
) -> list[ListedPerson]:
    """Return everyone who is to be added. That is fit to use only if no problem was added to `findings`."""
    taken = [entry for entry in entries if entry.is_taken(choices)]
    for entry in taken:
        if entry.fault:
            findings.problem(path, entry.row.number, entry.fault)
    people = [person for entry in taken for person in entry.people]
    if len(people) > limits.CLASS_ROWS:
        findings.problem(path, None, TOO_MANY_ROWS)
    return people


def note_left_out(entries: Sequence[Entry], choices: Mapping[int, bool], path: Path, findings: Findings) -> None:
    for entry in entries:
        if entry.doubt and not entry.is_taken(choices):
            findings.note(path, entry.row.number, f"{entry.text!r} is left out. {entry.doubt}")


def passwords_csv(slips: Iterable[Slip]) -> str:
    """A password that the list gave is left out."""
    rows = [(slip.name, slip.password if slip.is_password_made_up else "", slip.real_name) for slip in slips]
    return to_csv([("name", "password", "real name"), *rows])


def _entries(body: Sequence[Row], layout: Layout) -> list[Entry]:
    if not body:
        raise BadFile("there is no name in the list")
    # Such a row may hold many pupils, so it must be a problem rather than be left out.
    doubts = find_doubts([row for row in body if not row.has_open_quote], layout)
    if len(body) - len(doubts) > limits.CLASS_ROWS:
        raise BadFile(TOO_MANY_ROWS)
    entries, rows_by_key, count = list[Entry](), dict[str, int](), 0
    # A doubtful row comes last, so that of two with one login it is the one at fault.
    for row in sorted(body, key=lambda row: row.number in doubts):
        people, fault = [], ""
        try:
            people = list(_people_in(row, layout.columns))
            for person in people:
                # Two pupils may well have one name, but nobody gives two of them one login on purpose.
                if Meaning.NAME in layout.columns and (person.password or " " not in person.name):
                    _require_unique(person, rows_by_key)
        except (BadFile, Refusal) as error:
            people, fault = [], str(error)
        text = ", ".join(person.name for person in people) or _text_of(row, layout.columns)
        entries.append(Entry(row, text, people, doubts.get(row.number), fault))
        # A row may hold many names.
        count += len(people)
        if count > (MOST_ROWS if row.number in doubts else limits.CLASS_ROWS):
            raise BadFile(f"a list has at most {limits.CLASS_ROWS} people")
    return sorted(entries, key=lambda entry: entry.row.number)


def _text_of(row: Row, columns: Sequence[Meaning]) -> str:
    shown = [cell for cell, column in zip(row.cells, columns, strict=False) if cell and column != Meaning.PASSWORD]
    return bare_name(" ".join(shown)[: limits.NAME_CHARACTERS])


def _people_in(row: Row, columns: Sequence[Meaning]) -> Iterator[ListedPerson]:
    if row.has_open_quote:
        raise BadFile(_OPEN_QUOTE)
    if any(row.cells[len(columns) :]):
        raise BadFile(f"The row has more than {len(columns)} cells. A cell that holds a comma needs quotes.")

    def cells(meaning: Meaning) -> list[str]:
        return [cell for cell, column in zip(row.cells, columns, strict=False) if column == meaning and cell]

    if any("\n" in cell for cell in cells(Meaning.NAME)):
        raise BadFile("The name runs over several lines. Is a quote left open?")
    password = "".join(cells(Meaning.PASSWORD))
    if password:
        names.check_password(password)
    whole_name = _whole_name(cells(Meaning.FIRST), cells(Meaning.LAST), "".join(cells(Meaning.FULL)))
    real_name = bare_name(" ".join(cells(Meaning.REAL))) or whole_name
    names.check_real_name(real_name)
    for name in [_first_name_first(bare_name(cell)) for cell in cells(Meaning.NAME)] or [whole_name]:
        if not name:
            raise BadFile("The row has no name.")
        names.check_name(name)
        yield ListedPerson(row.number, name, password, real_name)


def _whole_name(first: list[str], last: list[str], full: str) -> str:
    # A part such as "van der" goes before the last name, wherever its column is.
    last = sorted(last, key=lambda part: not part.islower())
    if first and last:
        parts = first + last
    elif all(part in full for part in first + last):
        parts = [full]
    else:
        parts = [*first, full, *last]
    return _first_name_first(bare_name(" ".join(parts)))


def _require_unique(person: ListedPerson, rows_by_key: dict[str, int]) -> None:
    keys = lookalike_keys(person.name)
    if twin := next((rows_by_key[key] for key in keys if key in rows_by_key), None):
        raise BadFile(f"The name is the same as that on row {twin}, or looks like it.")
    rows_by_key |= dict.fromkeys(keys, person.row)


def _first_name_first(name: str) -> str:
    """Turn "Last, First" round. Whatever follows a second comma, such as "Jr.", goes to the end."""
    last, *rest = (part.strip() for part in name.split(","))
    return " ".join(filter(None, [*rest[:1], last, *rest[1:]]))
