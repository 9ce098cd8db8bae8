"""Telling the rows of `accounts.csv` from its titles, and from damage. No message quotes a possible password."""

import re

from chesssrv import limits
from chesssrv.formats.legacy import csv_table

_NAME_HEADINGS = {"name", "username", "user", "account", "accountname", "login", "player"}
_PASSWORD_HEADINGS = {"password", "passwords", "pass", "passwd", "pwd", "pw"}
_reads_like_a_heading = re.compile(r"sep=.?|#.*|\S+( +\S+){2,}|[^\W\d_a-z][^\W\d_]*( +([^\W\d_]+|\d{4}))?:?").fullmatch


def is_header(cells: list[str]) -> bool:
    labels = [cell.casefold().replace(" ", "").replace("_", "") for cell in cells]
    return len(labels) == 2 and labels[0] in _NAME_HEADINGS and labels[1] in _PASSWORD_HEADINGS


def preamble_tests(lines: list[csv_table.Line], players: set[str]) -> tuple[csv_table.Test, csv_table.Test]:
    """What is a title in this file, and what is its header."""

    def is_own_header(cells: list[str]) -> bool:
        return cells[0] not in players and is_header(cells)

    has_header = any(is_own_header(line.cells) for line in lines[: csv_table.PREAMBLE_LINES + 1])

    def is_title(cells: list[str]) -> bool:
        # The original protocol cannot carry a password with a space in it.
        if cells[0] in players or not (len(cells) == 1 or (len(cells) == 2 and " " in cells[1])):
            return False
        # With no header to mark where the data begins, this may as well be an account with a typing error.
        is_heading = bool(_reads_like_a_heading(" ".join(cells)))
        return has_header or (is_heading and not players_meant(csv_table.Line(0, cells), lines, players))

    return is_title, is_own_header


def players_meant(damaged: csv_table.Line, lines: list[csv_table.Line], players: set[str]) -> set[str]:
    """The players with no row of their own whose row this one may be."""
    text = damaged.cells[0].lstrip('"').casefold()
    candidates = {name for name in players if name and text.startswith(name.casefold())}
    return candidates and candidates - {line.cells[0] for line in lines}


def is_swapped(lines: list[csv_table.Line], players: set[str]) -> bool:
    rows = [line.cells for line in lines if len(line.cells) == 2]
    return not any(name in players for name, _ in rows if name) and any(second in players for _, second in rows)


def fault_of(cells: list[str]) -> str | None:
    if not cells[0]:
        return "the name is empty"
    if "," in cells[0] or (cells[0].startswith('"') and len(cells) > 2 and csv_table.has_quoted_comma(cells)):
        return "the name holds a comma, which no name can"
    if len(cells) != 2:
        found = "no comma with a password after it" if len(cells) == 1 else f"{len(cells)} columns"
        return f"an account is a name and a password, and this has {found}"
    return "the password is too long for any client to send" if len(cells[1]) > limits.LINE_BYTES else None
