"""What a cell of a class list looks like: a name, a login, a date, a sentence and so on."""

import re
import unicodedata

from chesssrv.core.accounts import names
from chesssrv.formats.class_list.headings import Meaning

CLASS_LABEL = re.compile(r"(?:(?:class|klasse|year|grade|form|y)\s?)?\d{1,2}[\s./-]?[a-z]?", re.IGNORECASE)
DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{1,4}(?: [\d:]+)?")
EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.[^\W\d]{2,}")
NUMBER = re.compile(r"-?\d[\d.,]* ?%?")
_NUMBER_OR_ADDRESS = re.compile(r"^\d{1,3}[.)] | ?<[^<>@]+@[^<>@]+>$")
"""What is round the name in "1. Ann Lee <ann@school.test>"."""
_FIGURE_OR_SIGN = re.compile(r"[\d:=#%©|<>\[\]]|[-*_—]{2}")
_PARTICLES = """
    af al ap av ben bin binte binti bint da das de dei del dell della delle den der des di do dos du e el het i ibn
    la las le lo los op ould t te ten ter und van vom von y zu zum zur
"""
_PARTICLE_WORDS = frozenset(_PARTICLES.split())
_MOST_WORDS_IN_A_NAME = 7


def bare_name(text: str) -> str:
    """Return the name without stray spaces, a number before it or an address after it."""
    spaced = " ".join(names.visible(text).split())
    return unicodedata.normalize("NFC", _NUMBER_OR_ADDRESS.sub("", spaced))


def is_login(text: str) -> bool:
    return text[:1].islower() and " " not in text


def is_personal_name(text: str) -> bool:
    """Whether it is letters only, and written as names are: each word with a capital, or as in "van der Berg"."""
    words = re.findall(r"[^\W\d_]+", text)
    if not words or re.search(r"[^\w\s.,'\u2019\u0300-\u036f-]|[\d_]", text):
        return False
    return not words[-1][0].islower()


def has_figures(text: str, meaning: Meaning) -> bool:
    """Whether it has digits or signs that a name of this meaning would not. A login may well be "bob2"."""
    if meaning == Meaning.NAME and " " not in text:
        is_class = not text[:1].isalpha() and CLASS_LABEL.fullmatch(text)
        return bool(is_class or DATE.fullmatch(text) or re.fullmatch(r"[-*_=—]{3,}", text))
    return bool(_FIGURE_OR_SIGN.search(text))


def has_colon(text: str) -> bool:
    return ": " in text or text.endswith(":") or "\uff1a" in text


def is_sentence(text: str) -> bool:
    """Whether it is long, or goes on in small letters, as "End of report" does and "Vincent van Gogh" does not."""
    words = text.split()
    has_small_word = any(word.isalpha() and word.islower() and word not in _PARTICLE_WORDS for word in words[1:])
    return len(words) > _MOST_WORDS_IN_A_NAME or (has_small_word and not text.islower())
