"""Actions that a page sends again, and what its state offers."""

import sys

import gevent
import pytest

from tests.support.seats import Table
from tests.support.tools import ROOT, eventually

JSON = {"Accept": "application/json"}
FAILS_WHILE_TOLD_TO = """import os, runpy, sys
os.chdir(os.path.dirname(__file__))
if not os.path.exists("broken"):
    sys.argv = ["engine", "plays"]
    runpy.run_path({engine!r})
"""


def post(browser, game, action, **fields):
    return browser.post(f"/game/{action}", JSON, game=game, **fields).json["error"]


def lines(server, game):
    return [line.text for line in server.core.chat.lines_of(server.core.games.get(game))]


def test_a_line_is_written_once_for_each_key_whichever_way_it_comes(server):
    table = Table(server)
    ann, bob = table.browsers.values()
    socket = ann.socket(game=table.id)
    socket.send(action="chat", text="hi", key="1", id="1")
    assert socket.next("done")["error"] is None
    assert post(ann, table.id, "chat", text="hi", key="1", again=1) is None
    assert post(ann, table.id, "chat", text="hi", key="2", again=1) is None
    socket.send(action="chat", text="hi", key="2", id="2")
    assert socket.next("done")["error"] is None
    assert post(bob, table.id, "chat", text="hello", key="1") is None
    assert post(bob, table.id, "chat", text="no", key="k" * 41) == "An action's key has at most 40 characters."
    assert lines(server, table.id) == ["hi", "hi", "hello"]


def test_a_repeat_waits_for_the_first_and_a_refusal_stays_one(server):
    table = Table(server)
    ann, bob = table.browsers.values()
    refusal = post(bob, table.id, "accept", key="early")
    assert refusal is not None
    assert post(ann, table.id, "offer", key="1") is None
    assert post(bob, table.id, "accept", key="early", again=1) == refusal
    assert server.ending() == ("*", None)
    both = [gevent.spawn(post, bob, table.id, "accept", key="2") for _ in range(2)]
    assert [one.get() for one in both] == [None, None]
    assert server.ending() == ("1/2-1/2", "agreement")


def test_a_declined_rematch_is_not_asked_for_again_by_a_repeat(server):
    table = Table(server)
    ann, bob = table.browsers.values()
    assert [ann.act(table.id, "resign"), post(ann, table.id, "rematch", key="1")] == [None, None]
    assert [bob.act(table.id, "cancel-rematch"), post(ann, table.id, "rematch", key="1", again=1)] == [None, None]
    assert ann.state(table.id)["rematch"] == {"stage": "possible"}


def test_what_arrived_before_a_restart_is_neither_done_again_nor_called_a_failure(server):
    table = Table(server)
    ann, bob = table.browsers.values()
    sent = [(ann, "move", {"text": "e4", "at": "0.0"}), (ann, "offer", {"key": "1"}), (bob, "resign", {"key": "2"})]
    for browser, action, fields in sent:
        assert post(browser, table.id, action, **fields) is None
        table.restart()
        assert post(browser, table.id, action, again=1, **fields) is None
        assert post(browser, table.id, action, **fields | {"key": f"new {action}"}) is not None
    assert (server.moves(), server.ending()) == (["e2e4"], ("1-0", "resignation"))


def test_a_repeated_move_that_never_was_legal_is_refused(server):
    table = Table(server)
    assert post(table.browsers["ann"], table.id, "move", text="e5", at="0.0", again=1) == "That move is not legal."


def test_the_computer_grants_one_takeback_for_one_position(start):
    server = start(engine="off")
    ann = server.web("ann")
    game = ann.game_id(ann.post("/computer"))
    for plies, move in ((2, "a3"), (4, "h3")):
        assert ann.act(game, "move", move) is None
        eventually(lambda: len(server.moves()) == plies)  # noqa: B023
    assert post(ann, game, "offer-takeback", at="4.0", key="1") is None
    eventually(lambda: len(server.moves()) == 2)
    assert post(ann, game, "offer-takeback", at="4.0", key="2") is None
    state = ann.state(game)
    assert (state["takebackBy"], state["takebacks"]) == (None, 1)


@pytest.mark.parametrize(("obstacle", "may_write"), [("block", [False, False]), ("mute", [False, True])])
def test_a_blocked_pair_and_a_muted_player_may_not_write(server, obstacle, may_write):
    table = Table(server)
    browsers = table.browsers.values()
    assert [browser.state(table.id)["mayWrite"] for browser in browsers] == [True, True]
    if obstacle == "block":
        table.browsers["ann"].post("/player/block", name="bob")
    else:
        server.ok("user", "mute", "ann")
    for name in ("mayWrite", "canChat"):
        assert [browser.state(table.id)[name] for browser in browsers] == may_write


def test_the_state_tells_of_a_stand_in_until_the_engine_works_again(start, tmp_path):
    script, broken = tmp_path / "engine.py", tmp_path / "broken"
    script.write_text(FAILS_WHILE_TOLD_TO.format(engine=str(ROOT / "tests" / "support" / "stand_in_engine.py")))
    broken.touch()
    server = start(engine=f"{sys.executable} {script}")
    ann = server.web("ann")
    game = ann.game_id(ann.post("/computer", level=8))
    socket = ann.socket(game=game)
    assert socket.next("game")["hasStandIn"] is False

    def after_reply(move):
        socket.send(action="move", text=move)
        socket.until("game", lambda state: not state["canMove"])
        return socket.until("game", lambda state: state["canMove"])

    assert after_reply("a3")["hasStandIn"] is True
    assert ann.post("/hint", JSON, game=game).json["isFromStandIn"] is True
    broken.unlink()
    assert after_reply("h3")["hasStandIn"] is False
    assert list(ann.post("/hint", JSON, game=game).json) == ["uci"]
