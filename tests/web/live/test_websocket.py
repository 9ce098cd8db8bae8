import json

import pytest
from wsproto import events

from tests.support.seats import Table
from tests.support.tools import eventually
from tests.support.web_client import Refused


def sockets(table):
    opened = [table.browsers[name].socket(game=table.id) for name in table.names]
    for socket in opened:
        socket.next("game")
    return opened


def test_a_move_reaches_the_opponent_and_one_sent_again_is_not_made_twice(server):
    table = Table(server)
    white, black = sockets(table)
    for socket, at, move in (
        (white, "0.0", "Nf3"),
        (black, "1.0", "Nf6"),
        (white, "2.0", "Ng1"),
        (black, "3.0", "Ng8"),
    ):
        socket.send(action="move", text=move, at=at)
        for hearer in (white, black):
            hearer.until("game", lambda state: state["knownPlies"] + len(state["positions"]) == int(at[0]) + 2)  # noqa: B023
    white.send(action="move", text="Nf3", at="0.0", id="7")
    assert white.next("done")["error"]
    assert server.moves() == ["g1f3", "g8f6", "f3g1", "f6g8"]


def test_only_a_player_can_act(server):
    table = Table(server)
    for visitor in (server.web(), server.web("cat")):
        socket = visitor.socket(game=table.id)
        socket.send(action="resign", id="1")
        assert socket.next("done")["error"]
    assert server.ending() == ("*", None)


@pytest.mark.parametrize("origin", ["http://elsewhere.example", "null", "http://localhost.example"])
def test_a_page_of_another_site_is_refused(server, origin):
    with pytest.raises(Refused, match="403"):
        server.web("ann").socket(origin=origin)


def test_a_private_site_wants_a_login_and_a_logout_ends_the_socket(start):
    server = start(private=True)
    with pytest.raises(Refused, match="401"):
        server.web().socket()
    browser = server.web("ann")
    socket = browser.socket()
    socket.next("refresh")
    browser.post("/logout")
    assert socket.next("logout") is None
    assert socket.close_code() == 1000


@pytest.mark.parametrize(
    ("message", "code"),
    [
        (events.TextMessage("x" * 17_000), 1009),
        (events.BytesMessage(b"e2e4"), 1003),
        (events.TextMessage("e2e4"), 1007),
        (events.TextMessage("[]"), 1007),
        (events.TextMessage("[" * 9000), 1007),
    ],
    ids=["long", "binary", "not JSON", "no object", "deep"],
)
def test_a_bad_message_closes_the_socket_and_frees_its_place(server, message, code):
    socket = server.web().socket()
    socket.send_event(message)
    assert socket.close_code() == code
    socket.close()
    eventually(lambda: server.connections() == 0)


def test_odd_fields_are_errors_and_a_message_may_come_in_pieces(server):
    white, _ = sockets(Table(server))
    for fields in ({"action": ["move"]}, {"action": "move", "text": "\ud800", "at": "9" * 5000 + ".0"}, {}):
        white.send(**fields)
        assert white.next("done")["error"]
    text = json.dumps({"action": "move", "text": "e4"})
    white.send_event(events.TextMessage(text[:9], message_finished=False))
    white.send_event(events.TextMessage(text[9:]))
    eventually(lambda: server.moves() == ["e2e4"])


def answer_late(server, socket, seconds):
    token = socket.next("ping")
    server.time.advance(seconds)
    socket.send(action="pong", text=token)
    socket.send(action="nothing")
    socket.next("done")


def test_the_measured_round_trip_is_not_charged(server):
    table = Table(server, clock="timed", minutes=1)
    answer_late(server, table.browsers["ann"].socket(game=table.id), 0.3)
    table.play("e4 e5")
    server.time.advance(1)
    table.play("Nf3")
    server.time.advance(1)
    table.play("Nc6")
    server.time.advance(0.1)
    table.play("Bb5")
    assert table.clocks() == pytest.approx([59.3, 59])


def test_a_page_that_was_slow_to_load_is_measured_again_at_once(server):
    table = Table(server, clock="timed", minutes=1)
    socket = table.browsers["ann"].socket(game=table.id)
    token = socket.next("ping")
    server.time.advance(0.4)
    socket.send(action="pong", text=token)
    answer_late(server, socket, 0.02)
    table.play("e4 e5")
    server.time.advance(1)
    table.play("Nf3")
    assert table.clocks()[0] == pytest.approx(59.02)


def test_a_page_that_feigns_lag_gains_half_a_second_a_move_until_its_budget_is_spent(server):
    table = Table(server, clock="timed", minutes=0.25)
    socket = table.browsers["ann"].socket(game=table.id)
    socket.send(action="pong", text="a guess")
    answer_late(server, socket, 10)
    table.play("h3 h6")
    charged = []
    for file, rank in [(file, rank) for rank in (3, 4) for file in "abcdef"]:
        before = table.clocks()[0]
        server.time.advance(1)
        table.play(f"{file}{rank} {file}{9 - rank}")
        charged.append(before - table.clocks()[0])
    assert charged == pytest.approx([0.5] * 10 + [1] * 2)
