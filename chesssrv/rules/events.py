"""What can happen in a game. Listeners are given the game and the event, always after the change is on disk."""

from dataclasses import dataclass

import chess

from chesssrv.rules.outcome import Outcome


class Event:
    __slots__ = ()


class Created(Event):
    """The game waits for an opponent, or for the one it invites."""


class Started(Event):
    pass


class Resumed(Event):
    """The clocks run again after a restart."""


@dataclass(slots=True)
class Cancelled(Event):
    """A waiting game was withdrawn by its host, or declined by its guest."""

    by_host: bool
    reason: str = ""


@dataclass(slots=True)
class PromotionBegun(Event):
    color: chess.Color
    move: chess.Move
    lapses_offer: bool


@dataclass(slots=True)
class Moved(Event):
    color: chess.Color
    move: chess.Move
    was_begun: bool
    """`PromotionBegun` has announced the squares."""
    is_last: bool = False
    """`Ended` follows."""
    lapses_offer: bool = False
    """A draw offer ends with this move."""


@dataclass(slots=True)
class DrawOffered(Event):
    color: chess.Color


@dataclass(slots=True)
class DrawDeclined(Event):
    color: chess.Color


@dataclass(slots=True)
class TakebackOffered(Event):
    color: chess.Color


@dataclass(slots=True)
class TakebackDeclined(Event):
    color: chess.Color


class Deleted(Event):
    """The operator has removed a game that had ended."""


class TakenBack(Event):
    pass


@dataclass(slots=True)
class Absence(Event):
    """A player has left a fast game, is still away as the time for a claim nears, or has come back."""

    color: chess.Color


@dataclass(slots=True)
class Ended(Event):
    outcome: Outcome
    last_move: Moved | None = None
    """The move that ended the game, if one did."""
    color: chess.Color | None = None
    """Who resigned or aborted, or claimed or agreed to the draw."""
    had_offer: bool = False
    """A draw offer stood, and no move has ended it."""
