"""Telling a fault of one game, which leaves out only that game, from one of the whole folder."""

import errno
import textwrap

from chesssrv.errors import Failure

_LONGEST_CAUSE = 300
_OF_ONE_FILE = (errno.EISDIR, errno.ENAMETOOLONG, errno.EILSEQ, errno.EINVAL, errno.EPERM)


def cause_of(error: Exception) -> str:
    if isinstance(error, OSError):
        return f"its board file failed ({error.strerror})"
    text = str(error) if isinstance(error, Failure) else f"{type(error).__name__}: {error}"
    return textwrap.shorten(text, _LONGEST_CAUSE)


def is_of_one_game(error: Exception) -> bool:
    """Whether other games can still be written. After a full disk, say, none can."""
    return not isinstance(error, OSError) or error.errno in _OF_ONE_FILE
