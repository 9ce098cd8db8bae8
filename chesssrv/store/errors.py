"""The ways in which a write can fail."""

import sqlite3

from chesssrv.errors import NotSaved


class StoreUnavailable(NotSaved):
    """The disk is full, failing or locked, so the same change may work later."""


class Conflict(NotSaved):
    """The change broke a constraint, such as a name being unique."""


def has_code(error: Exception, *codes: int) -> bool:
    """Whether SQLite gave one of these primary result codes, to its own module or through peewee."""
    original = getattr(error, "orig", error)
    return isinstance(original, sqlite3.Error) and getattr(original, "sqlite_errorcode", 0) & 0xFF in codes
