"""Answers to challenges, the club's part of the home page, and searching by name."""

import html
import re
from contextlib import closing

import pytest

from chesssrv import limits
from chesssrv.web.live.feed import Feed
from tests.support.club import await_boards, create, organiser
from tests.support.seats import Table
from tests.support.tools import eventually


def challenge(browser, opponent, **form):
    return browser.new_game(kind="challenge", opponent=opponent, **form)


def test_a_challenger_hears_each_answer_at_their_next_visit_and_until_it_is_seen(server):
    ann, bob, cat = map(server.web, ("ann", "bob", "cat"))
    declined, accepted = challenge(ann, "bob"), challenge(ann, "cat")
    bob.post("/game/cancel", game=declined)
    cat.join(accepted)
    server.restart()
    ann.port = bob.port = server.ports["web"]
    bob.post("/game/seen", game=declined)
    news = ("bob declined your challenge.", "cat accepted your challenge.")
    assert [one in ann.get("/leaderboard").words for one in news] == [True, True]
    ann.get(f"/games/{accepted}")
    assert [one in ann.get("/").words for one in news] == [True, False]
    ann.post("/game/seen", game=declined)
    assert "your challenge" not in ann.get("/").words


def test_an_answer_that_comes_while_a_page_loads_is_not_missed(server):
    ann, bob = server.web("ann"), server.web("bob")
    game = challenge(ann, "bob")
    shown = re.search('data-fingerprint="(.*?)"', ann.get("/players").text)[1]
    assert ["refresh", None] not in ann.get(f"/events/once?urgent={shown}").json
    bob.post("/game/cancel", game=game)
    assert ["refresh", None] in ann.get(f"/events/once?urgent={shown}").json


def test_my_games_tells_sent_from_received(server):
    ann, _, cat = map(server.web, ("ann", "bob", "cat"))
    challenge(ann, "bob")
    challenge(cat, "ann")
    ann.new_game(kind="link")
    words = ann.get("/my-games").words
    assert "Challenges to you cat Untimed, rated; you have Black Accept Decline" in words
    assert "Challenges that you have sent bob Untimed, rated Withdraw" in words
    assert "Waiting for an opponent Whoever has the link" in words


def test_a_game_that_was_called_off_says_so(server):
    ann, bob = server.web("ann"), server.web("bob")
    withdrawn, declined = challenge(ann, "bob"), challenge(ann, "bob")
    ann.post("/game/cancel", game=withdrawn)
    bob.post("/game/cancel", game=declined)
    for page in (bob.get(f"/games/{withdrawn}"), bob.post("/game/join", game=withdrawn)):
        assert ("The challenge from ann was withdrawn." in page.words, "Not found" in page.words) == (True, False)
    assert "bob declined this challenge." in ann.get(f"/games/{declined}").words
    server.restart()
    assert "withdrawn or declined before it began" in server.web().get(f"/games/{withdrawn}").words
    assert [server.web().get(path).status for path in ("/games/never", f"/api/games/{withdrawn}")] == [404, 404]


def test_only_a_person_is_sent_to_their_tournament_game(server):
    browsers = {name: server.web(name) for name in ("ann", "robot")}
    server.sql("UPDATE accounts SET is_bot = name = 'robot'")
    create(server, browsers)
    await_boards(server, 1, 1)
    sent = [name for name, browser in browsers.items() if "go" in dict(browser.get("/events/once").json)]
    assert sent == ["ann"]


def test_the_author_of_a_bot_stays_on_the_page_of_its_match(server):
    server.add_accounts("one", "two")
    server.ok("tournament", "create", "cup", "one", "two")
    browser = server.web("one")
    server.arena("one")
    with closing(Feed(server.core, server.core.accounts.get("one"), None, None, "results").batches()) as batches:
        next(batches)
        assert server.arena("two").parsed()[0] == "START"
        assert set(dict(next(batches))) == {"refresh", "turns"}
    assert "go" not in dict(browser.get("/events/once").json)


def test_the_home_page_has_the_clubs_name_its_notice_and_what_is_running(server):
    boss = organiser(server)
    form = {"club_name": "<b>Rooks</b> & Co", "notice": "<script>x</script>\r\nNo club on Friday."}
    assert server.web("ann").post("/organise", **form).status == 403
    assert [boss.post("/organise", **form).status for _ in range(2)] == [303, 303]
    create(server, ("ann", "bob"), clock="3d")
    server.restart()
    page = server.web().get("/")
    assert "<b>Rooks</b> & Co <script>x</script> No club on Friday. cup " in page.words
    assert ("It has reached round 1." in page.words, "<script>x" in page.text, "<b>Rooks" in page.text) == (
        True,
        False,
        False,
    )
    acts = server.sql("SELECT act, detail FROM acts WHERE act LIKE 'set %'")
    assert acts == [("set club name", form["club_name"]), ("set notice", "<script>x</script> No club on Friday.")]
    server.ok("tournament", "result", "cup", 1, server.sql("SELECT white FROM tournament_games")[0][0], "1-0")
    eventually(lambda: "/tournaments/cup" not in server.web().get("/").text)


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [
        ("club_name", "x" * (limits.CLUB_NAME_CHARACTERS + 1), "at most 60 characters"),
        ("notice", "x" * (limits.NOTICE_CHARACTERS + 1), "at most 500 characters"),
        ("notice", "x\n" * limits.NOTICE_LINES + "x", "at most 8 lines"),
        ("notice", "a\x07b", "control character"),
    ],
    ids=["name", "notice", "lines", "bell"],
)
def test_a_bad_name_or_notice_is_refused_and_stays_in_the_form(server, field, text, cause):
    page = organiser(server).post("/organise", **{field: text})
    assert (page.status, cause in page.words, text in page.text) == (400, True, True)
    assert server.sql("SELECT club_name, notice FROM server_state") == [("", "")]


@pytest.mark.parametrize("many_names", [0, 200])
def test_search_takes_part_of_a_name_in_any_case(server, monkeypatch, many_names):
    monkeypatch.setattr("chesssrv.store.game_reads._MANY_NAMES", many_names)
    names = {"Émile", "ЖАННА", "Οδυσσέας", "Zoe\u0308", "a[*]^_b", "Iş\u0131k", "ann", "Joanna"}
    boss = organiser(server)
    for name in names:
        Table(server, (name, "x"))
    searches = {"éMI": {"Émile"}, "жан": {"ЖАННА"}, "ΣΈΑΣ": {"Οδυσσέας"}, "OË": {"Zoe\u0308"}, "IŞIK": {"Iş\u0131k"}}
    searches |= dict.fromkeys(("[", "*", "]^", "_"), frozenset({"a[*]^_b"})) | {"ANN": {"ann", "Joanna"}}
    searches |= dict.fromkeys(("?", "%", "\0", "a" * 500), frozenset())
    for path in ("/players?q=", "/organise/accounts?q=", "/games?player=", "/games?since=2020-01-01&player="):
        for text, wanted in searches.items():
            page = boss.get(path + "".join(f"%{byte:02x}" for byte in text.encode()))
            shown = set(map(html.unescape, re.findall(r'class="name"[^>]*>([^<]*)', page.text)))
            assert (page.status, shown & names) == (200, wanted), (path, text)
    assert [len(boss.get(f"/api/games?player={name}").json["games"]) for name in ("ann", "an")] == [1, 0]
    assert [boss.get(f"/games.pgn?player={name}").text.count("[Event ") for name in ("ann", "an")] == [1, 0]
    assert "/games.pgn?player=Joanna" in boss.get("/games?player=joa").text
