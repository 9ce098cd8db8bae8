"""Making a board. Every board in the program is made here, from a start position and moves."""

import secrets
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


def chess960_fen(number: int) -> str:
    """Return a start position by its number, from 0 to 959. Number 518 is the usual one."""
    return chess.Board.from_chess960_pos(number).fen()


def draw_chess960_fen() -> str:
    return chess960_fen(secrets.randbelow(960))


def chess960_number(fen: str) -> int | None:
    """Return the number of a Chess960 start position, or None for any other text."""
    try:
        return make_board(fen, variant=Variant.CHESS960).chess960_pos(ignore_counters=False)
    except ValueError:
        return None


def is_start_position(fen: str, variant: Variant) -> bool:
    """Whether games of this variant begin so when nobody sets up a position."""
    return chess960_number(fen) is not None if variant == Variant.CHESS960 else fen == chess.STARTING_FEN


def needs_chess960(fen: str) -> bool:
    """Whether Chess960 allows all the castling rights in a FEN, and standard chess does not."""
    board = make_board(fen, variant=Variant.CHESS960)
    return board.has_chess960_castling_rights() and board.castling_rights == board.clean_castling_rights()


def is_plainly_chess960(fen: str) -> bool:
    """Whether a FEN needs Chess960, and is no standard position with rights that a board editor has left on.

    That is so if it names the rooks' files, or has both back ranks full.
    """
    if not needs_chess960(fen):
        return False
    names_files = bool(fen.split()[2].strip("KQkq"))
    return names_files or make_board(fen).occupied & chess.BB_BACKRANKS == chess.BB_BACKRANKS


def push_stored(board: chess.Board, uci: str) -> None:
    """Make a move, or raise `ValueError` unless it is legal. python-chess by itself would take a null one."""
    if not board.push_uci(uci):
        raise ValueError("a move is a null move")


def has_counters_above(position: chess.Board | str, most: int) -> bool:
    """Whether the halfmove clock or the move number is too large. python-chess takes any, but no protocol can.

    It takes a stored FEN too, which spares a list of games the making of their boards.
    """
    if isinstance(position, str):
        return any(int(counter) > most for counter in position.split()[4:])
    return max(position.halfmove_clock, position.fullmove_number) > most


def why_impossible(board: chess.Board) -> str:
    """Return why no game could reach this position, or an empty text."""
    return ", ".join(str(flag.name).lower().replace("_", " ") for flag in board.status())
