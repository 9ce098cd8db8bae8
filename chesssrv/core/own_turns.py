"""Temporary."""

from chesssrv.core.core import Core
from chesssrv.store import own_turns


def count_own_turns(core: Core, account_id: int, except_game: int | None = None) -> int:
    """Count the games in which the account is to move, or to answer a draw offer."""
    return core.store.read_quickly(own_turns.count, account_id, except_game, core.time.stamp())
