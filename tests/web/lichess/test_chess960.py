import json

import chess
import gevent
import pytest
from berserk.exceptions import ResponseError

from chesssrv.rules.clock import TimeControl
from tests.support.berserk_steps import begin, first
from tests.support.chess960 import KING_ON_F, KING_ON_G, begin_game
from tests.support.tools import eventually

VARIANT = {"key": "chess960", "name": "Chess960"}


@pytest.fixture
def pair(server, connect):
    return connect(server, "ann"), connect(server, "bob")


def test_a_rated_game_goes_on_across_a_restart_and_has_ratings_of_its_own(server, pair, connect):
    ann, bob = pair
    shredder = KING_ON_F.replace("KQkq", "GEge")
    challenge = ann.challenges.create("bob", True, 180, 2, color="white", variant="chess960", position=shredder)
    assert (challenge["variant"], challenge["initialFen"], challenge["rated"]) == (VARIANT, KING_ON_F, True)
    assert (challenge["perf"]["name"], challenge["speed"]) == ("Chess960", "blitz")
    bob.challenges.accept(game := challenge["id"])
    ann.bots.make_move(game, "f1g1")
    ann.bots.make_move(game, "f1g1")

    server.restart()
    ann, bob = connect(server, "ann"), connect(server, "bob")
    started = first(bob.bots.stream_incoming_events(), type="gameStart")["game"]
    assert (started["variant"], started["perf"], started["fen"].split()[2]) == (VARIANT, "chess960", "kq")
    full = next(bob.bots.stream_game_state(game))
    assert (full["variant"], full["initialFen"], full["state"]["moves"]) == (VARIANT, KING_ON_F, "f1g1")
    bob.bots.make_move(game, "f8g8")
    bob.bots.resign_game(game)

    eventually(lambda: server.sql("SELECT * FROM chess960_leaderboard"))
    perfs = ann.account.get()["perfs"]
    assert (perfs["chess960"]["rating"], perfs["blitz"]["rating"]) == (1662, 1500)
    exported = ann.games.export(game)
    assert (exported["variant"], exported["perf"], exported["moves"]) == ("chess960", "chess960", "O-O O-O")
    assert exported["players"]["white"]["rating"] == 1662
    assert '[Variant "Chess960"]' in ann.games.export(game, as_pgn=True)
    assert json.loads(server.ok("show", game, "--json"))["variant"] == "chess960"
    assert "1. O-O O-O" in server.ok("show", game)
    assert "all is well" in server.ok("check")


def test_the_usual_position_is_sent_as_fen(pair):
    game = begin(*pair, variant="chess960", position=chess.STARTING_FEN)
    full = next(pair[0].bots.stream_game_state(game))
    assert (full["variant"], full["initialFen"]) == (VARIANT, chess.STARTING_FEN)


def test_a_takeback_gives_the_right_to_castle_back(server, pair):
    ann, bob = pair
    game = begin(ann, bob, variant="chess960", position=KING_ON_G)
    ann.bots.make_move(game, "g1h1")
    ann.board.offer_takeback(game)
    bob.board.accept_takeback(game)
    ann.bots.make_move(game, "g1b1")
    eventually(lambda: server.sql("SELECT fen FROM game_list")[0][0].endswith("/2KR3R b kq - 1 1"))


@pytest.mark.parametrize("variant", [None, "fromPosition"])
def test_a_chess960_fen_without_the_variant_is_refused(pair, variant):
    with pytest.raises(ResponseError, match="only Chess960"):
        begin(*pair, variant=variant, position=KING_ON_F)


def test_seeks_meet_in_their_own_variant_whatever_position_was_drawn(server, pair, connect, monkeypatch):
    numbers = iter([518, 7])
    monkeypatch.setattr("secrets.randbelow", lambda count: next(numbers))
    waiting = []
    for client, variant in ((pair[0], "chess960"), (connect(server, "cat"), "standard")):
        waiting.append(gevent.spawn(client.board.seek, 10, 0, variant=variant))
        eventually(lambda: len(server.sql("SELECT * FROM game_list WHERE status = 'waiting'")) == len(waiting))
    pair[1].board.seek(10, 0, variant="chess960")
    waiting[0].get()
    waiting[1].kill()
    playing = "SELECT host, guest, variant FROM game_terms JOIN game_variants USING (game) WHERE guest NOT NULL"
    assert server.sql(playing) == [("ann", "bob", "chess960")]


def test_the_computer_can_be_challenged(start, connect):
    server = start(engine="off")
    game = connect(server, "ann").challenges.create_ai(color="white", variant="chess960")
    assert game["variant"] == VARIANT
    assert chess.Board(game["fen"], chess960=True).chess960_pos() is not None


def test_a_clock_keeps_its_fractions_and_whole_seconds_stay_integers(server, pair):
    game = begin_game(server, time=TimeControl(10, 0.1)).id
    full = next(pair[0].bots.stream_game_state(game))
    assert (full["clock"], full["speed"]) == ({"initial": 10_000, "increment": 100}, "ultraBullet")
    assert json.dumps(pair[0].games.export(game)["clock"]) == '{"initial": 10, "increment": 0.1, "totalTime": 14}'
