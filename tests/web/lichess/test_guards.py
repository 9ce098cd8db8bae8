import re

import pytest

from chesssrv.web.lichess.api import _ROUTES
from tests.support.seats import Table

PUBLIC = {"/api/user/ann", "/api/users/status", "/api/bot/online"}


def bearer(server, name):
    server.add_accounts(name)
    return {"Authorization": f"Bearer {server.ok('user', 'token', name).strip()}"}


def ask(browser, method, path, headers=()):
    return browser.get(path, **dict(headers)) if method == "GET" else browser.post(path, headers)


def routes(game):
    words = {"game_id": game, "name": "ann", "uci": "e2e4", "answer": "yes"}
    return [re.sub(r"<(?:[^>]*:)?(\w+)>", lambda match: words[match[1]], route).split() for route in _ROUTES]


@pytest.mark.parametrize("private", [False, True])
def test_neither_a_cookie_nor_a_wrong_token_opens_a_route(start, private):
    server = start(private=private)
    table = Table(server)
    public = {"/api/token/test"} | (set() if private else PUBLIC | {f"/game/export/{table.id}"})
    for method, path in routes(table.id):
        for headers in ({}, {"Authorization": "Bearer csrv_0"}):
            assert ask(table.browsers["ann"], method, path, headers).status == (200 if path in public else 401), path


def test_a_stranger_can_do_nothing_to_a_game(server):
    table, eve = Table(server), bearer(server, "eve")
    own = [route for route in routes(table.id) if table.id in route[1] and route[1].startswith("/api/")]
    assert [ask(server.web(), *route, eve).status for route in own] == [404] * 24


@pytest.mark.parametrize("how", ["revoke", "passwd", "disable"])
def test_a_token_and_its_stream_can_be_ended(server, how):
    browser = server.web("ann")
    token = browser.post("/settings", label="<b>").field("token")
    assert token not in browser.get("/settings").text
    stream = server.raw("web")
    stream.write(f"GET /api/stream/event HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\n\r\n".encode())
    assert stream.line(b"\r\n") == "HTTP/1.1 200 OK"
    if how == "revoke":
        assert server.web("eve").post("/settings/revoke", token=1).status == 400
        browser.post("/settings/revoke", token=1)
    else:
        server.ok("user", how, "ann", stdin="new\n")
        server.ok("user", "enable", "ann")
    assert stream.rest().endswith(b"\r\n0\r\n\r\n")
    assert server.web().get("/api/account", Authorization=f"Bearer {token}").status == 401


def test_a_new_stream_replaces_the_tokens_old_one(server):
    request = f"GET /api/stream/event HTTP/1.0\r\nAuthorization: {bearer(server, 'ann')['Authorization']}\r\n\r\n"
    older, newer = server.raw("web"), server.raw("web")
    for stream in (older, newer):
        stream.write(request.encode())
        assert stream.line(b"\r\n") == "HTTP/1.1 200 OK"
    assert older.rest().endswith(b"close\r\n\r\n\n")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"clock.limit": "nan"}, "must be a number"),
        ({"clock.limit": 60, "clock.increment": 0.08}, "whole seconds"),
        ({"clock.limit": 10.5}, "whole seconds"),
        ({"days": 1.5}, "whole days"),
        ({"clock.increment": 2}, "needs a clock"),
        ({"clock.limit": 60, "days": 2}, "not both"),
        ({"days": 99}, "1 to 14 days"),
        ({"variant": "atomic"}, "standard chess only"),
        ({"color": "red"}, "white, black, random"),
        ({"fen": "8/8"}, "not FEN"),
        ({"headers": {"Content-Type": "application/json"}}, "not a JSON object"),
    ],
)
def test_a_bad_challenge_is_refused_with_its_cause(server, fields, cause):
    server.add_accounts("bob")
    fields = fields | {"headers": bearer(server, "ann") | fields.get("headers", {})}
    page = server.web().post("/api/challenge/bob", **fields)
    assert (page.status, cause in page.json["error"]) == (400, True)


def test_only_too_many_challenges_are_told_to_wait(start):
    server = start(max_unjoined_games=1)
    server.add_accounts("bob")
    pages = [server.web().post("/api/challenge/bob", bearer(server, "ann")) for _ in range(2)]
    assert [(page.status, page.headers["Retry-After"]) for page in pages] == [(200, None), (429, "60")]


@pytest.mark.parametrize(
    "header",
    [
        "Authorization: Bearer {}\r\n",
        "authorization:Bearer {}  \r\n",
        "Authorization:\tBearer {}\n",
        "X-Folded: a\r\n b\r\nAuthorization: Bearer {}\r\n",
        "User-Agent: \xe9\r\nAuthorization: Bearer {}\r\n",
        "X-Other: 1\r\n" * 60 + "Authorization: Bearer {}\r\n",
    ],
    ids=range(6),
)
def test_a_header_is_read_however_it_is_spelt(server, header):
    token, client = bearer(server, "ann")["Authorization"].split()[1], server.raw("web")
    client.write(f"GET /api/account HTTP/1.1\r\nConnection: close\r\n{header.format(token)}\r\n".encode("latin-1"))
    assert b'"username": "ann"' in client.rest()
