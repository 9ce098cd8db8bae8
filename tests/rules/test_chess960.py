import chess
import pytest

from chesssrv import errors
from chesssrv.rules.board import chess960_fen, chess960_number, make_board
from chesssrv.rules.move_search import move_sequences_between
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.position import Position, parse_uci
from chesssrv.rules.seat import UNKNOWN_CLIENT, Seat
from chesssrv.rules.terms import Terms
from chesssrv.rules.variant import Variant
from tests.support.chess960 import KING_ON_F, KING_ON_G

HOST = Seat("ann", 1, UNKNOWN_CLIENT)


def checked(fen, variant=Variant.CHESS960):
    return Terms(HOST, start_fen=fen, variant=variant).checked()


def test_every_start_position_is_kept_whole_and_can_be_rated():
    for number in range(960):
        terms = checked(chess.Board.from_chess960_pos(number).shredder_fen())
        assert (terms.start_fen, terms.is_rated) == (chess960_fen(number), True)
        assert " KQkq " in terms.start_fen


def test_a_position_is_drawn_only_if_none_is_given(monkeypatch):
    monkeypatch.setattr("secrets.randbelow", lambda count: count - 1)
    assert chess960_number(checked("").start_fen) == 959
    assert checked(chess.STARTING_FEN).start_fen == checked("", Variant.STANDARD).start_fen == chess960_fen(518)


@pytest.mark.parametrize("fen", [KING_ON_G, KING_ON_F.replace("KQkq", "KQ"), KING_ON_F.replace(" w ", " b ")])
def test_any_other_position_is_casual(fen):
    assert (checked(fen).start_fen, checked(fen).is_rated) == (fen, False)


def test_an_inner_rook_keeps_its_right():
    assert checked("4k3/8/8/8/8/8/8/RR2K3 w B - 0 1").start_fen.split()[2] == "B"


@pytest.mark.parametrize(
    "fen", [KING_ON_F, KING_ON_F.replace("bqnbrkrn", "rkrnnqbb"), KING_ON_G.replace("KQkq", "HBhb")]
)
def test_standard_terms_refuse_rights_that_only_chess960_has(fen):
    with pytest.raises(errors.BadPosition, match="only Chess960"):
        checked(fen, Variant.STANDARD)


def test_standard_terms_still_forgive_rights_left_on_after_castling():
    assert checked("r3k2r/8/8/8/8/8/8/R4RK1 w KQkq - 0 1", Variant.STANDARD).start_fen.split()[2] == "kq"


@pytest.mark.parametrize(
    ("fen", "uci", "back_rank"),
    [
        (KING_ON_F, "f1g1", "BQNBRRKN"),
        (KING_ON_G, "g1h1", "1R3RK1"),
        (KING_ON_G, "g1b1", "2KR3R"),
        ("4k3/8/8/8/8/8/8/RK6 w Q - 0 1", "b1a1", "2KR4"),
        ("4k3/8/8/8/8/8/8/2KR4 w K - 0 1", "c1d1", "5RK1"),
        ("4k3/8/8/8/8/8/8/4K1R1 w K - 0 1", "e1g1", "5RK1"),
        ("4k3/8/8/8/8/8/8/4K2R w K - 0 1", "e1h1", "5RK1"),
    ],
)
def test_castling_is_the_king_taking_its_rook(fen, uci, back_rank):
    position = Position(fen, variant=Variant.CHESS960)
    stored, _ = position.stage(parse_uci(uci), claim_draws=True, literally=True)
    position.keep(stored.uci())
    assert (position.moves, position.board.board_fen().split("/")[-1]) == ([uci], back_rank)
    assert parse_uci(uci).uci() == uci
    earlier, removed = position.without_last(1)
    assert (earlier.board.fen(), removed) == (fen, [(1, uci, position.board.fen())])
    assert move_sequences_between(earlier.board, position.board) == [[stored]]


def test_a_king_that_steps_to_its_castling_square_has_not_castled():
    position = Position("4k3/8/8/8/8/8/8/RK6 w Q - 0 1", ["b1c1"], variant=Variant.CHESS960)
    assert position.board.board_fen().endswith("/R1K5")


def test_castling_is_illegal_if_the_rook_was_shielding_the_king():
    with pytest.raises(errors.IllegalMove):
        Position("4k3/8/8/8/8/8/8/qRK5 w Q - 0 1", variant=Variant.CHESS960).stage(
            parse_uci("c1b1"), claim_draws=False, literally=False
        )


def test_castling_on_the_spot_can_mate():
    board = make_board("4rkr1/4p1p1/8/8/8/8/8/6KR w K - 0 1", ["g1h1"], Variant.CHESS960)
    assert Outcome.on_board(board) == Outcome(Termination.CHECKMATE, chess.WHITE)


@pytest.mark.parametrize("rank", ["1R2K2R", "R4K1R"])
def test_rights_that_a_board_editor_left_on_are_still_dropped(rank):
    fen = checked(f"r3k2r/8/8/8/8/8/8/{rank} w KQkq - 0 1", Variant.STANDARD).start_fen
    assert fen.split()[2] == ("Kkq" if rank == "1R2K2R" else "kq")
