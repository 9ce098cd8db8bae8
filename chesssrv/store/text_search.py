"""Finding part of a name in any case. SQLite's LIKE knows only the cases of ASCII letters, so this uses GLOB."""

import unicodedata
from typing import Any

from peewee import SQL, Expression

from chesssrv import limits

# Letters with more forms than `lower` and `upper` lead to.
_FAMILIES = ("\u03c3\u03c2\u03a3", "iI\u0130\u0131", "\u00df\u1e9e")


def contains(column: Any, text: str) -> Any:
    """Return the condition that a column holds this text, with its accents composed or not."""
    # GLOB would take a NUL for the end of its pattern.
    if "\0" in text or len(text) > limits.REAL_NAME_CHARACTERS:
        return SQL("FALSE")
    composed, decomposed = (_pattern(unicodedata.normalize(form, text)) for form in ("NFC", "NFD"))
    condition = Expression(column, "GLOB", composed)
    return condition if composed == decomposed else condition | Expression(column, "GLOB", decomposed)


def _pattern(text: str) -> str:
    return f"*{''.join(map(_in_any_case, text))}*"


def _in_any_case(character: str) -> str:
    family = next((one for one in _FAMILIES if character in one), "")
    forms = sorted(one for one in {character, character.lower(), character.upper(), *family} if len(one) == 1)
    return f"[{''.join(forms)}]" if len(forms) > 1 or character in "*?[" else character
