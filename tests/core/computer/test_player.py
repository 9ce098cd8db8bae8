import os
import sys

import pytest

from chesssrv import limits
from tests.support import games
from tests.support.hosts import Database
from tests.support.seats import Table
from tests.support.tools import eventually, program


def play_computer(browser, **form):
    return browser.game_id(browser.post("/computer", **form))


def await_plies(server, game, count):
    eventually(lambda: len(server.moves(game)) == count)


def review(browser, game):
    return browser.post("/review", {"Accept": "application/json"}, game=game).json


def test_a_guest_plays_the_built_in_opponent_and_keeps_the_game_on_signing_up(start):
    server = start(engine="off")
    browser = server.web()
    game = play_computer(browser, color="black")
    browser.csrf = ""
    await_plies(server, game, 1)
    assert "no such level" in browser.post("/computer", level=1).words
    assert browser.post("/new").headers["Location"] == "/login"
    browser.log_in("ann", path="/signup")
    assert browser.act(game, "move", "Nf6") is None
    await_plies(server, game, 3)
    assert browser.act(game, "resign") is None
    assert server.sql("SELECT white, black, result, rated FROM game_list") == [("Computer", "ann", "1-0", 0)]
    assert "needs an engine" in review(browser, game)["error"]


def test_a_server_without_sign_up_has_no_guests(start):
    server = start(no_signup=True)
    assert server.web().post("/computer").headers["Location"] == "/login"
    assert server.sql("SELECT * FROM accounts") == []


def test_the_built_in_opponent_mates_when_it_can(start):
    server = start(engine="off")
    game = play_computer(server.web("ann"), fen=games.board_after(games.FOOLS_MATE.moves[:3]).fen())
    await_plies(server, game, 1)
    assert server.ending() == ("0-1", "checkmate")


def test_a_move_owed_at_a_restart_is_made_and_takebacks_and_rematches_are_granted(server):
    browser = server.web("ann")
    game = play_computer(browser)
    server.core.computer._thinking.add(server.core.games.get(game))
    assert browser.act(game, "move", "e4") is None
    server.restart()
    browser.port = server.ports["web"]
    await_plies(server, game, 2)
    assert browser.act(game, "offer-takeback") is None
    await_plies(server, game, 0)
    assert [browser.act(game, action) for action in ("resign", "rematch")] == [None, None]
    await_plies(server, server.newest_game(), 1)


def test_thirty_pupils_at_every_level_share_a_few_low_priority_processes(server):
    program("stockfish")
    played = [play_computer(server.web(f"p{number}"), color="black", level=number % 9) for number in range(30)]
    for game in played:
        await_plies(server, game, 1)
    thinkers = [process.pid for process in server.core.engines.children._idle]
    assert 1 <= len(thinkers) <= 4
    assert {os.getpriority(os.PRIO_PROCESS, pid) for pid in thinkers} == {min(os.nice(0) + 5, 19)}
    server.stop()
    for pid in thinkers:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_the_oldest_of_too_many_games_is_aborted(start):
    server = start(engine="off")
    browser = server.web("ann")
    played = [play_computer(browser) for _ in range(limits.COMPUTER_GAMES + 1)]
    assert server.sql("SELECT game FROM game_list WHERE status = 'aborted'") == [(played[0],)]


def test_the_built_in_opponent_stands_in_for_an_engine_that_dies(start, caplog):
    server = start(engine=f"{sys.executable} -c pass")
    await_plies(server, play_computer(server.web("ann"), color="black", level=8), 1)
    assert "the engine failed" in caplog.text


def test_an_engine_that_is_not_there_stops_the_start(tmp_path):
    assert "there is no engine at nowhere" in Database(tmp_path).cli("serve", "--engine", "nowhere").err


def test_a_review_is_only_for_an_ended_game_and_is_stored(server):
    program("stockfish")
    table = Table(server)
    browser = table.browsers["ann"]
    table.play("f3 e5 g4")
    assert "once it has ended" in review(browser, table.id)["error"]
    table.play("Qh4")
    assert review(server.web(), table.id) == {"error": "Log in first."}
    assert review(browser, table.id)["progress"] == 0
    plies = eventually(lambda: browser.get(f"/review?game={table.id}").json["plies"])
    assert (plies[3]["judgement"], plies[3]["mate"], plies[4]["whiteShare"]) == ("blunder", -1, 0)
    assert not {"judgement"} & (plies[0].keys() | plies[4].keys())
    table.restart()
    assert review(browser, table.id) == {"isPossible": True, "progress": None, "plies": plies}


def test_one_account_cannot_fill_the_queue_of_reviews(start):
    server = start(engine="sleep 30")
    errors = []
    for table in [Table(server) for _ in range(3)]:
        table.play("f3 e5 g4 Qh4")
        errors.append(review(table.browsers["ann"], table.id).get("error"))
    assert errors == [None, None, "Too many reviews are waiting. Please try again in a minute."]
