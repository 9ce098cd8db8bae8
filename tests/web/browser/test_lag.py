"""A page at a distance. The test carries its messages, and moves the server's clock by the time that they take."""

import pytest
from playwright.sync_api import expect

from tests.support import games
from tests.support.manual_process import ManualProcess
from tests.support.pages import await_event, open_game, over_http, premove, stop_long_timers, type_move

ROUND_TRIP = 0.3


@pytest.fixture
def site(tmp_path, hosts):
    return hosts.enter_context(ManualProcess(tmp_path / "data"))


def hold_on_the_socket(site, page, pongs, moves):
    def relay(socket):
        server = socket.connect_to_server()
        socket.on_message(lambda text: (pongs if '"pong"' in text else moves).append(lambda: server.send(text)))

    page.route_web_socket("**/socket?*", relay)


def hold_posts(site, page, pongs, moves):
    def hold(route, held):
        form = route.request.post_data_json
        held.append(lambda: over_http(page, site.ports["web"]).post(route.request.url.removeprefix(site.url()), **form))
        route.fulfill(json={"error": None})

    page.add_init_script('localStorage.setItem("no socket until", 1e15)')
    page.route("**/events/pong", lambda route: hold(route, pongs))
    page.route("**/game/move", lambda route: hold(route, moves))


@pytest.mark.parametrize("hold", [hold_on_the_socket, hold_posts])
def test_distance_costs_no_time_over_the_socket_or_the_fallback(site, visit, hold):
    page, bob, pongs, moves = visit("ann", at=None), site.web("bob"), [], []

    def deliver(held, seconds):
        await_event(page, lambda: held)
        site.advance(seconds)
        held.pop()()

    def await_plies(count):
        expect(page.locator("#moves button")).to_have_count(count)

    stop_long_timers(page)
    hold(site, page, pongs, moves)
    game = open_game(page, bob, clock="timed", minutes=10, increment=0)
    deliver(pongs, ROUND_TRIP)
    # The server asks again only when it has the first answer.
    await_event(page, lambda: pongs)
    type_move(page, "e4")
    deliver(moves, ROUND_TRIP)
    await_plies(1)
    assert bob.act(game, "move", "e5") is None
    await_plies(2)
    type_move(page, "Nf3")
    deliver(moves, 0.4 + ROUND_TRIP)
    await_plies(3)
    premove(page, "d2d3")
    assert bob.act(game, "move", "d6") is None
    deliver(moves, ROUND_TRIP)
    await_plies(5)
    assert site.moves() == games.uci("e4 e5 Nf3 d6 d3")
    assert site.sql("SELECT clock_ms FROM game_moves WHERE ply % 2 ORDER BY ply") == [
        (600_000,),
        (599_600,),
        (599_600,),
    ]
