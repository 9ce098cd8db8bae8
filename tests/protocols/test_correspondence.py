import json

import pytest

from tests.support import games
from tests.support.seats import clients_of, correspondence_game, play, xml_game
from tests.support.tools import sample

START_RANKS = ["rnbqkbnr", "pppppppp", *["XXXXXXXX"] * 4, "PPPPPPPP", "RNBQKBNR"]


def converse(*exchanges):
    for client, command, code in exchanges:
        assert client.ask(command) == code, command


def test_create_logs_in_and_names_each_fault(server):
    client = server.classic()
    converse(
        (client, "create ann secret", 0),
        (client, "creategame first", 0),
        (client, "create ann other", 1),
        (client, "creategame second", -2),
        (client, "create ann", -3),
        (client, "create a b c", -3),
    )
    for bad in ("a,b pw", "bob p,w", " pw", "=sum pw", "guest-white pw", "b\tb pw", f"{'x' * 65} pw"):
        assert client.ask(f"create {bad}") == 2
    assert server.sql("SELECT name, substr(password_hash, 1, 31) FROM accounts") == [
        ("ann", "$argon2id$v=19$m=19456,t=2,p=1$")
    ]


def test_create_is_a_server_error_when_signup_is_closed(start):
    server = start(no_signup=True)
    assert server.classic().ask("create ann secret") == -1
    assert server.sql("SELECT * FROM accounts") == []


def test_a_failed_login_leaves_nobody_logged_in(server):
    client = server.classic("ann")
    for command, code in (("login nobody pw", 1), ("login Ann ann-pw", 1), ("login ann no", 2), ("login ann a,b", 3)):
        client.log_in("ann")
        converse((client, command, code), (client, "creategame game", -2))
    assert client.ask("login ann,ann-pw") == -3


@pytest.mark.parametrize(("kind", "not_logged_in", "bad_format"), [("classic", -2, -3), ("android", -3, -2)])
def test_negative_codes(server, kind, not_logged_in, bad_format):
    client = getattr(server, kind)()
    converse((client, "dance", bad_format), (client, "move", not_logged_in), (client, "opengames", not_logged_in))
    client.send("logout")
    server.add_accounts("ann")
    client.log_in("ann")
    for command in (
        "move",
        "move g 1,4-3,4",
        "move g a,b->c,d",
        "joingame a b",
        "LOGOUT",
        "creategame g 2",
        "x" * 2000,
    ):
        assert client.ask(command) == bad_format
    client.write(b"\xff\xfe\r\n\r\n\nlogout\nloadgames\n")
    assert client.values("ii") == [bad_format, not_logged_in]


def test_classic_creating_joining_and_loading(server):
    ann, bob, eve = (server.classic(name) for name in ("ann", "bob", "eve"))
    converse(
        (ann, "creategame game", 0),
        (bob, "creategame game", 1),
        *((ann, f"creategame {bad}", 2) for bad in ("123", "a,b", "../up", "a\\b", "-rf", "x" * 65)),
        (ann, "move game 1,4->3,4", 2),
        (bob, "joingame nothing", 1),
        (ann, "joingame game", 3),
        (bob, "joingame game", 0),
        (bob, "joingame game", 3),
        (eve, "joingame game", 2),
        (eve, "loadgame nothing", 1),
        (eve, "loadgame game", 2),
    )
    assert bob.board("game") == [1, 1, 1, 1, *START_RANKS, 0]
    ann.move("game", "e2e4")
    assert bob.board("game")[8:] == ["XXXXPXXX", "XXXXEXXX", "PPPPXPPP", "RNBQKBNR", 1]
    server.core.games.fen_updater.flush()
    assert bob.board("game")[9] == "XXXXEXXX"


def test_classic_move_and_promote_codes(server):
    seats = correspondence_game(server)
    ann, bob = clients_of(seats)
    converse(
        (ann, "move nothing 1,4->3,4", 1),
        (ann, "move game 1,4->8,4", 1),
        (ann, "move game -1,4->3,4", 1),
        (ann, "move game 1,4->4,4", 1),
        (ann, "move game 6,4->4,4", 1),
        (bob, "move game 6,4->4,4", 2),
        (ann, "promote game q", 2),
        (ann, "promote nothing q", 2),
    )
    play(seats, games.BEFORE_PROMOTION)
    converse((ann, "move game 6,1->7,0", 4), (ann, "move game 1,4->3,4", 3), (bob, "move game 6,4->4,4", 2))
    assert ann.record("game") == ["game", "ann", "bob", 0, 5, 0, 0, 0, 0, 1]
    assert ann.board("game")[2:6] == [0, 1, "PXXqkbnr", "XXpppppp"]
    converse((bob, "promote game q", 2), (ann, "promote game k", 1), (ann, "promote game n", 0))
    assert ann.record("game") == ["game", "ann", "bob", 1, 5, 0, 0, 0, 0, 0]
    assert server.moves()[-1] == "b7a8n"


