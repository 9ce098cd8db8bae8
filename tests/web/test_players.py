"""Preferences, who is online, the count of turns, hints, and results in lists, over plain HTTP."""

import re

from tests.support import games
from tests.support.seats import correspondence_game, play

JSON = {"Accept": "application/json"}


def online(browser):
    return re.findall(r'Challenge<span class="unseen"> (\w+)', browser.get("/").text)


def turns(browser):
    return int(re.search(r'data-elsewhere="(\d+)"', browser.get("/leaderboard").text)[1])


def test_who_is_listed_as_online_and_to_whom(server):
    ann, bob, cat, dan = (server.web(name) for name in ("ann", "bob", "cat", "dan"))
    guest = server.web()
    guest.post("/computer")
    for browser in (ann, bob, cat, dan, guest):
        browser.get("/")
    assert online(ann) == ["bob", "cat", "dan"]
    assert online(guest) == online(server.web()) == []
    assert cat.post("/settings/preferences", show_legal_moves="on").status == 303
    assert dan.post("/player/block", name="ann").status == 303
    assert (online(ann), online(dan), online(cat)) == (["bob"], ["bob"], ["ann", "bob", "dan"])
    server.time.advance(61)
    assert online(ann) == []


def test_preferences_outlast_a_new_level_and_go_with_the_account(server):
    ann = server.web("ann")
    ann.post("/settings/preferences", always_queen="on")
    ann.post("/computer", level=0)
    assert server.sql("SELECT always_queen, show_online, computer_level FROM preferences") == [(1, 0, 0)]
    server.ok("user", "delete", "ann")
    assert server.sql("SELECT * FROM preferences") == []


def test_the_count_of_turns_follows_moves_offers_and_set_positions(server):
    ann, bob = server.web("ann"), server.web("bob")
    usual, black_starts = ann.new_game(), ann.new_game(fen="4k3/4p3/8/8/8/8/4P3/4K3 b - - 0 1")
    assert turns(ann) == 0
    bob.join(usual)
    bob.join(black_starts)
    assert (turns(ann), turns(bob)) == (1, 1)
    stream = bob.events()
    assert stream.next("turns") == 1
    assert ann.act(usual, "move", "e4") is None
    assert (turns(ann), turns(bob), stream.next("turns")) == (0, 2, 2)
    assert bob.act(usual, "offer") is None
    assert turns(ann) == 1
    assert bob.act(usual, "resign") is None
    assert (turns(ann), turns(bob)) == (0, 1)
    assert "<title>(1) Leaderboard" in bob.get("/leaderboard").text


def test_a_hint_is_only_for_the_player_against_the_computer(server):
    ann, bob = server.web("ann"), server.web("bob")
    game = ann.game_id(ann.post("/computer", fen="7k/8/6K1/8/8/8/8/R7 w - - 0 1"))
    assert ann.post("/hint", JSON, game=game).json == {"uci": "a1a8"}
    assert bob.post("/hint", JSON, game=game).status == 403
    between_people = ann.new_game()
    bob.join(between_people)
    assert "only against the computer" in ann.post("/hint", JSON, game=between_people).json["error"]
    assert "once it has ended" in ann.post("/review/try", JSON, game=between_people, ply=0, text="e2e4").json["error"]


def test_a_list_tells_a_win_from_a_loss_and_names_an_aborted_game(server):
    play(correspondence_game(server), games.FOOLS_MATE.moves, "0-1")
    ann, bob = server.web("ann"), server.web("bob")
    game = ann.new_game()
    bob.join(game)
    assert ann.act(game, "abort") is None

    def results(browser, path):
        return re.findall(r'class="result[^>]*>([\w-]+)', browser.get(path).text)

    assert results(ann, "/my-games") == results(bob, "/players/ann") == ["Aborted", "Lost"]
    assert results(bob, "/games") == ["Aborted", "Won"]
    assert results(server.web(), "/games") == ["Aborted", "0-1"]
