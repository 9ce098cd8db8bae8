"""What the server asks of an engine's process, and what that answers."""

from typing import NamedTuple

from chesssrv.rules.position import Position
from chesssrv.rules.variant import Variant


class EngineRequest(NamedTuple):
    fen: str
    moves: list[str]
    seconds: float
    depth: int | None = None
    """None asks the built-in opponent."""
    skill: int = 20
    """Stockfish's Skill Level, for an engine that has that option."""
    variant: Variant = Variant.STANDARD

    @classmethod
    def about(cls, position: Position, moves: list[str], seconds: float, depth: int | None = None) -> "EngineRequest":
        """Ask about the board after these moves from a game's start."""
        return cls(position.start_fen, moves.copy(), seconds, depth, variant=position.variant)


class EngineAnswer(NamedTuple):
    """Scores are from White's side. The built-in opponent gives none."""

    move: str | None
    centipawns: int | None = None
    mate: int | None = None
    white_share: float = 0.5
    """The points that White can expect."""
