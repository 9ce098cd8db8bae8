import html
import re
from unittest import mock
from urllib.parse import quote

import gevent
import pytest

from tests.support import games
from tests.support.seats import correspondence_game, play, xml_game
from tests.support.tools import FIXTURES, eventually

HOSTILE = "<img/src=x>'\"{{7*7}}"


def test_an_empty_server_says_how_to_begin(start):
    server = start(ccp_port=None)
    home = server.web().get("/").words
    assert "No game is in play" in home
    programs = server.web().get("/programs").words
    assert [name for name, port in server.ports.items() if f"127.0.0.1:{port}" in programs] == [
        "web",
        "classic",
        "android",
        "xml",
        "arena",
    ]
    assert "Nobody has a rating yet" in server.web().get("/leaderboard").words
    assert "There are none yet" in server.web().get("/tournaments").words


def test_signing_up_changing_the_password_and_logging_out(server):
    browser, elsewhere = server.web(), server.web()
    assert "cannot hold a comma" in browser.post("/signup", name="a,b", password="pw").words
    browser.log_in("ann", "first", path="/signup")
    assert "That name is taken" in elsewhere.post("/signup", name="ann", password="pw").words
    for name, guess in (("ann", "guess"), ("nobody", "guess"), ("ann", "x" * 5000), ("ann", "a\0b"), ("ann", "")):
        assert "Wrong name or password" in elsewhere.post("/login", name=name, password=guess).words
    elsewhere.log_in("ann", "first")
    assert browser.post("/password", current="guess", password="second").status == 403
    assert browser.post("/password", current="first", password="second").status == 303
    assert "Your password is changed" in browser.get("/my-games").words
    assert elsewhere.get("/my-games").headers["Location"] == "/login?next=/my-games"
    server.classic().log_in("ann", "second")
    browser.csrf = ""
    browser.post("/logout")
    assert browser.get("/my-games").status == 303


def test_signup_can_be_closed(start):
    browser = start(no_signup=True).web()
    assert "/signup" not in browser.get("/").text
    assert browser.post("/signup", name="ann", password="pw").status == 403


@pytest.mark.parametrize(
    ("target", "location"),
    [
        ("/leaderboard", "/leaderboard"),
        ("//evil.example", "/"),
        ("/\\evil.example", "/"),
        ("https://evil.example", "/"),
    ],
)
def test_a_login_leads_on_only_within_the_site(server, target, location):
    server.add_accounts("ann")
    page = server.web().post(f"/login?next={quote(target)}", name="ann", password="ann-pw")
    assert page.headers["Location"] == location


def test_my_games_puts_my_turn_first(server):
    play(correspondence_game(server, game_id="theirs"), ["e2e4"])
    play(correspondence_game(server, game_id="over"), games.FOOLS_MATE.moves, "0-1")
    browser = server.web("ann")
    waiting = browser.new_game()
    correspondence_game(server, game_id="mine")
    page = browser.get("/my-games")
    assert re.findall(r'href="/games/(\w+)"', page.text) == ["mine", "theirs", waiting, "over"]
    assert re.findall("<h2>(.*?)</h2>", page.text) == [
        "Your turn",
        "Their turn",
        "Waiting for an opponent",
        "Finished games",
    ]


def test_a_players_page_has_a_rating_chart_and_pages_of_games(server):
    for number in range(31):
        seats = correspondence_game(server, game_id=f"game{number}")
        play(seats, ["e2e4", "e7e5"])
        assert seats[0].client.ask(f"forfeit game{number}") == 0
    eventually(lambda: server.sql("SELECT games FROM leaderboard") == [(31,), (31,)])
    ((rating,),) = server.sql("SELECT CAST(rating AS INTEGER) FROM leaderboard WHERE player = 'bob'")
    browser = server.web()
    page = browser.get("/players/bob")
    assert f"Rating {rating} ±" in page.words
    assert "Won 31 Drawn 0 Lost 0" in page.words
    heights = [float(point.split(",")[1]) for point in re.search(r'polyline points="(.*?)"', page.text)[1].split()]
    assert (len(heights), heights) == (32, sorted(heights, reverse=True))
    older = browser.get("/players/bob" + re.search(r'href="(\?before=\d+)"', page.text)[1])
    assert re.findall(r'href="/games/(\w+)"', older.text) == ["game0"]
    assert f"1 bob {rating}" in browser.get("/leaderboard").words


