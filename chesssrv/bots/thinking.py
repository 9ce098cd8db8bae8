"""How long an engine may think about a move."""

from typing import NamedTuple

import chess

from chesssrv import limits
from chesssrv.bots.game_state import GameState

_SHARE_OF_MOVE_TIME = 0.7
_RESERVE_SECONDS = 0.03
_CLOCK_RESERVE_SECONDS = 0.1
_MOVES_TO_PLAN_FOR = 20
_UNTIMED_MOVE_SECONDS = 5


class Allowance(NamedTuple):
    limit: dict[str, float]
    """What the engine is told, as arguments of python-chess's `Limit`."""
    seconds: float
    """After this long its move is too late."""


def thinking_time(movetime: float, most: float | None = None) -> float:
    """Return the seconds to think, with room left for the engine's overrun, a busy machine and the network."""
    safe = max(0.001, movetime * _SHARE_OF_MOVE_TIME - _RESERVE_SECONDS)
    return safe if most is None else min(safe, most)


def for_move_time(movetime: float, most: float | None) -> Allowance:
    return Allowance({"time": thinking_time(movetime, most)}, movetime)


def for_game(state: GameState, most: float | None) -> Allowance:
    if not state.has_clock:
        return for_move_time(_UNTIMED_MOVE_SECONDS, most)
    left, increment = state.seconds_left(state.color), state.increment(state.color)
    if len(state.history.moves) < 2:
        # A first move has a limit of its own, however long the clock.
        left = min(left, thinking_time(limits.FIRST_MOVE_SECONDS))
    if most is not None:
        # Some engines ignore the clock when they have a move time too, so the share is worked out here.
        share = left / _MOVES_TO_PLAN_FOR + increment * _SHARE_OF_MOVE_TIME
        return for_move_time(left, min(most, share))
    own, other = chess.COLOR_NAMES[state.color], chess.COLOR_NAMES[not state.color]
    limit = {
        f"{own}_clock": max(0.001, left - _CLOCK_RESERVE_SECONDS),
        f"{own}_inc": increment,
        f"{other}_clock": state.seconds_left(not state.color),
        f"{other}_inc": state.increment(not state.color),
    }
    return Allowance(limit, left)
