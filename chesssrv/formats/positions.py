"""Reading and checking a position that comes from a file."""

from collections.abc import Callable

import chess

from chesssrv.formats.findings import BadFile
from chesssrv.rules.board import has_counters_above, make_board, why_impossible
from chesssrv.rules.variant import Variant


def require_possible(board: chess.Board, line: int | None) -> None:
    if reasons := why_impossible(board):
        raise BadFile(f"the position is impossible ({reasons})", line)


def require_small_counters(board: chess.Board, line: int, most: int) -> None:
    if has_counters_above(board, most):
        raise BadFile(f"a position's move number and halfmove clock are at most {most:,}", line)


def read_position(
    fen: str, line: int, note: Callable[[int, str], None], variant: Variant = Variant.STANDARD, *, most: int
) -> chess.Board:
    """Raises `ValueError` if it is not FEN. `most` bounds its move number and halfmove clock.

    Board editors leave castling rights on, which is forgiven.
    """
    board = make_board(" ".join(fen.split()), variant=variant)
    require_small_counters(board, line, most)
    if board.castling_rights != (possible := board.clean_castling_rights()):
        board.castling_rights = possible
        note(line, "castling rights that the position cannot have are dropped")
    require_possible(board, line)
    return board
