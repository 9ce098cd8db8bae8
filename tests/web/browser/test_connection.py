import signal

import chess
import pytest
from playwright.sync_api import expect

from tests.support import games
from tests.support.pages import click_move, forgive_outage, make_move, pair_up, premove, start_game, type_move
from tests.support.seats import correspondence_game

BULLET = games.quiet_moves(games.uci("e4 e5 d3 d6"), 48)
NOTE_TURNS = """() => new MutationObserver(() => (window.turnAt = performance.now()))
    .observe(document.getElementById("headline"), { childList: true })"""
MOVE_AFTER_THINKING = """async (uci) => {
    await new Promise((resolve) => setTimeout(resolve, (window.turnAt ?? 0) + 400 - performance.now()));
    document.querySelector("#entry input").value = uci;
    document.getElementById("entry").requestSubmit();
}"""


def forgive_refused_sockets(problems):
    assert any("WebSocket" in problem for problem in problems)
    problems[:] = [problem for problem in problems if "WebSocket" not in problem]


def clocks_after_bullet(site, one, other):
    """White thinks for 0.4 seconds a move, and Black only premoves."""
    white, black = pair_up(one, other)
    white.evaluate(NOTE_TURNS)
    for ply in range(0, len(BULLET), 2):
        for page in (white, black):
            page.wait_for_function("fen => document.getElementById('fen').value === fen", arg=fen_after(ply))
        premove(black, BULLET[ply + 1])
        white.evaluate(MOVE_AFTER_THINKING, BULLET[ply])
    expect(white.get_by_label("FEN")).to_have_value(fen_after(len(BULLET)))
    assert site.moves() == BULLET
    return [ms for (ms,) in site.sql("SELECT clock_ms FROM game_moves WHERE game = ?", site.newest_game())[-2:]]


def fen_after(plies):
    return games.board_after(BULLET[:plies]).fen()


@pytest.mark.long
def test_distance_costs_no_time_over_the_socket_or_the_fallback(site, visit, proxy, problems):
    """Without compensation each side would lose 7.5 seconds more."""
    near = clocks_after_bullet(site, visit("ann"), visit("bob"))
    far = proxy("--delay=0.15")
    assert clocks_after_bullet(site, visit("cat", far), visit("dan", far)) == pytest.approx(near, rel=0.1)
    assert problems == []
    far = proxy("--delay=0.15", "--no-websocket")
    assert clocks_after_bullet(site, visit("eve", far), visit("fay", far)) == pytest.approx(near, rel=0.1)
    forgive_refused_sockets(problems)


@pytest.mark.parametrize("flags", [(), ("--no-websocket",)])
def test_twenty_tabs_do_not_hold_up_a_move(site, visit, proxy, problems, flags):
    ann, bob = visit("ann", proxy(*flags)), visit("bob")
    start_game(ann, bob)
    watched = correspondence_game(site, names=("cat", "dan"))
    tabs = [ann.context.new_page() for _ in range(19)]
    for tab in tabs:
        # Headless Chromium takes every tab for the one in front.
        tab.add_init_script(
            "window.isBehind = true; Object.defineProperty(document, 'hidden', { get: () => isBehind })"
        )
        tab.goto("/games/game")
    make_move(ann, chess.Board(), "e2e4", type_move)
    expect(bob.locator("#moves button")).to_have_text(["e4"])
    watched[0].move("d2d4")
    tabs[7].evaluate("isBehind = false; document.dispatchEvent(new Event('visibilitychange'))")
    expect(tabs[7].locator("#moves button")).to_have_text(["d4"], timeout=5000)
    if flags:
        forgive_refused_sockets(problems)


def test_a_move_that_has_not_arrived_says_so_and_is_made_once_the_server_is_back(site, visit, problems):
    ann, bob = visit("ann"), visit("bob")
    start_game(ann, bob)
    for page in (ann, bob):
        page.wait_for_load_state()
    site.process.send_signal(signal.SIGSTOP)
    click_move(ann, "e2e4")
    expect(ann.locator("#unsent")).to_contain_text("has not reached the server")
    site.stop(signal.SIGKILL)
    site.start(keeping="web")
    expect(bob.locator("#moves button")).to_have_text(["e4"])
    expect(ann.locator("#unsent")).to_be_empty()
    assert site.moves() == ["e2e4"]
    forgive_outage(problems)
