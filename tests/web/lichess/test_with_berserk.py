import re
import signal

import gevent
import pytest
from berserk.exceptions import ResponseError

from tests.support import games
from tests.support.berserk_steps import begin, first, listen
from tests.support.seats import XmlSeat
from tests.support.tools import PATIENCE, eventually


def test_a_whole_game_with_a_takeback_and_a_promotion_across_a_kill(launch, connect):
    server, moves = launch(), games.EVERY_SPECIAL_MOVE.moves
    ann, bob = players = connect(server, "Ann"), connect(server, "bob", is_bot=False)
    game = ann.challenges.create("BOB", False, 180, 2, color="white")["id"]
    challenge = first(bob.board.stream_incoming_events(), type="challenge")["challenge"]
    assert (challenge["id"], challenge["speed"], challenge["challenger"]["title"]) == (game, "blitz", "BOT")
    bob.challenges.accept(game)
    stream = bob.board.stream_game_state(game)
    assert next(stream)["clock"] == {"initial": 180_000, "increment": 2000}
    for ply, uci in enumerate([*moves[:10], "h2h3"]):
        players[ply % 2].bots.make_move(game, uci)
    ann.board.offer_takeback(game)
    first(stream, wtakeback=True)

    server.stop(signal.SIGKILL)
    server.start(keeping="web")
    assert first(ann.bots.stream_incoming_events(), type="gameStart")["game"]["gameId"] == game
    stream = bob.board.stream_game_state(game)
    assert next(stream)["state"]["wtakeback"]
    bob.board.accept_takeback(game)
    first(stream, moves=" ".join(moves[:10]))
    for ply, uci in enumerate(["e1h1", *moves[11:]]):
        players[ply % 2].board.make_move(game, uci)
    last = list(stream)[-1]
    assert (last["moves"].split(), last["status"], last["winner"]) == (moves, "mate", "black")
    assert ann.games.export(game)["moves"].endswith("f1=Q#")
    assert ["%clk" in ann.games.export(game, as_pgn=True, clocks=clocks) for clocks in (True, False)] == [True, False]
    assert ann.token not in server.log() + "".join(server.dump())


def test_four_bots_finish_a_round_robin(server, connect):
    def play_all(client):
        starts = (event["game"] for event in client.bots.stream_incoming_events() if event["type"] == "gameStart")
        for game in (next(starts) for _ in range(3)):
            for news in client.bots.stream_game_state(game["id"]):
                state = news.get("state", news)
                plies = len(state["moves"].split())
                if state["status"] == "started" and plies % 2 == (game["color"] == "black"):
                    client.bots.make_move(game["id"], games.THREEFOLD.moves[plies])

    names = ("ann", "bob", "cat", "dan")
    bots = [gevent.spawn(play_all, connect(server, name)) for name in names]
    server.ok("tournament", "create", "cup", *names, "--clock", "1+0", "--pause", 0)
    server.ok("tournament", "start", "cup")
    for bot in bots:
        bot.get(timeout=PATIENCE)
    eventually(lambda: server.sql("SELECT status FROM tournaments") == [("finished",)])
    assert server.sql("SELECT termination FROM tournament_games") == [("threefold_repetition",)] * 6


def test_a_repeated_request_does_no_harm(server, connect):
    ann, bob = connect(server, "ann"), connect(server, "bob")
    game = begin(ann, bob)
    bob.challenges.accept(game)
    for client, uci in ((ann, "g1f3"), (ann, "g1f3"), (bob, "e7e5"), (ann, "g1f3")):
        client.bots.make_move(game, uci)
    with pytest.raises(ResponseError, match=r"400.*not legal"):
        ann.bots.make_move(game, "e2e5")
    for _ in range(2):
        bob.bots.resign_game(game)
    assert (server.moves(), server.ending()) == (["g1f3", "e7e5"], ("1-0", "resignation"))


def test_a_seek_waits_for_its_like_and_a_hang_up_withdraws_it(server, connect):
    ann, bob = connect(server, "ann", is_bot=False), server.web("bob")
    seek = gevent.spawn(ann.board.seek, 3, 2, rated=True)
    eventually(lambda: server.sql("SELECT * FROM games"))
    game = bob.game_id(bob.post("/pair", preset="3+2"))
    seek.get(timeout=PATIENCE)
    assert [one["gameId"] for one in ann.games.get_ongoing()] == [game]

    raw = server.raw("web")
    raw.write(f"POST /api/board/seek?time=5 HTTP/1.0\r\nAuthorization: Bearer {ann.token}\r\n\r\n".encode())
    assert raw.line(b"\r\n") == "HTTP/1.1 200 OK"
    assert server.sql("SELECT white_time FROM games WHERE is_open") == [("300",)]
    raw.close()
    eventually(lambda: server.sql("SELECT * FROM games WHERE is_open") == [])


