"""What the players have proposed to each other."""

from dataclasses import dataclass

import chess


@dataclass(frozen=True, slots=True)
class DrawOffer:
    by: chess.Color
    lapses_at: str


@dataclass(frozen=True, slots=True)
class Offers:
    draw: DrawOffer | None = None

    def draw_by(self, now: str) -> chess.Color | None:
        """Whose draw offer stands."""
        return self.draw.by if self.draw is not None and self.draw.lapses_at > now else None


NO_OFFERS = Offers()


def acting_color(board: chess.Board, offered_by: chess.Color | None) -> chess.Color:
    """Who is to do something: answer a draw offer if one stands, or else move."""
    return board.turn if offered_by is None else not offered_by
