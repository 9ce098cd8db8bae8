"""Reading `accounts.csv`: which rows are accounts, headings or damaged. No message quotes a possible password."""

import re

from chesssrv import limits
from chesssrv.formats.legacy import csv_table

_NAME_HEADINGS = {"name", "username", "user", "account", "accountname", "login", "player"}
_PASSWORD_HEADINGS = {"password", "passwords", "pass", "passwd", "pwd", "pw"}
_SEPARATOR_HINT = re.compile(r"sep=.?")
_CAPITALISED_WORD = r"[^\W\d_a-z][^\W\d_]*"
_WORD_OR_YEAR = r"([^\W\d_]+|\d{4})"
_SHORT_TITLE = re.compile(rf"{_CAPITALISED_WORD}( +{_WORD_OR_YEAR})?:?")


def is_header(cells: list[str]) -> bool:
    labels = [cell.casefold().replace(" ", "").replace("_", "") for cell in cells]
    return len(labels) == 2 and labels[0] in _NAME_HEADINGS and labels[1] in _PASSWORD_HEADINGS


def preamble_tests(lines: list[csv_table.Line], players: set[str]) -> tuple[csv_table.Test, csv_table.Test]:
    """Return the tests for a title row and for the header row of this file."""

    def is_own_header(cells: list[str]) -> bool:
        return cells[0] not in players and is_header(cells)

    has_header = any(is_own_header(line.cells) for line in lines[: csv_table.PREAMBLE_LINES + 1])

    def is_title(cells: list[str]) -> bool:
        # The original protocol cannot carry a password with a space in it.
        cannot_be_account = len(cells) == 1 or (len(cells) == 2 and " " in cells[1])
        if cells[0] in players or not cannot_be_account:
            return False
        # With no header to mark where the data begins, this may as well be an account with a typing error.
        is_heading = _reads_like_a_heading(" ".join(cells))
        return has_header or (is_heading and not players_meant(csv_table.Line(0, cells), lines, players))

    return is_title, is_own_header


def players_meant(damaged: csv_table.Line, lines: list[csv_table.Line], players: set[str]) -> set[str]:
    """Return the players who have no row of their own, and whose row the damaged one may be."""
    text = damaged.cells[0].lstrip('"').casefold()
    candidates = {name for name in players if name and text.startswith(name.casefold())}
    return candidates - {line.cells[0] for line in lines} if candidates else set()


def is_swapped(lines: list[csv_table.Line], players: set[str]) -> bool:
    """Whether the players' names are in the column for passwords."""
    rows = [line.cells for line in lines if len(line.cells) == 2]
    return not any(name in players for name, _ in rows if name) and any(second in players for _, second in rows)


def fault_of(cells: list[str]) -> str | None:
    """Return why these cells are no account, or None if they are one."""
    if not cells[0]:
        return "the name is empty"
    if "," in cells[0] or (cells[0].startswith('"') and len(cells) > 2 and csv_table.has_quoted_comma(cells)):
        return "the name holds a comma, which no name can"
    if len(cells) != 2:
        found = "no comma with a password after it" if len(cells) == 1 else f"{len(cells)} columns"
        return f"an account is a name and a password, and this has {found}"
    return "the password is too long for any client to send" if len(cells[1]) > limits.LINE_BYTES else None


def _reads_like_a_heading(text: str) -> bool:
    is_spreadsheet_hint = _SEPARATOR_HINT.fullmatch(text) is not None
    is_comment = text.startswith("#")
    is_sentence = len(text.split()) >= 3
    is_short_title = _SHORT_TITLE.fullmatch(text) is not None
    return is_spreadsheet_hint or is_comment or is_sentence or is_short_title
