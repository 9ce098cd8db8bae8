"""What the core tells its listeners, always after the change is on disk.

A listener runs in the greenlet that made the change, so it must not block.
"""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import chess

from chesssrv.core.rules.outcome import Outcome

if TYPE_CHECKING:
    from chesssrv.core.play.game_state import GameState

log = logging.getLogger(__name__)


@dataclass(slots=True)
class GameEvent:
    game: "GameState"


@dataclass(slots=True)
class Created(GameEvent):
    """The game waits for an opponent, or for the one it invites."""


@dataclass(slots=True)
class Started(GameEvent):
    pass


@dataclass(slots=True)
class Resumed(GameEvent):
    """The clocks run again after a restart."""


@dataclass(slots=True)
class Cancelled(GameEvent):
    """A waiting game was withdrawn by White, or declined by Black."""

    color: chess.Color


@dataclass(slots=True)
class PromotionBegun(GameEvent):
    color: chess.Color
    move: chess.Move
    lapses_offer: bool


@dataclass(slots=True)
class Moved(GameEvent):
    color: chess.Color
    move: chess.Move
    was_begun: bool
    """`PromotionBegun` has announced the squares."""
    is_last: bool
    """`Ended` follows."""
    lapses_offer: bool = False
    """A draw offer was never answered, and ends with this move."""


@dataclass(slots=True)
class DrawOffered(GameEvent):
    color: chess.Color


@dataclass(slots=True)
class DrawDeclined(GameEvent):
    color: chess.Color


@dataclass(slots=True)
class Ended(GameEvent):
    outcome: Outcome
    last_move: Moved | None = None
    """The move that ended the game, if one did."""
    color: chess.Color | None = None
    """Who resigned, or agreed to the draw."""


@dataclass(slots=True)
class ChatLine:
    sender: str
    recipient: str
    text: str


Event = GameEvent | ChatLine
Listener = Callable[[Event], None]
E = TypeVar("E", bound=Event)


def deliver(event: E, listeners: Iterable[Callable[[E], None]]) -> None:
    for listener in listeners:
        try:
            listener(event)
        except Exception:
            log.exception("a listener failed on %s", type(event).__name__)
