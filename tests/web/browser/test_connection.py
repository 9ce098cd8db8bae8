import signal

import chess
import pytest
from playwright.sync_api import expect

from tests.support import games
from tests.support.pages import await_scripts, click_move, forgive_outage, make_move, open_game, type_move
from tests.support.seats import correspondence_game

# Headless Chromium takes every tab for the one in front. Long timers are off, so that a tab which catches up has
# done so on being shown, and not by looking in.
BACKGROUND_TAB = """
    window.isBehind = true;
    Object.defineProperty(document, "hidden", { get: () => isBehind });
    const later = setTimeout;
    window.setTimeout = (action, ms, ...rest) => !(ms >= 15000) && later(action, ms, ...rest);
"""
DEAF_STREAMS = """
    localStorage.setItem("no socket until", 1e15);
    const listen = EventSource.prototype.addEventListener;
    EventSource.prototype.addEventListener = function (name, hear) {
        listen.call(this, name, (event) => window.isCut || hear(event));
    };
"""


def forgive_refused_sockets(problems):
    assert any("WebSocket" in problem for problem in problems)
    problems[:] = [problem for problem in problems if "WebSocket" not in problem]


@pytest.mark.parametrize(
    ("flags", "count"),
    [
        (("--no-websocket",), 2),
        pytest.param(("--no-websocket",), 20, marks=pytest.mark.slow),
        pytest.param((), 20, marks=pytest.mark.slow),
    ],
)
def test_many_tabs_do_not_hold_up_a_move(site, visit, proxy, problems, flags, count):
    ann, bob = visit("ann", proxy(*flags), at=None), visit("bob", at=None)
    bob.goto(f"/games/{open_game(ann, site.web('bob'))}")
    watched = correspondence_game(site, names=("cat", "dan"))
    tabs = [ann.context.new_page() for _ in range(count - 1)]
    for tab in tabs:
        tab.add_init_script(BACKGROUND_TAB)
        tab.goto("/games/game")
    make_move(ann, chess.Board(), "e2e4", type_move)
    expect(bob.locator("#moves button")).to_have_text(["e4"])
    watched[0].move("d2d4")
    tabs[count // 3].evaluate("isBehind = false; document.dispatchEvent(new Event('visibilitychange'))")
    expect(tabs[count // 3].locator("#moves button")).to_have_text(["d4"])
    if flags:
        forgive_refused_sockets(problems)


def test_a_move_that_has_not_arrived_says_so_and_is_made_once_the_server_is_back(site, visit, problems):
    ann, bob = visit("ann", at=None), visit("bob", at=None)
    bob.goto(f"/games/{open_game(ann, site.web('bob'))}")
    await_scripts(bob)
    site.process.send_signal(signal.SIGSTOP)
    click_move(ann, "e2e4")
    expect(ann.locator("#unsent")).to_contain_text("Waiting for the server to confirm your move")
    site.stop(signal.SIGKILL)
    site.start(keeping="web")
    expect(bob.locator("#moves button")).to_have_text(["e4"])
    expect(ann.locator("#unsent")).to_be_empty()
    assert site.moves() == ["e2e4"]
    forgive_outage(problems)


def test_a_silent_cut_stops_the_clocks_and_says_so_within_three_seconds(site, visit):
    page, bob, is_cut = visit("ann", at=None), site.web("bob"), False

    def relay(socket):
        socket.connect_to_server().on_message(lambda message: is_cut or socket.send(message))

    page.route_web_socket("**/socket?*", relay)
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    game = open_game(page, bob, games.uci("e4 e5 Nf3"), clock="timed", minutes=10)
    is_cut = True
    page.clock.run_for(2500)
    assert page.locator("#offline").is_visible()
    clock = page.locator('[data-side="black"] .clock.unknown')
    reading = clock.inner_text()
    page.clock.run_for(2000)
    assert clock.inner_text() == reading
    is_cut = False
    page.clock.resume()
    assert bob.act(game, "move", "Nc6") is None
    expect(page.locator('[data-side="white"] .clock.running:not(.unknown)')).to_be_visible()
    expect(page.locator("#offline")).to_be_hidden()


def test_the_warning_outlasts_an_event_stream_that_is_given_up(site, visit):
    page = visit("ann", at=None)
    page.add_init_script(DEAF_STREAMS)
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    open_game(page, site.web("bob"), games.uci("e4 e5 Nf3"), clock="timed", minutes=10)
    page.evaluate("window.isCut = true")
    page.clock.run_for(8000)
    assert page.locator("#offline").is_visible()
