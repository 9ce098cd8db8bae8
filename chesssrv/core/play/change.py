"""One change to a game: all that is stored in one commit, and the events that tell of it."""

from dataclasses import dataclass

from chesssrv.rules.clock import Clock
from chesssrv.rules.events import Event
from chesssrv.rules.offers import Offers
from chesssrv.rules.outcome import Outcome
from chesssrv.rules.position import Position, Promotion
from chesssrv.rules.terms import Lineup
from chesssrv.store.statements import Job


@dataclass(frozen=True, slots=True)
class Takeback:
    """The game goes back to an earlier position."""

    position: Position
    clock: Clock | None
    number: int
    """1 for the game's first takeback, 2 for its second, and so on."""
    moves: list[tuple[int, str, str]]
    """Each move that is taken back: its ply, its UCI and the FEN after it."""


@dataclass(frozen=True, slots=True)
class Jump:
    """The game goes on from a legacy folder's position, to which no known moves lead."""

    position: Position
    clock: Clock | None
    number: int
    """It is counted with the takebacks, since it too makes clients read the moves again."""
    import_key: str


@dataclass(slots=True)
class Change:
    """A field that is None leaves that part of the game as it is."""

    events: tuple[Event, ...]
    move: tuple[str, int | None] | None = None
    """The position's staged move in UCI, and its maker's milliseconds left."""
    offers: Offers | None = None
    outcome: Outcome | None = None
    is_rated: bool = False
    """Whether the outcome counts for the ratings."""
    promotion: Promotion | None = None
    """A pawn begins to wait for its piece."""
    promoted_start: Position | None = None
    """The new start position of a game that was imported in mid-promotion, once the pawn has its piece."""
    takeback: Takeback | None = None
    jump: Jump | None = None
    lineup: Lineup | None = None
    is_cancellation: bool = False
    extra_jobs: tuple[Job, ...] = ()
    """Anything else that belongs in the same commit, such as a row of the audit log."""

    @property
    def new_position(self) -> Position | None:
        """The position that replaces the game's own, if one does."""
        replacement = self.takeback or self.jump
        return replacement.position if replacement else self.promoted_start
