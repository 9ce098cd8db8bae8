"""Arena messages, `TYPE:arguments` with the arguments in CSV, for both the server and the bot client."""

import csv
import io
import re

from chesssrv import limits
from chesssrv.errors import Failure

NAME = re.compile(r"[a-zA-Z0-9]([a-zA-Z0-9 ]*[a-zA-Z0-9])?")
NAME_RULE = "the arena allows only letters, digits and spaces in a name"
PEOPLE_ONLY = "people"
"""A third argument of LOGIN."""

ALREADY_LOGGED_IN = "User already logged in"
"""The protocol's argument of LOGIN/FAILURE for a name that is in use."""

_NEEDS_CSV = re.compile(r'["\r\n]').search
_LONGEST_REASON = 200


class BadArenaMessage(Failure):
    pass


def encode(kind: str, *arguments: str) -> bytes:
    """Return a message with its length prefix."""
    text = ",".join(arguments)
    if _NEEDS_CSV(text) or text.count(",") >= len(arguments):
        row = io.StringIO()
        csv.writer(row).writerow(arguments)
        text = row.getvalue().removesuffix("\r\n")
    body = f"{kind}:{text}".encode()
    if len(body) > limits.ARENA_BODY_BYTES:
        raise BadArenaMessage(f"A message has at most {limits.ARENA_BODY_BYTES} bytes.")
    return len(body).to_bytes(2) + body


def invalid(reason: str) -> bytes:
    """An INVALID message, cut so that it fits even if every byte of it needs quoting."""
    return encode("INVALID", reason.encode()[:_LONGEST_REASON].decode(errors="ignore"))


def decode(body: bytes | None) -> tuple[str, list[str]]:
    """Return the type and arguments of a message body, which is None if its prefix was too large."""
    if body is None:
        raise BadArenaMessage(f"A message has at most {limits.ARENA_BODY_BYTES} bytes.")
    try:
        kind, colon, text = body.decode().partition(":")
    except UnicodeDecodeError:
        raise BadArenaMessage("The message is not UTF-8.") from None
    if not colon:
        raise BadArenaMessage("The message has no colon after its type.")
    if not _NEEDS_CSV(text):
        return kind, text.split(",")
    try:
        (arguments,) = csv.reader(io.StringIO(text, newline=""), strict=True)
    except (csv.Error, ValueError):
        raise BadArenaMessage("The arguments are not one row of CSV.") from None
    return kind, arguments
