"""A list of people to make accounts for: a name on each row, and perhaps a password and a real name."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import NewAccount
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.accounts.easy_passwords import easy_password
from chesssrv.core.accounts.lookalikes import lookalike_keys
from chesssrv.errors import Refusal
from chesssrv.formats.findings import BadFile, Findings
from chesssrv.formats.spreadsheet import to_csv, unguarded
from chesssrv.workers.pacing import paced

PADDING = " \r\n"
"""What may be stripped from its lines. A tab at the start stands for an empty cell."""

_COLUMNS = ("name", "password", "realname")
_OTHER_HEADINGS = {"username": "name", "user": "name", "login": "name", "names": "name", "fullname": "realname"}
_HEADER_WITHIN = 4
_QUOTED = re.compile(r'"[^"]*"')

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class ListedPerson:
    new_account: NewAccount
    is_password_new: bool


def read_class(
    lines: Iterable[tuple[int, str]], path: Path, accounts: Accounts, findings: Findings
) -> list[ListedPerson]:
    """Everyone on the list. It is fit to use only if no problem was added to `findings`."""
    try:
        columns, rows = _take_header(_rows(lines), path, findings)
    except BadFile as fault:
        findings.problem(path, fault.line, fault)
        return []
    pupils, seen = [], dict[str, int]()
    for number, cells in paced(rows):
        try:
            pupil = _pupil(columns, cells)
            own = lookalike_keys(pupil.new_account.name)
            if twin := next((seen[look] for look in own if look in seen), None):
                raise BadFile(f"The name is the same as that on row {twin}, or looks like it.")
            seen |= dict.fromkeys(own, number)
            accounts.check_not_lookalike(pupil.new_account.name)
            pupils.append(pupil)
        except (BadFile, Refusal) as fault:
            findings.problem(path, number, fault)
    if not rows:
        findings.problem(path, None, "there is no name in the list")
    return pupils


def passwords_csv(pupils: Iterable[ListedPerson]) -> str:
    """A password that the list gave is left out."""
    rows = []
    for person in pupils:
        new = person.new_account
        rows.append((new.name, new.password if person.is_password_new else "", new.real_name))
    return to_csv([("name", "password", "real name"), *rows])


def _rows(source: Iterable[tuple[int, str]]) -> list[Row]:
    lines = []
    # A list that was copied out of a message may still have a code fence round it.
    for line in (line for line in source if not line[1].startswith("```")):
        lines.append(line)
        if len(lines) > limits.CLASS_ROWS + _HEADER_WITHIN:
            raise BadFile(f"a list has at most {limits.CLASS_ROWS} rows")
    if lines and (stated := re.fullmatch(r'"?sep=(.)"?', lines[0][1])):
        delimiter, lines = stated[1], lines[1:]
    else:
        bare = [_QUOTED.sub("", text) for _, text in lines]
        delimiter = max("\t;,", key=lambda one: sum(one in text for text in bare))
    return [(number, cells) for number, cells in _split(lines, delimiter) if any(cells)]


def _split(lines: list[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    reader = csv.reader((f"{text}\n" for _, text in lines), delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            yield lines[done][0], [unguarded(cell.strip()) for cell in cells]
            done = reader.line_num
    except csv.Error as error:
        raise BadFile(f"this is not CSV: {error}", lines[done][0]) from None


def _take_header(rows: list[Row], path: Path, findings: Findings) -> tuple[list[str], list[Row]]:
    for at, (number, cells) in enumerate(rows[:_HEADER_WITHIN]):
        words = [re.sub(r"[\W_]", "", cell.casefold()) for cell in cells]
        columns = [_OTHER_HEADINGS.get(word, word) for word in words]
        # A pupil's password may well be "password".
        if "name" not in columns and "realname" not in columns and words[0] != "password":
            continue
        if columns.count("name") != 1 or any(columns.count(column) > 1 for column in _COLUMNS):
            raise BadFile("a header row needs a column called name, and no column twice", number)
        if at:
            findings.note(path, number, "the rows above this header are left out")
        if unknown := [cell for cell, column in zip(cells, columns, strict=True) if cell and column not in _COLUMNS]:
            findings.note(path, number, f"these columns are left out: {', '.join(unknown)}")
        return columns, [row for row in rows[at + 1 :] if row[1] != cells]
    return list(_COLUMNS), rows


def _pupil(columns: list[str], cells: list[str]) -> ListedPerson:
    if any(cells[len(columns) :]):
        raise BadFile(f"The row has more than {len(columns)} cells. A cell that holds a comma needs quotes.")
    name, password, real_name = (dict(zip(columns, cells, strict=False)).get(column, "") for column in _COLUMNS)
    if "\n" in name:
        raise BadFile("The name runs over several lines. Is a quote left open?")
    name, real_name = (unicodedata.normalize("NFC", " ".join(text.split())) for text in (name, real_name))
    names.check_name(name)
    names.check_real_name(real_name)
    if password:
        names.check_password(password)
    return ListedPerson(NewAccount(name, password or easy_password(), real_name), not password)
