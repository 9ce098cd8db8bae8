"""Finding the moves that lead from one position to another."""

from collections.abc import Iterator
from itertools import islice

import chess

LONGEST_SEQUENCE = 4
"""In plies. A longer stretch is slow to search, and could nearly always have been played in several orders."""

_MOST_SEQUENCES = 20


def move_sequences_between(start: chess.Board, goal: chess.Board) -> list[list[chess.Move]]:
    """Return the legal ways from `start` to `goal`, if their move numbers are only a few plies apart."""
    plies = goal.ply() - start.ply()
    if not 0 < plies <= LONGEST_SEQUENCE:
        return []
    found = list(islice(_search(start.copy(stack=False), goal, plies), _MOST_SEQUENCES))
    # The square that a pawn has passed over tells whether the last move was a double step.
    exact = [board for board in found if board.ep_square == goal.ep_square]
    return [board.move_stack for board in exact or found]


def _search(board: chess.Board, goal: chess.Board, plies: int) -> Iterator[chess.Board]:
    if not all(_is_within_reach(board, goal, color, plies) for color in chess.COLORS):
        return
    if plies == 0:
        if (board.board_fen(), board.clean_castling_rights()) == (goal.board_fen(), goal.clean_castling_rights()):
            yield board.copy()
    elif not board.is_game_over():
        for move in list(board.legal_moves):
            board.push(move)
            yield from _search(board, goal, plies - 1)
            board.pop()


def _is_within_reach(board: chess.Board, goal: chess.Board, color: chess.Color, plies: int) -> bool:
    """Whether a side has moves enough left to bring its pieces where the goal has them."""
    moves = (plies + 1) // 2 if board.turn == color else plies // 2
    missing = sum(len(goal.pieces(kind, color) - board.pieces(kind, color)) for kind in chess.PIECE_TYPES)
    # Castling brings two pieces in one move.
    may_castle = board.has_castling_rights(color) and not goal.has_castling_rights(color)
    return missing <= (moves + 1 if moves and may_castle else moves)


def could_lead_to(start: chess.Board, goal: chess.Board) -> bool:
    """False if `goal` has something that play never brings back: a piece, a castling right or a pawn's step."""
    if goal.clean_castling_rights() & ~start.clean_castling_rights():
        return False
    for color in chess.COLORS:
        before, after = (board if color == chess.WHITE else board.mirror() for board in (start, goal))
        old_pawns, pawns = (board.pieces(chess.PAWN, chess.WHITE) for board in (before, after))
        has_more_pieces = after.occupied_co[chess.WHITE].bit_count() > before.occupied_co[chess.WHITE].bit_count()
        if has_more_pieces or (pawns - old_pawns) & chess.BB_RANK_2:
            return False
    return True