def test_a_spectator_needs_no_account_and_sees_no_chat_or_position(server):
    seats = xml_game(server)
    play(seats, ["e2e4"])
    ann, game = seats[0].client, server.newest_game()
    ann.ask('<chat username="bob"><msg>psst!</msg></chat>')
    ann.ask('<gps><register long="6.632273" lat="46.519962" /></gps>')
    assert "psst!" in server.web("bob").get(f"/games/{game}").words
    for browser in (server.web(), server.web("eve")):
        assert "1. e4" in browser.get(f"/games/{game}").words
        paths = ("/", f"/games/{game}", f"/games/{game}.pgn", f"/api/games/{game}", "/players/ann", "/metrics")
        assert not re.search(r"psst!|6\.632273", "".join(browser.get(path).text for path in paths))
    stream = server.web("eve").events(game=game)
    assert stream.next("game")["canChat"] is False
    ann.ask('<chat username="bob"><msg>psst!</msg></chat>')
    server.ok("user", "disable", "eve")
    with pytest.raises(EOFError):
        stream.next("chat")


@pytest.mark.parametrize("game_id", ["<b>'\"&?#%2F", "..", "x.pgn"])
def test_any_name_or_id_stays_text_and_its_links_work(server, game_id):
    correspondence_game(server, "android", game_id, (HOSTILE, ".."))
    browser = server.web("..")
    links = {html.unescape(link) for link in re.findall(r'href="(/(?:game|player)[^"]*)"', browser.get("/").text)}
    for link in list(links):
        links |= {html.unescape(one) for one in re.findall(r'href="(/(?:game|player)[^"]*)"', browser.get(link).text)}
    assert len(links) == 7
    for link in links:
        page = browser.get(link)
        assert (page.status, "/../" in f"{link}/") == (200, False)
        if "html" in page.headers["Content-Type"]:
            assert not re.search("<img/|<b>'", page.text)
    assert HOSTILE in browser.get("/my-games").words


def test_a_post_needs_the_sessions_own_token(server):
    ann, eve = server.web("ann"), server.web("eve")
    for token in ("", "é", eve.get("/login").field("csrf")):
        assert ann.post("/new", csrf=token, kind="open").status == 403
    assert server.sql("SELECT * FROM games") == []


@pytest.mark.parametrize("path", ["/login", "/logout"])
def test_tabs_that_load_together_after_a_login_or_logout_share_a_token(server, path):
    browser, tabs = server.web("ann"), (server.web(), server.web())
    assert browser.post(path, name="ann", password="ann-pw").status == 303
    for tab in tabs:
        tab.cookie = browser.cookie
    assert tabs[0].get("/login").field("csrf") == tabs[1].get("/login").field("csrf") != browser.csrf


def test_a_stale_form_leads_back_only_to_a_page_of_this_site(server):
    ann, site = server.web("ann"), f"http://127.0.0.1:{server.ports['web']}"
    for referrer, target in ((f"{site}/new?a=1", f"{site}/new?a=1"), (f"{site}/logout", "/"), (f"{site}.test/", None)):
        page = ann.post("/new", {"Referer": referrer}, csrf="old", kind="open")
        assert (page.status, page.headers["Location"]) == (303 if target else 403, target)
    assert server.sql("SELECT * FROM games") == []


