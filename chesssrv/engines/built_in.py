"""The built-in opponent. It looks one move ahead, and then at the captures that follow."""

import random
import time

import chess

_VALUES = (0, 100, 300, 320, 500, 900, 0)
_MATE = 100_000
_CAPTURES_DEEP = 2
_RANDOM_CENTIPAWNS = 15
_CENTRE = (chess.D4, chess.E4, chess.D5, chess.E5)
_CENTRALITY = [6 - min(chess.square_manhattan_distance(square, one) for one in _CENTRE) for square in chess.SQUARES]


def choose(board: chess.Board, seconds: float) -> chess.Move:
    """Return the best move found in this much processor time. Captures and checks are tried first."""
    give_up_at, moves = time.process_time() + seconds, list(board.legal_moves)
    random.shuffle(moves)
    moves.sort(key=lambda move: not (board.is_capture(move) or board.gives_check(move)))
    scores = {}
    for move in moves:
        board.push(move)
        is_drawn = board.is_stalemate() or board.is_insufficient_material() or board.is_repetition(2)
        score = 0 if is_drawn else -_after_captures(board, -_MATE, _MATE, _CAPTURES_DEEP)
        scores[move] = score + random.uniform(0, _RANDOM_CENTIPAWNS)
        board.pop()
        if time.process_time() > give_up_at:
            break
    return max(scores, key=scores.__getitem__)


def _after_captures(board: chess.Board, alpha: int, beta: int, depth: int) -> int:
    """Return the score for the side to move, by an alpha-beta search of captures alone."""
    if board.is_checkmate():
        return -_MATE
    alpha = max(alpha, _centipawns(board, board.turn) - _centipawns(board, not board.turn))
    for move in board.generate_legal_captures() if depth else ():
        if alpha >= beta:
            break
        board.push(move)
        alpha = max(alpha, -_after_captures(board, -beta, -alpha, depth - 1))
        board.pop()
    return alpha


def _centipawns(board: chess.Board, color: chess.Color) -> int:
    is_endgame, worth = board.occupied.bit_count() < 14, 0
    for piece in chess.PIECE_TYPES:
        for square in chess.scan_forward(board.pieces_mask(piece, color)):
            worth += _VALUES[piece]
            if piece == chess.PAWN:
                advance = chess.square_rank(square if color == chess.WHITE else chess.square_mirror(square))
                worth += advance**2 * 3 if is_endgame else _CENTRALITY[square] * 5
            elif piece in (chess.KNIGHT, chess.BISHOP) or (piece == chess.KING and is_endgame):
                worth += _CENTRALITY[square] * 8
    return worth
