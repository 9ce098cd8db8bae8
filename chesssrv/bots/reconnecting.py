"""How long a bot waits before it tries the server again."""

from collections.abc import Iterator

_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 5


def growing_pauses() -> Iterator[float]:
    """Yield the seconds to wait after each failure in a row."""
    pause = _FIRST_PAUSE_SECONDS
    while True:
        yield pause
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
