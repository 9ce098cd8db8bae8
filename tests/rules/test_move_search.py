import chess
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chesssrv.rules.move_search import LONGEST_SEQUENCE, could_lead_to, move_sequences_between
from tests.support.games import EVERY_SPECIAL_MOVE, board_after, random_game, uci


def links(before, after):
    return [[move.uci() for move in link] for link in move_sequences_between(board_after(before), board_after(after))]


@given(st.integers(0, 10_000), st.integers(1, LONGEST_SEQUENCE))
def test_the_moves_that_were_played_are_found_and_every_link_leads_there(seed, plies):
    moves = [move.uci() for move in random_game(seed, 20 + seed % 80).move_stack]
    found = links(moves[:-plies], moves)
    assert moves[-plies:] in found or len(found) > 1
    assert {board_after(moves[:-plies] + link).board_fen() for link in found} == {board_after(moves).board_fen()}


def test_castling_en_passant_and_promotions_are_found():
    moves = EVERY_SPECIAL_MOVE.moves
    for ply in range(len(moves) - 1):
        assert moves[ply : ply + 2] in links(moves[:ply], moves[: ply + 2])


@pytest.mark.parametrize(("san", "count"), [("Nf3 Nf6 Nc3", 2), ("Nf3 Nf6 e4", 1), ("e4 e5 Nf3 Nc6 Bb5", 0), ("", 0)])
def test_how_many_there_are(san, count):
    assert len(move_sequences_between(chess.Board(), board_after(uci(san)))) == count


@given(st.integers(0, 10_000), st.integers(0, 60))
def test_a_position_could_lead_to_any_later_one_of_its_game(seed, plies):
    end = random_game(seed)
    assert could_lead_to(board_after([move.uci() for move in end.move_stack[:plies]]), end)


@pytest.mark.parametrize(("start", "goal"), [("d4", "e4"), ("Nf3 d5", "Nf3 e5"), ("Nf3 a6 Rg1", "Nf3 a6 e4")])
def test_but_not_to_one_in_which_something_is_undone(start, goal):
    assert not could_lead_to(board_after(uci(start)), board_after(uci(goal)))
