import pytest

from tests.support import games
from tests.support.seats import correspondence_game, play


def test_one_game_as_json_and_pgn(server):
    play(correspondence_game(server), games.FOOLS_MATE.moves, "0-1")
    game = server.web().get("/api/games/game").json
    assert {key: game[key] for key in ("white", "black", "fen", "moves", "result")} == {
        "white": "ann",
        "black": "bob",
        "fen": games.board_after(games.FOOLS_MATE.moves).fen(),
        "moves": games.FOOLS_MATE.moves,
        "result": "0-1",
    }
    assert "1. f3 e5 2. g4 Qh4# { Black won by checkmate. } 0-1" in server.web().get("/games/game.pgn").text


def test_the_list_is_paged_newest_first_and_hides_games_shared_by_link(server):
    for number in range(5):
        correspondence_game(server, game_id=f"game{number}")
    correspondence_game(server, game_id="others", names=("cat", "dan"))
    browser = server.web("ann")
    browser.new_game(kind="link")
    pages, path = [], "/api/games?limit=2&player=ann"
    while path:
        answer = browser.get(path).json
        pages.append([game["id"] for game in answer["games"]])
        path = answer["next"]
    assert pages == [["game4", "game3"], ["game2", "game1"], ["game0"]]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        *((f"/api/games?{query}", 400) for query in ("limit=0", "limit=201", "before=x", "status=x")),
        ("/api/games/nothing", 404),
    ],
)
def test_errors_are_json(server, path, status):
    page = server.web().get(path)
    assert (page.status, list(page.json)) == (status, ["error"])


def test_raw_bytes_in_a_query_are_no_server_error(server):
    client = server.raw("web")
    client.write(b"GET /api/games?player=\x80 HTTP/1.0\r\n\r\n")
    assert client.rest().endswith(b'{"games":[],"next":null}\n')


def test_it_is_read_only(server):
    assert server.web("ann").post("/api/games").status == 405


def test_metrics(server):
    play(correspondence_game(server), ["e2e4"])
    lines = server.web().get("/metrics").text.splitlines()
    assert {"chesssrv_moves_total 1", 'chesssrv_connections{listener="classic"} 2'} <= set(lines)


@pytest.mark.parametrize(
    ("settings", "forwarded_for", "status"),
    [
        ({}, "127.0.0.1", 403),
        ({"behind_proxy": True}, "127.0.0.1, 192.0.2.7", 403),
        ({"behind_proxy": True}, "127.0.0.1", 200),
        ({"behind_proxy": True, "public_metrics": True}, "192.0.2.7", 200),
    ],
)
def test_metrics_are_for_loopback_only(start, settings, forwarded_for, status):
    assert start(**settings).web().get("/metrics", X_Forwarded_For=forwarded_for).status == status


@pytest.mark.parametrize(("behind_proxy", "statuses"), [(True, [303, 429, 303]), (False, [303, 429, 429])])
def test_forwarded_addresses_count_only_behind_a_proxy(start, behind_proxy, statuses):
    server = start(behind_proxy=behind_proxy, signups_per_hour=1, limit_loopback=True)
    senders = {"ann": "192.0.2.1", "bob": "192.0.2.1", "cat": "192.0.2.2"}
    pages = [
        server.web().post("/signup", {"X-Forwarded-For": host}, name=name, password="pw")
        for name, host in senders.items()
    ]
    assert [page.status for page in pages] == statuses
