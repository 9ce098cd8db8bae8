"""Where the protocols' original programs, and clients written from the specifications, differ from ours."""

import chess
import pytest

from tests.support import games
from tests.support.originals import CcpProgram, XmlProgram
from tests.support.seats import (
    CorrespondenceSeat,
    ccp_and_web,
    ccp_game,
    clients_of,
    hang_up,
    original_game,
    play,
    waiting_ccp,
    xml_game,
)
from tests.support.tools import eventually

UNSEEN_ENDINGS = [games.KING_AND_BISHOP, games.FIVEFOLD, games.SEVENTY_FIVE_MOVES]


def end_of(*programs):
    for program in programs:
        program.learn_end()
    return [program.status for program in programs]


def test_the_app_plays_a_game_with_accents_that_it_has_just_joined(server):
    andre, renee = server.app("André"), server.app("Renée")
    assert andre.ask("creategame café 1") == 0
    ((listed, host, *_),) = renee.records(renee.ask("opengames"))
    known_as = renee.join(listed)
    assert (host, known_as) == ("André", "\0\0\0\0café")
    play((CorrespondenceSeat(andre, "café"), CorrespondenceSeat(renee, known_as)), games.FOOLS_MATE.moves, "0-1")
    assert renee.ask(f"archive {known_as}") == 0
    assert [record[:3] for record in andre.log_in("André")] == [["café", "André", "Renée"]]


def test_the_app_finds_a_challenge_that_it_can_play_and_later_its_result(server):
    app, browser = server.app("alice"), server.web("bruno")
    days = {"kind": "challenge", "opponent": "alice", "clock": "days", "days": 3}
    browser.new_game(**days | {"color": "black"})
    browser.new_game(**days | {"clock": "timed", "minutes": 5, "color": "white"})
    game = browser.new_game(**days | {"opponent": "alice", "color": "random", "rated": "on"})
    assert [record[:3] for record in app.records(app.ask("opengames"))] == [[game, "bruno", ""]]
    assert server.app("carla").ask("opengames") == 0
    app.join(game)
    assert (app.ask("opengames"), browser.act(game, "resign")) == (0, None)
    assert [(record[0], record[10]) for record in app.log_in("alice")] == [(game, "alice")]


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


@pytest.mark.parametrize("game", UNSEEN_ENDINGS, ids=lambda game: game.termination)
@pytest.mark.parametrize("opponent", ["a browser", "quits", "stays silent"])
def test_the_ccp_program_hears_no_verdict_on_an_ending_that_it_missed(server, game, opponent):
    white, black = seats = ccp_and_web(server) if opponent == "a browser" else ccp_game(server)
    play(seats, game.moves)
    eventually(lambda: server.ending() == (game.result, game.termination))
    if opponent == "quits":
        hang_up(server, black.client)
    white.client.has_heard_nothing()
    server.time.advance(120 if opponent == "stays silent" else 3)
    assert white.client.rest() == b""


@pytest.mark.parametrize("opponent", ["a browser", "quits"])
def test_a_lone_ccp_client_that_sees_such_an_ending_gets_its_verdict(server, opponent):
    white, black = seats = ccp_and_web(server) if opponent == "a browser" else ccp_game(server)
    play(seats, games.FIVEFOLD.moves)
    if opponent == "quits":
        black.client.send("REPLAY Yes")
        hang_up(server, black.client)
    white.client.send("REPLAY Yes")
    assert white.client.rest() == b"REPLAY No\n"


