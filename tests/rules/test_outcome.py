import random

import chess
import pytest

from chesssrv.rules.outcome import Outcome, Termination


def by_python_chess(board):
    outcome = board.outcome()
    return outcome and Outcome(Termination[outcome.termination.name], outcome.winner)


def test_every_ending_is_the_one_that_python_chess_finds():
    chooser, endings = random.Random(0), set()
    for fen in [
        "7k/8/8/3q4/8/8/R7/K7 w - - 130 90",
        "7k/5K2/8/8/8/8/5Q2/8 w - - 0 1",
        "7k/8/8/3b4/8/8/P7/KN6 w - - 0 1",
    ] * 15:
        board = chess.Board(fen)
        while (outcome := Outcome.on_board(board)) is None:
            assert by_python_chess(board) is None
            board.push(chooser.choice(list(board.legal_moves)))
        assert outcome == by_python_chess(board)
        endings.add(outcome.termination)
    assert endings >= {"checkmate", "stalemate", "insufficient_material", "seventyfive_moves"}


@pytest.mark.parametrize(("rounds", "outcome"), [(3, None), (4, Outcome(Termination.FIVEFOLD_REPETITION))])
def test_a_position_ends_the_game_when_it_stands_for_the_fifth_time(rounds, outcome):
    board = chess.Board()
    for san in ["Nf3", "Nf6", "Ng1", "Ng8"] * rounds:
        board.push_san(san)
    assert Outcome.on_board(board) == outcome
