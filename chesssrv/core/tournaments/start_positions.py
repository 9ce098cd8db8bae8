"""Where a tournament's games start when it has no opening book."""

import chess

from chesssrv.rules.board import draw_chess960_fen
from chesssrv.rules.variant import Variant


def new_start_fen(variant: str) -> str:
    """Return the position for one round, or for one pair of games."""
    return draw_chess960_fen() if variant == Variant.CHESS960 else chess.STARTING_FEN