def test_challenges_can_be_several_declined_or_cancelled(server, connect):
    ann, bob = connect(server, "ann"), connect(server, "bob")
    heard = listen(bob)
    eventually(lambda: [bot["username"] for bot in ann.bots.get_online_bots()] == ["bob"])
    assert "Bots online bob Bot Challenge" in server.web().get("/").words
    one, two, three = (ann.challenges.create("bob", True, 60, 0)["id"] for _ in range(3))
    assert len(bob.challenges.get_mine()["in"]) == 3
    with pytest.raises(ResponseError, match="404"):
        ann.challenges.accept(one)
    bob.challenges.decline(one, reason="tooFast")
    ann.challenges.cancel(two)
    bob.challenges.accept(three)
    bob.bots.abort_game(three)
    eventually(lambda: len(heard) == 7)
    assert [event["type"] for event in heard[3:]] == [
        "challengeDeclined",
        "challengeCanceled",
        "gameStart",
        "gameFinish",
    ]
    assert heard[3]["challenge"]["declineReasonKey"] == "toofast"


def test_days_a_position_and_the_computer(start, connect):
    server, fen = start(engine="off"), "4k3/8/8/8/8/8/4P3/4K3 w - - 0 1"
    ann, bob = connect(server, "ann"), connect(server, "bob")
    full = next(ann.bots.stream_game_state(begin(ann, bob, days=3, position=fen)))
    assert (full["daysPerTurn"], full["initialFen"], full["variant"]["name"]) == (3, fen, "From Position")
    stream = ann.bots.stream_game_state(ann.challenges.create_ai(level=3, color="black")["id"])
    assert next(stream)["white"]["aiLevel"] == 1
    eventually(server.moves)


def test_a_win_can_be_claimed_from_one_who_has_gone(server, connect):
    ann, bob = connect(server, "ann"), connect(server, "bob")
    game = begin(ann, bob, clock_limit=600, clock_increment=0)
    stream = ann.board.stream_game_state(game)
    next(stream)
    ann.board.make_move(game, "e2e4")
    bob.board.make_move(game, "e7e5")
    server.time.advance(10)
    assert first(stream, type="opponentGone") == {"type": "opponentGone", "gone": True, "claimWinInSeconds": 50}
    for seconds, left in ((5, 45), (44.5, 1), (0.5, 0)):
        server.time.advance(seconds)
        assert first(stream, type="opponentGone")["claimWinInSeconds"] == left
    assert first(ann.board.stream_game_state(game), type="opponentGone")["claimWinInSeconds"] == 0
    ann.board.claim_victory(game)
    assert list(stream)[-1]["status"] == "timeout"


def test_an_xml_client_invites_an_api_bot(server, connect):
    bob = connect(server, "bob")
    heard, xml = listen(bob), XmlSeat(server.xml("ann"), "bob")
    eventually(server.core.presence.programs)
    xml.client.do("bob", '<create timers="300" />')
    bob.challenges.accept(game := eventually(lambda: heard)[0]["challenge"]["id"])
    xml.client.hears("bob", "<inviteaccept />")
    xml.move("e2e4")
    bob.bots.make_move(game, "e7e5")
    xml.hear("e7e5")


def test_no_account_can_be_taken_for_another(server, connect):
    clients = [connect(server, name) for name in ("Bob", "bob", "bob~2")]
    assert [client.account.get()["id"] for client in clients] == ["bob", "bob~2", "bob~2~3"]
    for name in ("BOB", "bob~2~3"):
        clients[1].challenges.create(name, False)
    assert server.sql("SELECT guest FROM game_terms") == [("Bob",), ("bob~2",)]


def test_of_many_games_the_api_lists_those_in_ones_turn_first_and_the_page_the_newest(server, connect):
    ann, bob = connect(server, "ann"), connect(server, "bob")
    begun = [begin(ann, bob, color="white" if number in (0, 58) else "black") for number in range(60)]
    bob.bots.make_move(begun[59], "e2e4")
    server.core.games.fen_updater.flush()
    listed = [game["gameId"] for game in ann.games.get_ongoing(50)]
    assert listed == [begun[0], *begun[58:], *begun[1:48]]
    assert re.findall(r'data-game="(\w+)"', server.web().get("/players/ann").text) == begun[-24:]
