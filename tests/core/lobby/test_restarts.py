import pytest

from tests.support import games
from tests.support.seats import XmlSeat, clients_of, correspondence_game, new_game, play, xml_game
from tests.support.tools import eventually


def test_a_game_stopped_in_mid_promotion_goes_on(server):
    seats = correspondence_game(server)
    play(seats, games.BEFORE_PROMOTION)
    assert seats[0].client.step("game", "b7a8") == 4
    server.restart()
    ann = server.classic("ann")
    assert ann.log_in("ann") == [["game", "ann", "bob", 0, 5, 0, 0, 0, 0, 1]]
    assert (ann.step("game", "e2e4"), ann.ask("promote game q")) == (3, 0)
    assert server.moves() == [*games.BEFORE_PROMOTION, "b7a8q"]


def test_a_draw_offer_still_stands(server):
    assert correspondence_game(server, "android")[0].client.ask("draw game") == 0
    xml_game(server)[0].client.do("bob", "<drawask />")
    server.restart()
    assert server.android("bob").ask("draw game") == 0
    server.xml("bob").do("ann", "<drawaccept />")
    assert server.sql("SELECT termination FROM games") == [("agreement",)] * 2


def test_a_timed_game_waits_with_stopped_clocks_until_both_are_back(server):
    seats = xml_game(server)
    server.time.advance(20)
    play(seats, ["e2e4"])
    server.restart()
    server.time.advance(400)
    ann = server.xml("ann")
    server.time.advance(199)
    bob = server.xml("bob")
    assert bob.chess("ann", "<timers />").attrib == {"white": "280", "black": "300"}
    server.time.advance(30)
    play((XmlSeat(bob, "ann"), XmlSeat(ann, "bob")), ["e7e5"])
    assert bob.chess("ann", "<timers />").attrib == {"white": "280", "black": "270"}


def test_whoever_is_back_second_hears_what_the_first_did(server):
    xml_game(server)
    server.restart()
    server.xml("ann").do("bob", '<move from="e2" to="e4" />')
    server.time.advance(500)
    bob = server.xml("bob")
    bob.hears("ann", '<move from="e2" to="e4" />')
    server.time.advance(200)
    assert bob.chess("ann", "<timers />").attrib == {"white": "300", "black": "100"}


def test_a_timed_game_is_aborted_if_one_player_stays_away_ten_minutes(server):
    play(xml_game(server), ["e2e4"])
    server.restart()
    ann = server.xml("ann")
    server.time.advance(600)
    ann.hears("bob", '<draw aborted="yes" />')
    assert (server.moves(), server.ending()) == (["e2e4"], ("*", "interrupted"))


@pytest.mark.parametrize("protocol", ["ccp", "arena"])
def test_games_that_need_their_connections_are_aborted_not_lost(server, protocol):
    seats = new_game(server, protocol)
    play(seats, ["e2e4"])
    server.stop()
    assert [client.rest() for client in clients_of(seats)] == [b"", b""]
    assert (server.moves(), server.ending()) == (["e2e4"], ("*", "interrupted"))


def test_an_xml_invitation_does_not_outlast_a_restart(server):
    server.xml("bob")
    server.xml("ann").do("bob", '<create timers="60" />')
    server.restart()
    assert server.sql("SELECT * FROM games") == []


def test_the_stored_fen_catches_up_by_itself_and_after_a_crash(server):
    play(correspondence_game(server), ["e2e4", "c7c5"])
    current = [(games.board_after(["e2e4", "c7c5"]).fen(), 2)]
    eventually(lambda: server.sql("SELECT fen, plies FROM games") == current)
    server.stop()
    server.sql("UPDATE games SET fen = start_fen, plies = 0")
    server.start()
    eventually(lambda: server.sql("SELECT fen, plies FROM games") == current)


def test_xml_login_comes_back_at_the_next_plain_login_after_the_key_is_lost(server):
    server.add_accounts("ann")
    server.stop()
    (server.data_dir / "secret.key").unlink()
    server.start()
    xml = server.xml()
    assert "nack" in xml.try_login("ann")
    server.classic("ann")
    xml.log_in("ann")
