"""The action `user import`, which adds the people on a class list."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from chesssrv import limits
from chesssrv.cli import options
from chesssrv.cli.output import OutputClosed, print_findings, warn, write
from chesssrv.core.accounts.classes import ListedPerson
from chesssrv.core.admin.classes import ClassAdmin, Slip, check_class_name
from chesssrv.core.core import Core
from chesssrv.errors import BadName, Failure
from chesssrv.formats.class_list.columns import Layout, chosen_layout, guess_layout
from chesssrv.formats.class_list.headings import Meaning
from chesssrv.formats.class_list.people import Entry, note_left_out, passwords_csv, read_entries, take_people
from chesssrv.formats.class_list.rows import MOST_ROWS_WITH_EMPTY_ONES, Row
from chesssrv.formats.class_list.table import read_table
from chesssrv.formats.findings import BadFile, Findings, counted
from chesssrv.formats.text import TextReader
from chesssrv.settings import whole_number

_MEANINGS = ", ".join(Meaning)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a CSV, text or .xlsx file with a person on each row")
    parser.add_argument(
        "--class", dest="class_name", metavar="NAME", help="the class to make or extend (default: the file's name)"
    )
    parser.add_argument(
        "--columns", type=options.checked(_columns), metavar="A,B,...", help=f"what each column holds: {_MEANINGS}"
    )
    parser.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first row is a header")
    parser.add_argument(
        "--taken",
        choices=("existing", "variant"),
        help="for a name that is taken: put that account in the class, or make one such as ann2 (default: neither)",
    )
    parser.add_argument(
        "--include",
        type=options.checked(_row_numbers),
        default=[],
        metavar="ROWS",
        help="the doubtful rows to add after all, as in 7,12, or all",
    )
    options.add_encoding_flag(parser)


def import_class(core: Core, arguments: argparse.Namespace) -> None:
    """Create the accounts on a class list. Missing passwords are made up, and printed once as CSV."""
    path = arguments.file
    people, doubtful = _read_list(core, arguments)
    class_name = core.classes.resolve_name(_class_name(arguments))
    new, existing, left_out = [], [], 0
    for match in core.classes.match(class_name, people):
        person = match.person
        if match.is_member:
            continue
        if match.existing is None or arguments.taken == "variant":
            new.append((person, match.free_name))
            if match.free_name != person.name:
                warn(f"note: {path}:{person.row}: {person.name} is taken, so this account is {match.free_name}")
        elif arguments.taken == "existing":
            existing.append(match.existing)
        else:
            left_out += 1
            warn(
                f"note: {path}:{person.row}: {person.name} is left out, since the name is taken. "
                f"Run this again with --taken existing to use the account {match.existing.name}, "
                f"or --taken variant to make {match.free_name}"
            )
    print_slips(ClassAdmin(core).add(class_name, new, existing))
    members = len(people) - len(new) - len(existing) - left_out
    others = {"with an existing account": len(existing), "in it already": members, "left out": left_out + doubtful}
    rest = "".join(f"; {count} {what}" for what, count in others.items() if count)
    added = f"Added {counted(len(new), 'account')} to the class {class_name}{rest}."
    warn(f"{added} The passwords above cannot be shown again." if new else added)


def print_slips(slips: Sequence[Slip]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        write(passwords_csv(slips))
    except OutputClosed:
        raise Failure(
            "the accounts are stored, but nothing read their passwords; `class passwd` makes new ones"
        ) from None


def _read_list(core: Core, arguments: argparse.Namespace) -> tuple[list[ListedPerson], int]:
    """Return the people to add, and how many doubtful rows are left out."""
    path, findings, people, doubtful = arguments.file, Findings(), [], []
    most_bytes = min(core.settings.max_import_mib * limits.MIB, limits.CLASS_COMMAND_FILE_BYTES)
    reader = TextReader(findings, most_bytes, arguments.encoding)
    try:
        with reader.open(path) as file:
            rows = read_table(file.read(), path, reader)
        entries = read_entries(rows, _layout(rows, arguments), path, findings)
        choices = _choices(entries, arguments.include)
        people = take_people(entries, choices, path, findings)
        note_left_out(entries, choices, path, findings)
        doubtful = [entry for entry in entries if not entry.is_taken(choices)]
    except BadFile as fault:
        findings.problem(path, fault.line, fault)
    if possible := [str(entry.row.number) for entry in doubtful if entry.people]:
        findings.note(path, None, f"to add any of them, run this again with their rows: --include {','.join(possible)}")
    print_findings(findings)
    if findings.problems:
        raise Failure(f"nobody was added, because of {counted(len(findings.problems), 'problem')}")
    if not people:
        raise Failure("nobody was added, since every row is left out")
    return people, len(doubtful)


def _choices(entries: Sequence[Entry], included: list[int] | None) -> dict[int, bool]:
    if included is None:
        return {entry.row.number: True for entry in entries if entry.people}
    if entries and (unknown := set(included) - {entry.row.number for entry in entries}):
        raise BadFile(f"--include names row {min(unknown)}, which is empty, or is not below the header")
    return dict.fromkeys(included, True)


def _layout(rows: list[Row], arguments: argparse.Namespace) -> Layout:
    """Return the list's layout and say what it is, or raise `BadFile` if that would be a guess."""
    if arguments.columns:
        width = max(len(row.cells) for row in rows)
        columns = arguments.columns + [Meaning.SKIP] * (width - len(arguments.columns))
        layout = chosen_layout(rows, columns, arguments.header)
        if layout.doubt:
            raise BadFile(f"{layout.doubt}; say which with --header or --no-header")
    else:
        layout = guess_layout(rows, arguments.header)
        if layout.doubt:
            flags = f"--columns {','.join(layout.columns)} --{'header' if layout.has_header else 'no-header'}"
            raise BadFile(f"{layout.doubt}. Say what each column holds ({_MEANINGS}), as in {flags}")
    headings = rows[layout.first_row - 1].cells if layout.has_header else []
    width = max(len(row.cells) for row in rows)
    for index, meaning in enumerate(layout.columns[:width]):
        heading = f" ({headings[index]})" if index < len(headings) else ""
        warn(f"note: column {index + 1}{heading} is {meaning.description}")
    return layout


def _class_name(arguments: argparse.Namespace) -> str:
    if arguments.class_name is not None:
        return check_class_name(arguments.class_name)
    try:
        return check_class_name(arguments.file.stem)
    except BadName:
        return "imported"


def _row_numbers(text: str) -> list[int] | None:
    """None stands for all."""
    if text == "all":
        return None
    return [whole_number(1, MOST_ROWS_WITH_EMPTY_ONES)(number.strip()) for number in text.split(",")]


def _columns(text: str) -> list[Meaning]:
    try:
        return [Meaning(word.strip().lower() or Meaning.SKIP) for word in text.split(",")]
    except ValueError:
        raise ValueError(f"expected words from {_MEANINGS}, with commas between") from None
