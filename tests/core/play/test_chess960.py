import sys

import chess
import pytest

from chesssrv.core.play import endings, moves
from chesssrv.engines.messages import EngineRequest
from chesssrv.engines.pool import EnginePool
from chesssrv.errors import Failure
from chesssrv.rules.variant import Variant
from tests.support.chess960 import KING_ON_F, begin_game
from tests.support.seats import correspondence_game
from tests.support.tools import ROOT, eventually, program

MATE_BY_CASTLING = "4rkr1/4p1p1/8/8/8/8/8/6KR w K - 0 1"


def play(game, *all_uci):
    for uci in all_uci:
        moves.move_piece(game, game.position.turn, chess.Move.from_uci(uci))


def won_by_ann(server):
    game = begin_game(server)
    play(game, "f1g1", "f8g8")
    endings.resign(game, chess.BLACK)
    return game


def test_a_promotion_in_two_steps_keeps_the_rights_across_a_restart(server):
    game = begin_game(server, "6kr/P4ppp/8/8/8/8/8/1R4K1 w Qk - 0 1")
    play(game, "a7a8")
    server.restart()
    game = server.core.games.get(game.id)
    assert game.position.shown().fen().split()[2] == "Qk"
    moves.promote(game, chess.WHITE, chess.KNIGHT)
    play(game, "g8h8", "g1b1")
    assert game.position.board.board_fen() == "N4rk1/5ppp/8/8/8/8/8/2KR4"
    assert "all is well" in server.ok("check")


def test_a_fen_that_a_crash_left_behind_catches_up(server):
    play(begin_game(server), "f1g1")
    server.stop()
    server.sql("UPDATE games SET fen = start_fen, plies = 0")
    server.start()
    eventually(lambda: server.sql("SELECT fen FROM game_list")[0][0].endswith("/BQNBRRKN b kq - 1 1"))


def test_a_rematch_keeps_the_position(server):
    game = won_by_ann(server)
    terms = server.core.invitations.ask_for_rematch(game, game.seat(chess.WHITE)).terms
    assert (terms.variant, terms.start_fen, terms.is_rated) == (Variant.CHESS960, KING_ON_F, True)


def test_games_of_both_variants_that_are_due_after_a_crash_count_apart(server):
    won_by_ann(server)
    correspondence_game(server, game_id="plain")
    play(standard := server.core.games.get("plain"), "e2e4", "e7e5")
    endings.resign(standard, standard.color_of(server.core.accounts.get("ann").id))
    server.stop()
    for statement in ("DELETE FROM ratings", "DELETE FROM chess960_ratings", "UPDATE games SET rating_due = 1"):
        server.sql(statement)
    server.start()
    eventually(lambda: not server.sql("SELECT 1 FROM games WHERE rating_due"))
    assert server.sql("SELECT player, rating, games FROM leaderboard") == [("bob", 1662, 1), ("ann", 1338, 1)]
    assert server.sql("SELECT player, rating, games FROM chess960_leaderboard") == [("ann", 1662, 1), ("bob", 1338, 1)]
    assert server.sql("SELECT DISTINCT game FROM rating_history") == [("plain",)]
    assert server.sql("SELECT rated FROM game_list") == [(1,), (1,)]
    assert [name for name, _ in server.core.ratings.leaderboard(5, Variant.CHESS960)] == ["ann", "bob"]


def test_a_rating_outlasts_its_game_but_not_its_account(server):
    game, ratings = won_by_ann(server), server.core.ratings
    ann = server.core.accounts.get("ann").id
    before, after = eventually(lambda: ratings.before_and_after(ann, game.number, Variant.CHESS960))
    assert (before.rating, round(after.rating), ratings.before_and_after(ann, game.number)) == (1500, 1662, None)
    server.ok("game", "delete", game.id)
    server.ok("user", "delete", "bob")
    assert server.sql("SELECT player, game FROM chess960_rating_history") == [("ann", None)]
    assert server.sql("SELECT account_id FROM latest_chess960_ratings") == [(ann,)]


def ask(command, depth):
    pool = EnginePool(command)
    try:
        return pool.ask(EngineRequest(MATE_BY_CASTLING, [], 60, depth, variant=Variant.CHESS960))
    finally:
        pool.close_idle(0)


def test_the_built_in_opponent_castles():
    assert ask(None, None).move == "g1h1"


def test_stockfish_castles():
    assert ask([program("stockfish")], 5).move == "g1h1"


def test_an_engine_without_chess960_says_so():
    with pytest.raises(Failure, match="cannot play Chess960"):
        ask([sys.executable, str(ROOT / "tests" / "support" / "stand_in_engine.py")], 1)
