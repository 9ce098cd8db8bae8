"""What becomes of a guest on signing up or logging in."""

import pytest

from chesssrv.errors import NotAllowed
from tests.support import games
from tests.support.seats import correspondence_game, play
from tests.support.tools import eventually

PLAYERS = "SELECT white, black, status FROM game_list WHERE game = ?"


@pytest.fixture
def server(start):
    server = start(engine="off")
    server.add_accounts("ann")
    return server


def play_computer(browser, **form):
    game = browser.game_id(browser.post("/computer", **form))
    browser.csrf = ""
    return game


def test_logging_in_brings_ended_games_and_those_in_play_and_ends_the_guest(server):
    play(correspondence_game(server), games.FOOLS_MATE.moves, "0-1")
    ratings = eventually(lambda: server.sql("SELECT * FROM ratings"))
    browser, stranger, copy = server.web(), server.web(), server.web()
    ended = play_computer(browser)
    assert browser.act(ended, "abort") is None
    going = play_computer(browser, color="black", clock="timed", minutes=10)
    others = play_computer(stranger)
    eventually(lambda: server.moves(going))
    stream, copy.cookie = browser.events(game=going), browser.cookie
    stream.next("game")

    assert browser.post("/login", name="ann", password="guess").status == 403
    assert server.sql(PLAYERS, going)[0][1].startswith("guest-")
    browser.log_in("ann")
    assert server.sql(PLAYERS, ended) == [("ann", "Computer", "aborted")]
    assert server.sql(PLAYERS, going) == [("Computer", "ann", "playing")]
    assert server.sql(PLAYERS, others)[0][0].startswith("guest-")
    assert stream.next("logout") is None
    assert copy.get("/my-games").status == 303
    assert f"/games/{going}" in server.web("ann").get("/my-games").text

    assert browser.act(going, "move", "Nf6") is None
    eventually(lambda: len(server.moves(going)) == 3)
    assert [browser.act(going, "resign"), browser.act(going, "rematch")] == [None, None]
    assert server.sql(PLAYERS, server.newest_game()) == [("ann", "Computer", "playing")]
    server.core.ratings.rate_due_games()
    assert server.sql("SELECT * FROM ratings") == ratings
    server.ok("check")


def test_a_game_that_a_restart_has_paused_goes_on_for_the_account(server):
    browser = server.web()
    game = play_computer(browser, clock="timed", minutes=10)
    server.restart()
    browser.port = server.ports["web"]
    browser.log_in("ann")
    eventually(lambda: not server.core.games.get(game).is_paused)
    assert browser.act(game, "move", "e4") is None


def test_logging_in_from_one_account_to_another_moves_no_game(server):
    browser = server.web("bob")
    game = play_computer(browser)
    browser.log_in("ann")
    assert server.sql(PLAYERS, game) == [("bob", "Computer", "playing")]


@pytest.mark.parametrize("first", ["/signup", "/login"])
def test_of_two_tabs_that_sign_up_or_log_in_at_once_the_second_changes_nothing(server, first):
    browser, core = server.web(), server.core
    game = play_computer(browser)
    guest = core.accounts.get(server.sql(PLAYERS, game)[0][0])
    browser.log_in("ann" if first == "/login" else "bob", path=first)
    accounts, players = server.sql("SELECT * FROM accounts"), server.sql(PLAYERS, game)
    with pytest.raises(NotAllowed, match="another tab"):
        core.accounts.convert_guest(guest, "cat", "pw")
    with pytest.raises(NotAllowed, match="another tab"):
        core.merge_guest(guest, core.accounts.get("ann"))
    assert (server.sql("SELECT * FROM accounts"), server.sql(PLAYERS, game)) == (accounts, players)


def test_someone_who_is_logged_in_makes_no_second_account(server):
    browser = server.web("ann")
    for ask in (lambda: browser.get("/signup"), lambda: browser.post("/signup", name="bob", password="pw")):
        assert ask().headers["Location"] == "/"
        assert "You are logged in as ann. To make another account, log out first." in browser.get("/").words
    assert server.sql("SELECT name FROM accounts") == [("ann",)]
