"""Games that between them have both castlings, en passant, every promotion piece and every ending."""

import random
from dataclasses import dataclass

import chess
import chess.pgn

from tests.support.tools import sample


def uci(san, fen=chess.STARTING_FEN):
    board = chess.Board(fen)
    return [board.push_san(move).uci() for move in san.split()]


def board_after(moves):
    board = chess.Board()
    for move in moves:
        board.push_uci(move)
    return board


def quiet_moves(opening, count):
    """Go on from an opening with no capture, pawn move, check or repetition."""
    board, chooser = board_after(opening), random.Random(1)
    while len(board.move_stack) < len(opening) + count:
        move = chooser.choice(list(board.legal_moves))
        is_quiet = not board.is_zeroing(move) and not board.gives_check(move)
        board.push(move)
        if not is_quiet or board.is_repetition(2):
            board.pop()
    return [move.uci() for move in board.move_stack]


def random_game(seed, most_plies=120):
    board, chooser = chess.Board(), random.Random(seed)
    while board.ply() < most_plies and not (board.is_game_over() or board.is_repetition(3) or board.is_fifty_moves()):
        board.push(chooser.choice(list(board.legal_moves)))
    return board


def sample_games(name):
    with sample(name).open(encoding="utf-8-sig") as file:
        return list(iter(lambda: chess.pgn.read_game(file), None))


@dataclass(frozen=True)
class Finished:
    moves: list[str]
    result: str
    termination: str


FOOLS_MATE = Finished(uci("f3 e5 g4 Qh4#"), "0-1", "checkmate")
EVERY_SPECIAL_MOVE = Finished(
    uci(
        "e4 a6 e5 d5 exd6 Qxd6 Nf3 Nc6 Be2 Bd7 O-O O-O-O h4 g5 hxg5 h5 g6 h4 g7 h3 gxh8=N hxg2 a4 gxf1=B a5 b5 "
        "axb6 e5 d4 e4 bxc7 e3 cxd8=R+ Nxd8 Kh1 exf2 b3 Bxe2 Nh2 Bxd1 Ng4 f1=Q#"
    ),
    "0-1",
    "checkmate",
)
# Sam Loyd's.
STALEMATE = Finished(
    uci("e3 a5 Qh5 Ra6 Qxa5 h5 h4 Rah6 Qxc7 f6 Qxd7+ Kf7 Qxb7 Qd3 Qxb8 Qh7 Qxc8 Kg6 Qe6"), "1/2-1/2", "stalemate"
)
BARE_KINGS = Finished(
    uci(
        "Nc3 Na6 b3 g5 f3 h6 e4 g4 fxg4 e6 Bxa6 bxa6 d3 Bd6 Bxh6 Rxh6 Nh3 Bxh2 Rxh2 Rxh3 Rxh3 a5 Qf3 Qg5 Qxf7+ Kxf7 "
        "Na4 Qxg4 Rh8 Qxg2 Rxg8 Qxc2 Rxc8 Qxa2 Rxa8 Qxb3 Rxa7 Qxd3 Rxc7 Qxe4+ Kf1 Qxa4 Rxd7+ Qxd7 Rxa5 Kg6 Rd5 exd5 "
        "Kg2 Qc6 Kh3 Qe8 Kg2 Qa4 Kf3 Qb3+ Kf4 Qe3+ Kxe3 Kg5 Kd3 d4 Kxd4"
    ),
    "1/2-1/2",
    "insufficient_material",
)
KING_AND_BISHOP = Finished(
    [*BARE_KINGS.moves[:-2], *uci("Kf5 Kc2 d4 Kd1 d3 Kc1 d2+ Kb2 d1=B", board_after(BARE_KINGS.moves[:-2]).fen())],
    "1/2-1/2",
    "insufficient_material",
)
SHUFFLE = uci("Nf3 Nf6 Ng1 Ng8")
THREEFOLD = Finished(SHUFFLE * 2, "1/2-1/2", "threefold_repetition")
FIVEFOLD = Finished(SHUFFLE * 4, "1/2-1/2", "fivefold_repetition")
FIFTY_MOVES = Finished(quiet_moves(uci("e4 e5"), 100), "1/2-1/2", "fifty_moves")
SEVENTY_FIVE_MOVES = Finished(quiet_moves(uci("e4 e5"), 150), "1/2-1/2", "seventyfive_moves")

BEFORE_PROMOTION = uci("a4 b5 axb5 a6 bxa6 Bb7 axb7 Nc6")
"""White can now play b7b8 or b7a8."""
