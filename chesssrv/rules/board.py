"""Making a board. Every board in the program is made here, from a start position and moves."""

from collections.abc import Iterable

import chess

from chesssrv.rules.variant import Variant


def make_board(
    fen: str = chess.STARTING_FEN, moves: Iterable[str] = (), variant: Variant = Variant.STANDARD
) -> chess.Board:
    """Return the board after these moves, in UCI. Raises `ValueError` for a bad FEN or an illegal move."""
    board = chess.Board(fen, chess960=variant == Variant.CHESS960)
    for uci in moves:
        push_stored(board, uci)
    return board


def empty_board() -> chess.Board:
    return chess.Board(None)


def push_stored(board: chess.Board, uci: str) -> None:
    """Make a move, or raise `ValueError` unless it is legal. python-chess by itself would take a null one."""
    if not board.push_uci(uci):
        raise ValueError("a move is a null move")


def why_impossible(board: chess.Board) -> str:
    """Return why no game could reach this position, or an empty text."""
    return ", ".join(str(flag.name).lower().replace("_", " ") for flag in board.status())
