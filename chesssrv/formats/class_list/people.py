"""Turns a class list's rows into people, and writes their passwords out again."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.accounts.classes import ListedPerson
from chesssrv.core.accounts.lookalikes import lookalike_keys
from chesssrv.core.admin.classes import Slip
from chesssrv.errors import Refusal
from chesssrv.formats.class_list.columns import Layout, check_columns
from chesssrv.formats.class_list.headings import Meaning
from chesssrv.formats.class_list.rows import TOO_MANY_ROWS, Row
from chesssrv.formats.findings import BadFile, Findings
from chesssrv.formats.spreadsheet import to_csv

_SUMMARY = re.compile(r"date|(max )?points|(class )?average|(totals?|printed)\b.*|[^:\n]*:.*", re.IGNORECASE)
_NUMBER_OR_ADDRESS = re.compile(r"^\d{1,3}[.)] | ?<[^<>@]+@[^<>@]+>$")
"""What is round the name in "1. Ann Lee <ann@school.test>"."""


def read_people(rows: Sequence[Row], layout: Layout, path: Path, findings: Findings) -> list[ListedPerson]:
    """Return everyone on the list. It is fit to use only if no problem was added to `findings`."""
    try:
        check_columns(layout.columns)
    except BadFile as fault:
        findings.problem(path, None, fault)
        return []
    header = rows[layout.first_row - 1] if layout.has_header else None
    if header is not None and layout.first_row > 1:
        findings.note(path, header.number, "the rows above this header are left out")
    # A list of several pages repeats its header.
    body = [row for row in rows[layout.first_row :] if header is None or row.cells != header.cells]
    if len(body) > limits.CLASS_ROWS:
        findings.problem(path, None, TOO_MANY_ROWS)
        return []
    people, rows_by_key, problems = list[ListedPerson](), dict[str, int](), len(findings.problems)
    for row in body:
        if header is not None and _is_summary(row, layout.columns):
            findings.note(path, row.number, "this row is no person, and is left out")
            continue
        try:
            for person in _people_in(row, layout.columns):
                # Two pupils may well have one name, but nobody gives two of them one login on purpose.
                if Meaning.NAME in layout.columns and (person.password or " " not in person.name):
                    _require_unique(person, rows_by_key)
                people.append(person)
        except (BadFile, Refusal) as fault:
            findings.problem(path, row.number, fault)
        # A row may hold many names.
        if len(people) > limits.CLASS_ROWS:
            findings.problem(path, None, f"a list has at most {limits.CLASS_ROWS} people")
            return []
    if not people and len(findings.problems) == problems:
        findings.problem(path, None, "there is no name in the list")
    return people


def passwords_csv(slips: Iterable[Slip]) -> str:
    """A password that the list gave is left out."""
    rows = [(slip.name, slip.password if slip.is_password_made_up else "", slip.real_name) for slip in slips]
    return to_csv([("name", "password", "real name"), *rows])


def _is_summary(row: Row, columns: Sequence[Meaning]) -> bool:
    """Whether it is one of the rows of dates, totals or averages that a school's export adds."""
    words = " ".join(cell for cell, column in zip(row.cells, columns, strict=False) if column != Meaning.SKIP).strip()
    return not words or (Meaning.NAME not in columns and bool(_SUMMARY.fullmatch(words)))


def _people_in(row: Row, columns: Sequence[Meaning]) -> Iterator[ListedPerson]:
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
    real_name = _tidy(" ".join(cells(Meaning.REAL))) or whole_name
    names.check_real_name(real_name)
    for name in [_first_name_first(_tidy(cell)) for cell in cells(Meaning.NAME)] or [whole_name]:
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
    return _first_name_first(_tidy(" ".join(parts)))


def _require_unique(person: ListedPerson, rows_by_key: dict[str, int]) -> None:
    keys = lookalike_keys(person.name)
    if twin := next((rows_by_key[key] for key in keys if key in rows_by_key), None):
        raise BadFile(f"The name is the same as that on row {twin}, or looks like it.")
    rows_by_key |= dict.fromkeys(keys, person.row)


def _first_name_first(name: str) -> str:
    """Turn "Last, First" round. Whatever follows a second comma, such as "Jr.", goes to the end."""
    last, *rest = (part.strip() for part in name.split(","))
    return " ".join(filter(None, [*rest[:1], last, *rest[1:]]))


def _tidy(text: str) -> str:
    spaced = " ".join(names.visible(text).split())
    return unicodedata.normalize("NFC", _NUMBER_OR_ADDRESS.sub("", spaced))
