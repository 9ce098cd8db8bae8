"""Every pair of protocols that can meet, as in the table in docs/web.md."""

import chess
import pytest

from tests.support import games
from tests.support.seats import (
    ArenaSeat,
    CcpSeat,
    CorrespondenceSeat,
    WebSeat,
    XmlSeat,
    ccp_and_web,
    play,
    waiting_ccp,
    xml_game,
)


def web_and_web(server):
    ann, bob = server.web("ann"), server.web("bob")
    game = ann.new_game(kind="link")
    bob.join(game)
    return WebSeat(ann, game), WebSeat(bob, game)


def web_guest_and_web_host(server):
    ann, bob = server.web("ann"), server.web("bob")
    game = bob.new_game(kind="challenge", opponent="ann", color="black", clock="days", days=1)
    ann.join(game)
    return WebSeat(ann, game), WebSeat(bob, game)


def arena_guest_and_web_host(server):
    bot, bob = server.arena("bot"), server.web("bob")
    game = bob.new_game(kind="challenge", opponent="bot", color="black")
    return ArenaSeat(bot), WebSeat(bob, game)


def correspondence_and_web(server):
    ann, bob = server.android("ann"), server.web("bob")
    assert ann.ask("creategame game 1") == 0
    assert bob.get("/").field("game") == "game"
    bob.join("game")
    return CorrespondenceSeat(ann, "game"), WebSeat(bob, "game")


def web_and_correspondence(server):
    ann, bob = server.web("ann"), server.classic("bob")
    ann.new_game()
    ((game, *_),) = bob.records(bob.ask("opengames"))
    assert bob.ask(f"joingame {game}") == 0
    return WebSeat(ann, game), CorrespondenceSeat(bob, game)


def classic_and_android(server):
    ann, bob = server.classic("ann"), server.android("bob")
    assert (ann.ask("creategame game"), bob.ask("joingame game")) == (0, 0)
    return CorrespondenceSeat(ann, "game"), CorrespondenceSeat(bob, "game")


def web_and_xml(server):
    ann, bob = server.web("ann"), server.xml("bob")
    game = ann.new_game(kind="challenge", opponent="bob", clock="timed", minutes=5, increment=3)
    bob.hears("ann", '<invite timers="300" increment="3" />')
    bob.do("ann", "<inviteaccept />")
    return WebSeat(ann, game), XmlSeat(bob, "ann")


def xml_and_web(server):
    ann, bob = server.xml("ann"), server.web("bob")
    bob.get("/")
    ann.do("bob", '<create timers="300" />')
    home = bob.get("/")
    assert "ann challenges you, 5 min" in home.words
    bob.join(home.field("game"))
    ann.hears("bob", "<inviteaccept />")
    return XmlSeat(ann, "bob"), WebSeat(bob, home.field("game"))


def xml_and_correspondence(server):
    ann, _ = xml_game(server)
    return ann, CorrespondenceSeat(server.classic("bob"), server.newest_game())


def arena_and_web(server):
    bot, bob = server.arena("bot"), server.web("bob")
    game = bob.take_on()
    return ArenaSeat(bot), WebSeat(bob, game)


def web_and_arena(server):
    ann, bot = server.web("ann"), server.arena("bot")
    return WebSeat(ann, ann.new_game(kind="challenge", opponent="bot")), ArenaSeat(bot, mirrored=True)


def xml_and_arena(server):
    ann, bot = server.xml("ann"), server.arena("bot")
    ann.do("bot", '<create timers="300" />')
    ann.hears("bot", "<inviteaccept />")
    return XmlSeat(ann, "bot"), ArenaSeat(bot, mirrored=True)


def ccp_and_arena(server):
    guest, bot = waiting_ccp(server), server.arena("bot")
    return CcpSeat(guest, chess.WHITE), ArenaSeat(bot)


def arena_and_ccp(server):
    bot, guest = server.arena("bot"), server.ccp()
    return ArenaSeat(bot), CcpSeat(guest, chess.BLACK)