def test_king_against_king_is_seen_so_the_verdict_does_not_wait(server):
    guest, _ = seats = ccp_and_web(server)
    play(seats, games.BARE_KINGS.moves)
    assert guest.client.rest() == b"REPLAY No\n"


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
        assert (black if is_own_offer else white).say("drawask")
        assert (white if is_own_offer else black).listen() == "drawask"
        server.classic("alice").move(server.newest_game(), move)
        black.hear(move)

    def test_its_own_move_waits_for_the_answer_to_an_offer(self, server):
        white, black = original_game(server, "xml")
        for asker, other in ((white, black), (black, white)):
            assert asker.say("drawask")
            assert (other.listen(), white.move("e2e4")) == ("drawask", False)
            assert other.say("drawdecline")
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
        assert white.status == "won"

    def test_so_has_a_bot_that_breaks_the_rules(self, server):
        ann, bot = XmlProgram(server.xml("ann"), "bot"), server.arena("bot")
        ann.client.do("bot", '<create timers="5" />')
        bot.send("MOVE:a1a8")
        ann.learn_end("1-0")

    @pytest.mark.parametrize(
        ("game", "statuses"),
        [
            (games.FOOLS_MATE, ["lost", "won"]),
            *((game, ["drawn", "drawn"]) for game in (games.STALEMATE, games.BARE_KINGS, *UNSEEN_ENDINGS)),
        ],
    )
    def test_it_sees_every_ending_by_a_move(self, server, game, statuses):
        seats = original_game(server, "xml")
        play(seats, game.moves, game.result)
        assert [seat.status for seat in seats] == statuses

    @pytest.mark.parametrize("game", [games.THREEFOLD, games.FIFTY_MOVES])
    def test_it_sees_a_claim_by_either_side(self, server, game):
        white, black = seats = original_game(server, "xml")
        play(seats, game.moves)
        assert white.say("drawask")
        assert (end_of(white, black), server.ending()[1]) == (["drawn", "drawn"], game.termination)

    @pytest.mark.parametrize("has_offer", [False, True])
    @pytest.mark.parametrize(
        ("ending", "statuses"),
        [
            ("time", ["dropped", "won"]),
            ("resign", ["lost", "won"]),
            ("resign elsewhere", ["dropped", "won"]),
            ("abort", ["dropped", "dropped"]),
            ("1-0", ["won", "dropped"]),
            ("1/2-1/2", ["drawn", "drawn"]),
        ],
    )
    def test_it_leaves_a_game_that_ends_without_a_move(self, server, ending, statuses, has_offer):
        white, black = seats = original_game(server, "xml")
        play(seats, ["e2e4", "e7e5"])
        game_id = server.newest_game()
        if has_offer:
            assert (black.say("drawask"), white.listen()) == (True, "drawask")
        if ending == "time":
            server.time.advance(3601)
        elif ending == "resign":
            assert white.say("resign")
        elif ending == "resign elsewhere":
            assert server.android("alice").ask(f"forfeit {game_id}") == 0
        elif ending == "abort":
            server.ok("game", "abort", game_id)
        else:
            server.ok("game", "adjudicate", game_id, ending)
        assert end_of(white, black) == statuses

    @pytest.mark.parametrize("is_elsewhere", [False, True])
    def test_it_sees_an_agreement(self, server, is_elsewhere):
        white, black = original_game(server, "xml")
        assert (white.say("drawask"), black.listen()) == (True, "drawask")
        if is_elsewhere:
            assert server.android("bruno").ask(f"draw {server.newest_game()}") == 0
        else:
            assert black.say("drawaccept")
        assert end_of(white, black) == ["drawn", "drawn"]

    def test_an_offer_that_crosses_another_is_refused(self, server):
        white, black = original_game(server, "xml")
        assert (white.say("drawask"), black.listen(), black.say("drawask")) == (True, "drawask", False)
        assert (black.say("drawaccept"), black.status) == (True, "drawn")
        assert (end_of(white, black), server.ending()[1]) == (["drawn", "dropped"], "agreement")

    def test_its_user_has_ten_minutes_to_type_the_login(self, server):
        server.add_accounts("ann")
        typist, idler = server.xml(), server.xml()
        server.time.advance(599)
        typist.log_in("ann")
        server.time.advance(1)
        assert b"No login within 600" in idler.rest()