def test_classic_login_lists_unfinished_games_and_mates_until_archived(server):
    mated = correspondence_game(server, game_id="mated")
    ann, bob = clients_of(mated)
    play(mated, games.FOOLS_MATE.moves, "0-1")
    correspondence_game(server, game_id="resigned")
    play(correspondence_game(server, game_id="check"), games.uci("e4 f5 Qh5+"))
    converse((ann, "forfeit resigned", 0), (ann, "creategame alone", 0))
    listed = [
        ["mated", "ann", "bob", 0, 3, 1, 1, 0, 0, 0],
        ["check", "ann", "bob", 1, 2, 0, 0, 1, 0, 0],
        ["alone", "ann", "", 0, 1, 0, 0, 0, 0, 0],
    ]
    assert ann.log_in("ann") == listed
    assert ann.ask("archive mated") == 0
    assert (ann.log_in("ann"), bob.log_in("bob")) == (listed[1:], listed[:2])
    assert ann.ask("restore mated") == 0
    assert ann.log_in("ann") == listed


def test_android_lobby(server):
    ann, bob, eve = (server.android(name) for name in ("ann", "bob", "eve"))
    converse((ann, "creategame 7 1", 0), (ann, "creategame hidden 0", 0), (ann, "creategame x", -2))
    converse((ann, "creategame a/b 1", 2), (bob, "creategame 7 0", 1), (ann, "move 7 1,4->3,4", 4))
    assert bob.records(bob.ask("opengames")) == [["7", "ann", "", 1, 0, 1, 0, 0, 0, 0, "", 0, 0, 0, 0]]
    converse((bob, "joingame 8", 1), (ann, "joingame 7", 2), (bob, "joingame 7", 0), (eve, "joingame 7", 3))
    converse((eve, "opengames", 0), (bob, "archive 7", 0), (bob, "loadgames", 0))
    assert bob.records() == [["7", "ann", "bob", 0, 0, 1, 0, 1, 0, 0, "", 0, 0, 0, 0]]


def test_an_android_draw_offer_passes_the_turn(server):
    ann, bob = clients_of(correspondence_game(server, "android"))
    converse((bob, "draw game", 5), (ann, "reject game", 6), (ann, "draw game", 0))
    assert bob.record("game")[4:9] == [1, 1, 0, 0, 1]
    assert bob.board("game")[-1] == 0
    converse((ann, "move game 1,4->3,4", 6), (bob, "move game 6,4->4,4", 8), (ann, "forfeit game", 5))
    converse((bob, "reject game", 0), (ann, "draw game", 0), (bob, "draw game", 0), (ann, "move game 1,4->3,4", 5))
    assert ann.record("game")[8:12] == [0, 1, "", 0]
    assert server.ending() == ("1/2-1/2", "agreement")


def test_android_move_promote_and_forfeit_codes(server):
    seats = correspondence_game(server, "android")
    ann, bob = clients_of(seats)
    play(seats, games.BEFORE_PROMOTION)
    converse((ann, "move no 1,4->3,4", 2), (bob, "move game 9,9->0,0", 6), (ann, "move game 9,9->0,0", 9))
    converse((ann, "promote game x", 6), (ann, "move game 6,1->7,1", 1), (ann, "move game 1,4->3,4", 7))
    converse((bob, "promote game q", 5), (ann, "promote game x", 7), (ann, "promote game r", 0))
    converse((ann, "forfeit game", 5), (bob, "forfeit game", 0), (ann, "forfeit game", 4), (ann, "promote game q", 4))
    assert ann.record("game")[9:12] == [0, "ann", 1]


def test_on_the_classic_port_a_move_makes_an_offer_lapse(server):
    ann, bob = clients_of(correspondence_game(server))
    converse((ann, "draw game", 0), (ann, "move game 1,4->3,4", 0), (bob, "reject game", 6))
    assert server.sql("SELECT * FROM draw_offers") == []


def test_lists_hold_timed_games_only_while_they_are_unfinished(server):
    white, _ = xml_game(server)
    android = server.android("ann")
    assert [record[1:3] for record in android.log_in("ann")] == [["ann", "bob"]]
    white.client.do("bob", "<resign />")
    assert android.log_in("ann") == []


@pytest.mark.slow
def test_the_original_servers_transcript_replays(server):
    connections = {}
    with sample("android-transcript.jsonl").open() as transcript:
        exchanges = [json.loads(line) for line in transcript]
    assert len(exchanges) == 1576
    for exchange in exchanges:
        name, expected = exchange["connection"], exchange["reply"]
        client = connections[name] = connections.get(name) or server.android()
        client.send(exchange["send"])
        reply = client.values("s" if isinstance(value, str) else "i" for value in expected)
        assert [None if known is None else value for value, known in zip(reply, expected, strict=True)] == expected
    assert [client.ask("nonsense") for client in connections.values()] == [-2] * len(connections)
