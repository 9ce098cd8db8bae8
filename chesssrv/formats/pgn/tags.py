"""A game's tags, and what they say of its date, variant and start position."""

import re
from collections.abc import Callable
from datetime import date

import chess

from chesssrv import limits
from chesssrv.formats.findings import BadFile
from chesssrv.formats.pgn.results import result_of
from chesssrv.formats.pgn.tokens import Token
from chesssrv.formats.positions import read_position
from chesssrv.rules.board import is_plainly_chess960, needs_chess960
from chesssrv.rules.variant import Variant

Note = Callable[[int, str], None]
"""Takes a line, and what was dropped or guessed there."""

ROSTER = {"Event": "?", "Site": "?", "Date": "????.??.??", "Round": "?", "White": "?", "Black": "?", "Result": "*"}
PLAYED_RESULT = "PlayedResult"
"""The tag for how a game ended, where `Result` has what an organiser has made of that."""
CHESS960_TAG = {"Variant": "Chess960"}

_KNOWN = (*ROSTER, "FEN", "SetUp", "Variant", "UTCDate", "UTCTime", "Termination", "GameId", "TimeControl")
_NAMES = {name.lower(): name for name in _KNOWN}
_STANDARD_VARIANTS = ("standard", "chess", "normal")
_UNNAMED_VARIANTS = ("", "?", "from position")
_CHESS960_VARIANTS = re.compile(r"(chess|schach)?960|(double)?fischerr?andom(chess)?|d?frc|wildfr|freestyle(chess)?")
"""Without spaces and punctuation."""
_YEAR_FIRST = re.compile(r"(\d{4})(?:[./-]?(\d\d?|\?\?)(?:[./-]?(\d\d?|\?\?))?)?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)[./-](\d\d?)[./-](\d{4})", re.ASCII)
_TIME = re.compile(r"([01]\d|2[0-3]):[0-5]\d:[0-5]\d", re.ASCII)


def read_tags(tokens: list[Token], note: Note) -> dict[str, Token]:
    """Return the tags by their usual names, whatever the case in which they are written."""
    # The usual ones do not count, since an export adds them and must be readable again.
    if len(tokens) > limits.PGN_TAGS and sum(token.text.lower() not in _NAMES for token in tokens) > limits.PGN_TAGS:
        raise BadFile(f"a game has at most {limits.PGN_TAGS} tags besides the usual ones", tokens[0].line)
    tags: dict[str, Token] = {}
    for token in tokens:
        if token.kind == "bad_tag" or not token.text.isascii():
            raise BadFile(f'a tag is written [Name "value"], not {token.text[:40]!r}', token.line)
        if len(token.text) + len(token.value) > limits.PGN_TAG_CHARACTERS:
            raise BadFile(f"a tag has at most {limits.PGN_TAG_CHARACTERS:,} characters", token.line)
        name = _NAMES.get(token.text.lower(), token.text)
        if (first := tags.setdefault(name, token).value) == token.value:
            continue
        if name == "FEN" or (name == "Result" and result_of(first) != result_of(token.value)):
            raise BadFile(f"the tag {name} has two different values", token.line)
        note(token.line, f"the tag {name} has two values, and the first is kept")
    return tags


def read_variant(tags: dict[str, Token], note: Note) -> Variant:
    """Return the variant that the Variant tag names, or else Chess960 if the FEN tag can only be that."""
    if tag := tags.get("Variant"):
        name = tag.value.strip().casefold()
        if _CHESS960_VARIANTS.fullmatch(re.sub(r"[\W_]", "", name)):
            return Variant.CHESS960
        if name in _STANDARD_VARIANTS:
            return Variant.STANDARD
        if name not in _UNNAMED_VARIANTS:
            raise BadFile(f"only standard chess and Chess960 can be imported, not {tag.value[:40]!r}", tag.line)
    if not (text := _fen_text(tags)) or not _has_chess960_rights(text):
        return Variant.STANDARD
    if is_plainly_chess960(text):
        note(tags["FEN"].line, "its FEN is one of Chess960, so it is read as that")
        return Variant.CHESS960
    # A board editor that leaves KQkq on after a rook has moved writes the very same.
    note(tags["FEN"].line, 'it is read as standard chess; if it is Chess960, add the tag [Variant "Chess960"]')
    return Variant.STANDARD


def tidy_fen(text: str) -> str:
    """Return a FEN tag's value without spare spaces, or the semicolon of a pasted EPD."""
    return " ".join(text.split()).rstrip("; ")


def _fen_text(tags: dict[str, Token]) -> str:
    return tidy_fen(tags["FEN"].value) if "FEN" in tags else ""


def _has_chess960_rights(text: str) -> bool:
    try:
        return needs_chess960(text)
    except ValueError:
        # `start_position` says what is wrong with it.
        return False


def start_position(tags: dict[str, Token], variant: Variant, note: Note, *, most: int) -> chess.Board | None:
    """Return the board of the FEN tag, or None if there is none. `most` bounds its counters."""
    if not (text := _fen_text(tags)):
        return None
    fen = tags["FEN"]
    try:
        return read_position(text, fen.line, note, variant, most=most)
    except ValueError as error:
        raise BadFile(f"the FEN tag cannot be read: {error}", fen.line) from None


def start_time(tags: dict[str, Token], note: Note) -> str | None:
    """Return the earliest moment that the tags allow, as the database keeps times."""
    local, utc, time = (tags.get(name) for name in ("Date", "UTCDate", "UTCTime"))
    if utc and (day := _day(utc, note)) and ("?" not in utc.value or not local):
        return f"{day} {time.value if time and _TIME.fullmatch(time.value) else '00:00:00'}"
    return f"{day} 00:00:00" if local and (day := _day(local, note)) else None


def _day(tag: Token, note: Note) -> date | None:
    text = tag.value.strip()
    try:
        if match := _YEAR_FIRST.fullmatch(text):
            return date(*map(_number_or_first, match.groups()))
        if match := _YEAR_LAST.fullmatch(text):
            day, month, year = map(int, match.groups())
            if day != month and max(day, month) <= 12:
                note(tag.line, f"the date {text} could be read two ways, and is taken with the day first")
            return date(year, day, month) if month > 12 else date(year, month, day)
    except ValueError:
        pass
    if text[:1] not in ("", "?"):
        note(tag.line, f"the date {text[:40]!r} cannot be read, so no search by date finds the game")
    return None


def _number_or_first(part: str | None) -> int:
    """A month or day that is missing, unknown or zero counts as the first."""
    return 1 if part is None or part == "??" else max(1, int(part))
