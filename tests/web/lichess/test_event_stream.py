"""A client plays a game once for each `gameStart`, and hears of one again only if it has left the game."""

import json

import pytest

from tests.support.seats import Table, hang_up
from tests.support.tools import eventually


@pytest.fixture
def table(server):
    return Table(server, clock="timed", minutes=3, color="white")


@pytest.fixture
def open_stream(server, table):
    token = server.ok("user", "token", "ann").strip()

    def opened(path="stream/event"):
        stream = server.raw("web")
        stream.write(f"GET /api/{path} HTTP/1.0\r\nAuthorization: Bearer {token}\r\n\r\n".encode())
        while stream.line(b"\r\n"):
            pass
        return stream

    return opened


def news(stream):
    return json.loads(next(filter(None, iter(stream.line, None))))["type"]


def news_until_the_end(table, stream):
    table.do("bob", "resign")
    return list(iter(lambda: news(stream), "gameFinish"))


@pytest.mark.parametrize(("has_left", "repeats"), [(True, ["gameStart"]), (False, [])])
def test_a_game_that_resumes_is_announced_to_a_client_that_has_left_it(server, table, open_stream, has_left, repeats):
    table.restart()
    events, game = open_stream(), open_stream(f"bot/game/stream/{table.id}")
    assert (news(events), news(game)) == ("gameStart", "gameFull")
    server.time.advance(240)
    if has_left:
        hang_up(server, game)
    table.browsers["bob"].get("/")
    eventually(lambda: not server.core.games.get(table.id).is_paused)
    assert news_until_the_end(table, events) == repeats


@pytest.mark.parametrize(("follows", "repeats"), [(True, []), (False, ["gameStart"])])
def test_a_client_that_has_only_just_heard_of_it_is_given_time(server, table, open_stream, follows, repeats):
    table.restart()
    table.browsers["bob"].get("/")
    assert news(events := open_stream()) == "gameStart"
    eventually(lambda: server.time.is_due_in(5))
    if follows:
        assert news(open_stream(f"bot/game/stream/{table.id}")) == "gameFull"
    server.time.advance(5)
    assert news_until_the_end(table, events) == repeats


def test_two_clients_with_one_token_take_turns_ever_more_slowly(server, table, open_stream):
    assert news(open_stream(f"bot/game/stream/{table.id}")) == "gameFull"
    older, newer = open_stream(), open_stream()
    assert (news(older), older.rest(), news(newer)) == ("gameStart", b"", "gameStart")
    table.play("e4 e5")
    for wait in (2, 4, 8, 16, 32, 60):
        older, newer = newer, open_stream()
        assert (newer.line(), server.time.is_due_in(wait)) == ("", True)
        server.time.advance(wait)
        assert older.rest().strip() == b""
    assert news_until_the_end(table, newer) == []


def test_one_that_waits_takes_over_as_soon_as_the_other_hangs_up(open_stream):
    _, second, third = open_stream(), open_stream(), open_stream()
    second.close()
    assert news(third) == "gameStart"


def test_the_server_stops_cleanly_while_one_waits(server, open_stream):
    streams = [open_stream() for _ in range(4)]
    server.stop()
    assert all(b"error" not in stream.rest() for stream in streams)