def test_cookies_and_headers(server):
    page = server.web().get("/login")
    assert {"HttpOnly", "SameSite=Lax"} <= set(page.headers["Set-Cookie"].split("; "))
    assert page.headers["Content-Security-Policy"].startswith("default-src 'self';")
    assert "unsafe" not in page.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("headers", "named"),
    [
        ({"Host": "chess.test:8000"}, "chess.test:8000"),
        ({"Host": "127.0.0.1:8000", "X_Forwarded_Host": "chess.test", "X_Forwarded_Proto": "https"}, "chess.test"),
        ({"Host": "[::1]:8000"}, None),
        ({"Host": "club_pc"}, None),
    ],
)
def test_the_policy_names_the_socket_for_safari_15_where_a_policy_can(start, headers, named):
    policy = start(behind_proxy=True).web().get("/login", **headers).headers["Content-Security-Policy"]
    directives = dict(one.split(" ", 1) for one in policy.split("; "))
    assert directives.get("connect-src") == (named and f"'self' ws://{named} wss://{named}")


def test_a_host_header_cannot_add_to_the_policy(start):
    browser = start(behind_proxy=True).web()
    for header in ("Host", "X_Forwarded_Host"):
        for host in ("chess.test; script-src *", "chess.test *", "*"):
            page = browser.get("/login", **{header: host})
            assert (page.status, page.headers["Content-Security-Policy"]) == (400, None)


def test_a_private_server_shows_nothing_without_a_login(start):
    server = start(private=True)
    correspondence_game(server)
    stranger, member = server.web(), server.web("ann")
    pages = ("/", "/games/game", "/games/game.pgn", "/players/ann", "/leaderboard", "/tournaments")
    for path in (*pages, "/api/games", "/api/games/game"):
        assert (stranger.get(path).status, member.get(path).status) == (303 if path in pages else 401, 200)
    assert [stranger.get(path).status for path in ("/events", "/login", "/healthz")] == [401, 200, 200]


def test_large_requests_are_refused(server):
    browser = server.web()
    assert browser.post("/login", name="x" * 17_000).status == 413
    assert browser.get("/", X_Padding="x" * 33_000).status == 400


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"clock": "timed", "minutes": "nan"}, "Give the minutes as a number"),
        ({"clock": "timed", "minutes": "0"}, "A clock has from 1"),
        ({"kind": "challenge", "opponent": "nobody"}, "no account with that name"),
        ({"kind": "challenge", "opponent": "ann"}, "cannot invite yourself"),
    ],
)
def test_a_bad_new_game_is_explained(server, form, cause):
    page = server.web("ann").post("/new", **form)
    assert (page.status // 100, cause in page.words) == (4, True)


def test_typed_moves(server):
    correspondence_game(server)
    players = server.web("ann"), server.web("bob")
    for ply, text in enumerate(["E4", "e7e5", "nf3", "Nc6", "bc4", "B6", "o-o", "a5", "d3", "a4", "Re1", "a3"]):
        assert players[ply % 2].act("game", "move", text) is None
    assert server.moves()[4:7] == ["f1c4", "b7b6", "e1g1"]
    assert "More than one piece" in players[0].act("game", "move", "Nd2")
    assert players[1].act("game", "move", "a2") == "It is not your turn."


def test_an_imported_promotion_is_completed_in_the_browser(server):
    server.ok("import", FIXTURES / "serverdata")
    browser = server.web("ann")
    stream = browser.events(game="promotion")
    assert stream.next("game")["mustPromote"] is True
    assert browser.act("promotion", "promote", "r") is None
    assert stream.next("game")["positions"][0]["fen"].startswith("R2qkbnr/")


def test_missing_things_are_a_helpful_404(server):
    for path in ("/games/nothing", "/games/nothing.pgn", "/players/nobody", "/tournaments/none", "/nowhere"):
        page = server.web().get(path)
        assert (page.status, "Back to the games" in page.words) == (404, True)


def test_a_room_that_asks_for_a_tournament_at_once_shares_one_drawing(server):
    server.add_accounts("ann", "bob")
    server.ok("tournament", "create", "cup", "ann", "bob", "--clock", "3+2")
    eventually(lambda: server.core.round_runner.changes)
    tournaments = server.core.tournaments
    with mock.patch.object(tournaments, "report", wraps=tournaments.report) as drawn:
        asking = [gevent.spawn(server.web().get, "/tournaments/cup") for _ in range(20)]
        assert {"2 entered" in one.get().words for one in asking} == {True}
    assert drawn.call_count == 1
