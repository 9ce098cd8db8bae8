"""The rules for a new name, password or game ID, and making up each."""

import re
import secrets
import unicodedata

from chesssrv import limits
from chesssrv.errors import BadGameId, BadName, BadPassword, Refusal

GUEST_NAMES = ("guest-black", "guest-white")
"""The names of players without an account, indexed by colour."""

# Unicode calls these printable, yet they show nothing: joiners, fillers, variation selectors and blank patterns.
_INVISIBLE = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\u3164\ufe00-\ufe0f\uffa0\ufffc\U0001d159\U000e0100-\U000e01ef]"
)
_ID_LETTERS = "abcdefghjkmnpqrstuvwxyz"
_ID_LENGTH = 12


def check_name(name: str) -> None:
    check_label(name, "A name", BadName)
    if name != name.strip():
        raise BadName("A name cannot start or end with a space.")
    if name != visible(name) or unicodedata.category(name[0]).startswith("M"):
        raise BadName("A name cannot hold an invisible character, or start with an accent on nothing.")
    if name in GUEST_NAMES:
        raise BadName(f"The name {name} is reserved for guests.")


def visible(text: str) -> str:
    """Return the text without the characters that show nothing."""
    return "".join(one for one in _INVISIBLE.sub("", text) if unicodedata.category(one) != "Cf")


def computer_name(level: int) -> str:
    """Level 0 is the built-in opponent."""
    return f"Computer level {level}" if level else "Computer"


def check_real_name(name: str) -> None:
    if len(name) > limits.REAL_NAME_CHARACTERS or any(unicodedata.category(one) in ("Cc", "Cs") for one in name):
        raise BadName(f"A real name has up to {limits.REAL_NAME_CHARACTERS} characters, and no control character.")


def check_game_id(game_id: str, what: str = "A game ID") -> None:
    check_label(game_id, what, BadGameId)
    if any(character in game_id for character in " /\\"):
        raise BadGameId(f"{what} cannot hold a space, a slash or a backslash.")


def check_password(password: str) -> None:
    if not 0 < len(password) <= limits.PASSWORD_CHARACTERS:
        raise BadPassword(f"A password has 1 to {limits.PASSWORD_CHARACTERS} characters.")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in password):
        raise BadPassword("A password cannot hold a control character.")


def new_game_id() -> str:
    """Return an ID that cannot be guessed, since knowing it lets a person join. Its letters are hard to misread."""
    number, letters = secrets.randbits(64), []
    for _ in range(_ID_LENGTH):
        number, index = divmod(number, len(_ID_LETTERS))
        letters.append(_ID_LETTERS[index])
    return "".join(letters)


def new_guest_name() -> str:
    return f"guest-{new_game_id()[:7]}"


def deleted_name(account_id: int) -> str:
    """Return the name that an erased account goes by."""
    return f"deleted-{account_id}"


def is_made_up_id(game_id: str) -> bool:
    return len(game_id) == _ID_LENGTH and set(game_id) <= set(_ID_LETTERS)


def new_password() -> str:
    """Return a password that is as easy to type as an ID, and short enough for the Android app's form."""
    return new_game_id()


def check_label(text: str, what: str, error: type[Refusal]) -> None:
    if not 0 < len(text) <= limits.NAME_CHARACTERS:
        raise error(f"{what} has 1 to {limits.NAME_CHARACTERS} characters.")
    if "," in text or not text.isprintable():
        raise error(f"{what} cannot hold a comma or a control character.")
    # A spreadsheet that opens an export would run it as a formula.
    if text[0] in "=+-@":
        raise error(f"{what} cannot start with =, +, - or @.")
