"""Reads a result however people write it."""

import re

DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2212"
NO_WINNER = "none"
"""A double forfeit, or an arbiter's split result."""

_SCORE = "(?:1/2|\u00bd|0[.,]5|[01]F?)"
_BETWEEN = rf"\s*[{DASHES}:]\s*"
IN_MOVES = rf"(?!0[{DASHES}]0(?!F))(?:{_SCORE}{_BETWEEN}{_SCORE}|1/2|\u00bd)(?:\s*(?:ff|\(forfeit\)))?(?![\w/{DASHES}])"
"""A pattern. It leaves out 0-0, which is castling unless the Result tag says otherwise."""

_PLAIN = str.maketrans({"\u00bd": "1/2", ":": "-", " ": "", "\u00a0": ""} | dict.fromkeys(DASHES, "-"))
_SPELLINGS = {
    "*": ("*", "?", ""),
    "1-0": ("1-0", "+/-", "+-", "+--"),
    "0-1": ("0-1", "-/+", "-+", "--+"),
    "1/2-1/2": ("1/2-1/2", "1/2", "=", "=-=", "=/=", "draw", "remis"),
    NO_WINNER: ("0-0", "-/-", "--", "---", "1/2-0", "0-1/2", "1-1/2", "1/2-1", "1-1"),
}
_RESULTS = {spelling: result for result, spellings in _SPELLINGS.items() for spelling in spellings}


def result_of(text: str) -> str | None:
    """Return the result as PGN writes it, or `NO_WINNER`, or None if the text is no result."""
    return _RESULTS.get(re.sub(r"0[.,]5", "1/2", re.sub(r"\(forfeit\)|f", "", text.casefold())).translate(_PLAIN))
