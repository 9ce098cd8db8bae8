"""The rows of `accounts.csv`: which are accounts, headings or damaged. No message quotes a possible password."""

import re

from chesssrv import limits
from chesssrv.formats.legacy import csv_table

_NAME_HEADINGS = {"name", "username", "user", "account", "accountname", "login", "player"}
_PASSWORD_HEADINGS = {"password", "passwords", "pass", "passwd", "pwd", "pw"}
_SEPARATOR_HINT = re.compile(r"sep=.?")
_CAPITALISED_WORD = r"[^\W\d_a-z][^\W\d_]*"
_WORD_OR_YEAR = r"([^\W\d_]+|\d{4})"
_SHORT_TITLE = re.compile(rf"{_CAPITALISED_WORD}( +{_WORD_OR_YEAR})?:?")
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
NAME_BYTES = 4 * limits.NAME_CHARACTERS
"""As many as a new name can have in UTF-8."""


class PlayersWithoutRow:
    """The players who have no row of their own, so that a damaged row may be theirs."""

    def __init__(self, lines: list[csv_table.Line], players: set[str]) -> None:
        self._by_folded: dict[str, set[str]] = {}
        for name in players - {line.cells[0] for line in lines}:
            self._by_folded.setdefault(name.casefold(), set()).add(name)

    def meant_by(self, cells: list[str]) -> set[str]:
        text = cells[0].lstrip('"')[:NAME_BYTES].casefold()
        return {name for end in range(len(text)) for name in self._by_folded.get(text[: end + 1], ())}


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
        return has_header or (is_heading and not PlayersWithoutRow(lines, players).meant_by(cells))

    return is_title, is_own_header


def is_swapped(lines: list[csv_table.Line], players: set[str]) -> bool:
    """Whether the players' names are in the column for passwords."""
    rows = [line.cells for line in lines if len(line.cells) == 2]
    return not any(name in players for name, _ in rows if name) and any(second in players for _, second in rows)


def fault_of(cells: list[str]) -> str | None:
    """Return why these cells are no account, or None if they are one."""
    if not cells[0]:
        return "the name is empty"
    if len(cells[0].encode()) > NAME_BYTES:
        return f"the name is longer than {NAME_BYTES} bytes"
    if "," in cells[0] or (cells[0].startswith('"') and len(cells) > 2 and csv_table.has_quoted_comma(cells)):
        return "the name holds a comma, which no name can"
    if len(cells) != 2:
        found = "no comma with a password after it" if len(cells) == 1 else f"{len(cells)} columns"
        return f"an account is a name and a password, and this has {found}"
    return "the password is too long for any client to send" if len(cells[1]) > limits.LINE_BYTES else None


def with_lines(data: bytes, lines: list[str]) -> bytes:
    """Return a file's bytes with more lines after them, which end as its own do."""
    encoding = _encoding_of(data)
    text = data.decode(encoding, errors="replace").lstrip("\ufeff")
    ending = found[0] if (found := re.search(r"\r\n?|\n", text)) else "\n"
    start = ending if text and not text.endswith(("\r", "\n")) else ""
    return data + (start + "".join(line + ending for line in lines)).encode(encoding)


def _encoding_of(data: bytes) -> str:
    for encoding in _WIDE_ENCODINGS:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    if b"\0" in data:
        return "utf-16-le" if data[1::2].count(0) > data[0::2].count(0) else "utf-16-be"
    # Even after lines in a code page, since the original server compares these names with those in the games' rows.
    return "utf-8"


def _reads_like_a_heading(text: str) -> bool:
    is_spreadsheet_hint = _SEPARATOR_HINT.fullmatch(text) is not None
    is_comment = text.startswith("#")
    is_sentence = len(text.split()) >= 3
    is_short_title = _SHORT_TITLE.fullmatch(text) is not None
    return is_spreadsheet_hint or is_comment or is_sentence or is_short_title
