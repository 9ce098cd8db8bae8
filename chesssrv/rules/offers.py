"""Draw offers and takeback requests: which stand, and which were declined too lately to be repeated."""

from dataclasses import dataclass, replace
from enum import StrEnum, auto

import chess

from chesssrv import errors

_MOVES_BEFORE_ASKING_AGAIN = 2


class Kind(StrEnum):
    DRAW = auto()
    TAKEBACK = auto()


@dataclass(frozen=True, slots=True)
class DrawOffer:
    by: chess.Color
    lapses_at: str


@dataclass(frozen=True, slots=True)
class Declined:
    kind: Kind
    by: chess.Color
    """Who made the offer."""
    moves_left: int = _MOVES_BEFORE_ASKING_AGAIN


@dataclass(frozen=True, slots=True)
class Offers:
    """With `lasting`, the methods follow FIDE's laws: a draw offer stands until the opponent answers or moves."""

    draw: DrawOffer | None = None
    takeback_by: chess.Color | None = None
    declined: tuple[Declined, ...] = ()

    def draw_by(self, now: str) -> chess.Color | None:
        """Return whose draw offer stands at this time."""
        return self.draw.by if self.draw is not None and self.draw.lapses_at > now else None

    def is_barred(self, kind: Kind, color: chess.Color) -> bool:
        return any((one.kind, one.by) == (kind, color) for one in self.declined)

    def with_draw(self, offer: DrawOffer) -> "Offers":
        self._require_unbarred(Kind.DRAW, offer.by)
        return replace(self, draw=offer)

    def with_takeback(self, color: chess.Color) -> "Offers":
        if self.takeback_by == color:
            raise errors.AlreadyOffered("You have asked for a takeback already.")
        self._require_unbarred(Kind.TAKEBACK, color)
        return replace(self, takeback_by=color)

    def declining_draw(self, *, lasting: bool) -> "Offers":
        declined = (Declined(Kind.DRAW, self.draw.by),) if self.draw and lasting else ()
        return replace(self, draw=None, declined=self.declined + declined)

    def declining_takeback(self) -> "Offers":
        declined = () if self.takeback_by is None else (Declined(Kind.TAKEBACK, self.takeback_by),)
        return replace(self, takeback_by=None, declined=self.declined + declined)

    def after_touching(self, color: chess.Color, *, lasting: bool) -> "Offers":
        """Return the offers after a move or the first half of a promotion, which declines the opponent's."""
        offers = self.declining_takeback() if self.takeback_by == (not color) else replace(self, takeback_by=None)
        is_kept = lasting and self.draw is not None and self.draw.by == color
        return offers if is_kept else offers.declining_draw(lasting=lasting)

    def after_move(self, color: chess.Color, *, lasting: bool) -> "Offers":
        offers = self.after_touching(color, lasting=lasting)
        counted = [replace(one, moves_left=one.moves_left - 1) if one.by == color else one for one in offers.declined]
        return replace(offers, declined=tuple(one for one in counted if one.moves_left))

    def after_takeback(self) -> "Offers":
        return Offers(declined=self.declined)

    def _require_unbarred(self, kind: Kind, color: chess.Color) -> None:
        if self.is_barred(kind, color):
            raise errors.AlreadyOffered("That was declined. You can ask again once you have made two more moves.")


NO_OFFERS = Offers()


def acting_color(board: chess.Board, offered_by: chess.Color | None) -> chess.Color:
    """Return who is to act: to answer a draw offer if one stands, or else to move."""
    return board.turn if offered_by is None else not offered_by
