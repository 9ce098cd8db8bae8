"""Where the protocols' original programs, and clients written from the specifications, differ from ours."""

import chess
import pytest

from tests.support import games
from tests.support.originals import CcpProgram, XmlProgram
from tests.support.seats import (
    CorrespondenceSeat,
    ccp_game,
    clients_of,
    hang_up,
    original_game,
    play,
    waiting_ccp,
    xml_game,
)

UNSEEN_ENDINGS = [games.KING_AND_BISHOP, games.FIVEFOLD, games.SEVENTY_FIVE_MOVES]


def test_the_app_plays_a_game_with_accents_that_it_has_just_joined(server):
    andre, renee = server.app("André"), server.app("Renée")
    assert andre.ask("creategame café 1") == 0
    ((listed, host, *_),) = renee.records(renee.ask("opengames"))
    known_as = renee.join(listed)
    assert (host, known_as) == ("André", "\0\0\0\0café")
    play((CorrespondenceSeat(andre, "café"), CorrespondenceSeat(renee, known_as)), games.FOOLS_MATE.moves, "0-1")
    assert renee.ask(f"archive {known_as}") == 0
    assert [record[:3] for record in andre.log_in("André")] == [["café", "André", "Renée"]]


def test_only_the_android_port_replies_in_latin_1_and_only_where_a_string_fits(server):
    android, classic = server.android("Łucja"), server.classic("Łucja")
    assert android.ask("creategame café 0") == 0
    for client, game_id in ((android, b"caf\xe9"), (classic, "café".encode())):
        client.write(b"getgamedata " + game_id + b"\n")
        assert (client.integer(), client.raw_line(b"\r\n"), client.raw_line(b"\r\n")) == (0, game_id, "Łucja".encode())


def test_an_empty_password_is_a_bad_one_on_the_classic_port(server):
    assert [server.classic().ask(line) for line in ("create ann ", "create ann", "create ann pw ")] == [2, -3, 0]
    assert server.android().ask("create bob ") == -2


@pytest.mark.parametrize("game", UNSEEN_ENDINGS, ids=lambda game: game.termination)
def test_a_ccp_client_that_voted_gets_its_verdict_when_the_other_plays_on(server, game):
    white, black = seats = ccp_game(server)
    play(seats, game.moves)
    black.client.send("REPLAY Yes")
    assert black.client.ask("MOVE 0 0 0 1") == "ERROR 1"
    white.client.send("MOVE 0 0 0 1")
    assert [client.rest() for client in clients_of(seats)] == [b"", b"REPLAY No\n"]
    assert (server.moves(), server.ending()) == (game.moves, (game.result, game.termination))


@pytest.mark.parametrize("game", UNSEEN_ENDINGS, ids=lambda game: game.termination)
def test_ccp_clients_that_see_such_an_ending_play_again(server, game):
    white, black = seats = ccp_game(server)
    play(seats, game.moves)
    white.client.send("REPLAY Yes")
    assert [black.client.ask("REPLAY Yes"), white.client.line()] == ["REPLAY Yes"] * 2
    play(seats, ["e2e4"])


def test_the_ccp_program_is_closed_when_its_opponent_leaves(server):
    white, black = waiting_ccp(server), server.ccp()
    play((CcpProgram(white, chess.WHITE), CcpProgram(black, chess.BLACK)), ["e2e4"])
    black.close()
    assert white.rest() == b""


def test_several_xml_messages_on_a_line_each_get_their_reply(server):
    ann, bob = clients_of(xml_game(server))
    ann.write(b'<chess username="bob"><move from="e2" to="e4"/></chess><chess username="bob"><timers/></chess>')
    assert [ann.news("bob").tag, ann.news("bob").tag, bob.news("ann").tag] == ["ack", "timers", "move"]


def test_a_comment_or_a_nacked_message_does_not_count_as_one_left_unfinished(server):
    ann, bob = clients_of(xml_game(server))
    ann.write(b"<!-- thinking -->\n")
    bob.write(b"<a></b>")
    assert bob.line().startswith("<nack")
    server.time.advance(100)
    ann.do("bob", "<resign />")
    bob.hears("ann", '<end winner="black" />')


class TestXmlProgram:
    @pytest.fixture
    def server(self, start):
        return start(xml_legacy_client=True)

    @pytest.mark.parametrize("is_own_offer", [True, False])
    @pytest.mark.parametrize("move", ["e2e4", "b7b8q"])
    def test_it_hears_that_an_offer_has_lapsed_before_the_move(self, server, is_own_offer, move):
        white, black = seats = original_game(server, "xml")
        play(seats, games.BEFORE_PROMOTION)
        (black if is_own_offer else white).offer_draw()
        assert (white if is_own_offer else black).listen() == "drawask"
        server.classic("alice").move(server.newest_game(), move)
        black.hear(move)

    def test_its_own_move_waits_for_the_answer_to_an_offer(self, server):
        white, black = original_game(server, "xml")
        for asker, other in ((white, black), (black, white)):
            asker.offer_draw()
            assert (other.listen(), white.move("e2e4")) == ("drawask", False)
            other.client.do(other.opponent, "<drawdecline />")
            other.has_offer = False
            assert asker.listen() == "drawdecline"
        play((white, black), ["e2e4"])

    @pytest.mark.parametrize("goodbye", ["<auth><logout /></auth>", "<quit />", None])
    def test_an_opponent_who_leaves_has_resigned(self, server, goodbye):
        white, black = original_game(server, "xml")
        if goodbye is None:
            hang_up(server, black.client)
            server.time.advance(60)
        else:
            black.client.send(goodbye)
        white.learn_end("1-0")
        assert white.ending == "<resign />"

    def test_so_has_a_bot_that_breaks_the_rules(self, server):
        ann, bot = XmlProgram(server.xml("ann"), "bot"), server.arena("bot")
        ann.client.do("bot", '<create timers="5" />')
        bot.send("MOVE:a1a8")
        ann.learn_end("1-0")

    def test_its_user_has_ten_minutes_to_type_the_login(self, server):
        server.add_accounts("ann")
        typist, idler = server.xml(), server.xml()
        server.time.advance(599)
        typist.log_in("ann")
        server.time.advance(1)
        assert b"No login within 600" in idler.rest()
