"""The built-in opponent. It looks one move ahead, and then at the captures that follow."""

import random
import time

import chess

_VALUES = (0, 100, 300, 320, 500, 900, 0)
_MATE = 100_000
_CAPTURES_DEEP = 2
_WHIM = 15
_CENTRE = (chess.D4, chess.E4, chess.D5, chess.E5)
_CENTRALITY = [6 - min(chess.square_manhattan_distance(square, one) for one in _CENTRE) for square in chess.SQUARES]


def choose(board: chess.Board, seconds: float) -> chess.Move:
    give_up_at, moves = time.process_time() + seconds, list(board.legal_moves)
    random.shuffle(moves)
    moves.sort(key=lambda move: not (board.is_capture(move) or board.gives_check(move)))
    scores = {}
    for move in moves:
        board.push(move)
        is_drawn = board.is_stalemate() or board.is_insufficient_material() or board.is_repetition(2)
        scores[move] = (0 if is_drawn else -_after_captures(board, -_MATE, _MATE, _CAPTURES_DEEP)) + random.uniform(
            0, _WHIM
        )
        board.pop()
        if time.process_time() > give_up_at:
            break
    return max(scores, key=scores.__getitem__)


def _after_captures(board: chess.Board, floor: int, ceiling: int, depth: int) -> int:
    if board.is_checkmate():
        return -_MATE
    floor = max(floor, _worth(board, board.turn) - _worth(board, not board.turn))
    for move in board.generate_legal_captures() if depth else ():
        if floor >= ceiling:
            break
        board.push(move)
        floor = max(floor, -_after_captures(board, -ceiling, -floor, depth - 1))
        board.pop()
    return floor


def _worth(board: chess.Board, color: chess.Color) -> int:
    is_endgame, worth = board.occupied.bit_count() < 14, 0
    for piece in chess.PIECE_TYPES:
        for square in chess.scan_forward(board.pieces_mask(piece, color)):
            worth += _VALUES[piece]
            if piece == chess.PAWN:
                advance = chess.square_rank(square if color else chess.square_mirror(square))
                worth += advance**2 * 3 if is_endgame else _CENTRALITY[square] * 5
            elif piece in (chess.KNIGHT, chess.BISHOP) or (piece == chess.KING and is_endgame):
                worth += _CENTRALITY[square] * 8
    return worth