@pytest.mark.parametrize(
    "meet",
    [
        *(web_and_web, correspondence_and_web, web_and_correspondence, classic_and_android),
        *(web_guest_and_web_host, arena_guest_and_web_host),
        *(web_and_xml, xml_and_web, xml_and_correspondence),
        *(ccp_and_web, arena_and_web, web_and_arena, xml_and_arena, ccp_and_arena, arena_and_ccp),
    ],
)
def test_a_game_with_promotions_and_a_mate(start, meet):
    server, game = start(mixed_pairing=True), games.EVERY_SPECIAL_MOVE
    play(meet(server), game.moves, game.result)
    assert (server.moves(), server.ending()) == (game.moves, ("0-1", "checkmate"))


def test_ccp_and_arena_have_their_own_queues_by_default(server):
    guest = waiting_ccp(server)
    assert server.arena("bot").role == "P1"
    guest.has_heard_nothing()


def test_a_bot_declines_a_draw_at_once_and_hears_of_a_resignation(server):
    ann, bot = xml_and_arena(server)
    ann.client.do("bot", "<drawask />")
    ann.client.hears("bot", "<drawdecline />")
    ann.client.do("bot", "<resign />")
    bot.client.ends_with("END:1-0,resignation,,")
    assert server.ending() == ("0-1", "resignation")


def test_a_ccp_client_is_closed_when_its_opponent_resigns(server):
    guest, bob = ccp_and_web(server)
    assert bob.client.act(bob.game_id, "offer") is None
    assert bob.stream.next("notice") == "Your draw offer was declined."
    assert bob.client.act(bob.game_id, "resign") is None
    assert guest.client.rest() == b""


def test_against_a_bot_a_person_has_a_clock_and_the_bot_its_move_time(server):
    bot, bob = arena_and_web(server)
    play((bot, bob), ["e2e4"])
    server.time.advance(899)
    play((bob, bot), ["e7e5"])
    server.time.advance(5.2)
    bot.client.ends_with("END:0-1,timeout,,")


def test_a_promotion_begun_in_two_steps_can_be_finished_in_one(server):
    seats = xml_game(server)
    play(seats, games.BEFORE_PROMOTION)
    assert server.classic("ann").step(server.newest_game(), "b7b8") == 4
    seats[1].client.has_heard_nothing()
    assert "Choose a piece" in seats[0].client.refused("bob", seats[0].client.move_element("b7a8q"))
    play(seats, ["b7b8q"])


def test_logging_out_of_xml_leaves_a_game_taken_up_in_the_browser(server):
    seats = web_and_xml(server)
    assert server.xml("ann").ask("<auth><logout /></auth>") == "<auth><ack /></auth>"
    play(seats, ["e2e4"])


def test_a_challenge_waits_for_an_xml_user_to_log_in(server):
    server.add_accounts("bob")
    server.web("ann").new_game(kind="challenge", opponent="bob", clock="timed", minutes=1)
    server.restart()
    server.xml("bob").hears("ann", '<invite timers="60" />')


def test_chat_crosses_between_web_and_xml(server):
    ann, bob = web_and_xml(server)
    assert ann.client.act(ann.game_id, "chat", "<b>hi</b>") is None
    assert bob.client.line() == '<chat username="ann"><msg>&lt;b&gt;hi&lt;/b&gt;</msg></chat>'
    assert "<ack" in bob.client.ask('<chat username="ann"><msg>hello</msg></chat>')
    lines = ann.stream.until("chat", lambda lines: len(lines) == 2)
    assert lines == [{"sender": "ann", "text": "<b>hi</b>"}, {"sender": "bob", "text": "hello"}]


def test_there_is_no_chat_with_a_correspondence_client(server):
    _, bob = correspondence_and_web(server)
    assert bob.state["canChat"] is False
    assert "no chat" in bob.client.act("game", "chat", "hello")
