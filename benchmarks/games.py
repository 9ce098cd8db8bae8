"""The games that the load plays."""

import random
from dataclasses import dataclass
from pathlib import Path

import chess
import chess.pgn

from chesssrv.rules.outcome import Outcome


@dataclass(frozen=True)
class Line:
    moves: tuple[str, ...]
    outcome: Outcome | None
    """How the last move ends the game. With None, the side to move gives up."""
    fen: str


def from_pgn(path: Path) -> list[Line]:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        games = list(iter(lambda: chess.pgn.read_game(file), None))
    lines = [_line(list(game.mainline_moves())) for game in games if "FEN" not in game.headers and not game.errors]
    return [line for line in lines if line.moves]


def seeded(count: int, plies: int) -> list[Line]:
    chooser, lines = random.Random(0), []
    for _ in range(count):
        board = chess.Board()
        while board.ply() < plies and not board.is_game_over():
            board.push(chooser.choice(list(board.legal_moves)))
        lines.append(_line(board.move_stack))
    return lines


def _line(moves: list[chess.Move]) -> Line:
    """Stop short of a draw that could be claimed, since the protocols treat those differently."""
    board = chess.Board()
    for move in moves:
        board.push(move)
        if Outcome.claimable(board):
            board.pop()
            break
        if board.is_game_over():
            break
    return Line(tuple(move.uci() for move in board.move_stack), Outcome.on_board(board), board.fen())
