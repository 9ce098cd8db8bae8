"""No page or API route takes a number that the server then trips over."""

import re
from urllib.parse import urlencode

import pytest

from chesssrv.web.lichess.api import _ROUTES
from chesssrv.web.organiser.manage import ACTIONS
from tests.support import games
from tests.support.club import await_boards, create, organiser
from tests.support.seats import Table, correspondence_game, play

ODD = ["-1", str(-(2**64)), str(2**63), "9" * 400, "1e999", "nan", "²", "\0", "0001-01-01", "9999-12-31"]
NUMBERS = (
    *("at", "before", "clock.increment", "clock.limit", "days", "increment", "level", "minutes", "nb", "newest"),
    *("pause", "ply", "report", "round", "rounds", "shown", "since", "ticket", "time", "token", "until", "wait"),
)
CLOCKS = ("timed", "days")
# These would end the test's own login, or never finish their answer.
LEFT_OUT = re.compile(r"logout|/password|/events|/socket|stream|seek|/static")


def paths(rule, values):
    """Each way to fill in a route, such as /games/<name>."""
    if not (slot := re.search(r"<(?:[^>]*:)?(\w+)>", rule)):
        return [rule]
    return [path for value in values.get(slot[1], ["1"]) for path in paths(rule.replace(slot[0], value, 1), values)]


@pytest.mark.slow
@pytest.mark.parametrize("odd", ODD, ids=lambda value: ascii(value[:10]))
def test_an_odd_number_in_every_field_of_every_route(server, odd):
    browser = organiser(server, "ann")
    headers = {"Authorization": f"Bearer {server.ok('user', 'token', 'ann').strip()}"}
    play(correspondence_game(server, game_id="ended"), games.FOOLS_MATE.moves, "0-1")
    table = Table(server)
    create(server, ["ann", "bob", "cat", "dan"])
    await_boards(server, 1, 2)
    rules = server.server._handlers["web"]._app.url_map.iter_rules()
    routes = [(method, rule.rule) for rule in rules for method in rule.methods & {"GET", "POST"}]
    routes += [route.split() for route in _ROUTES]

    # The other fields are sound, or the numbers would never be looked at.
    sound = {"name": "cup", "player": "bob", "other": "cat", "game": "ended", "kind": "computer", "text": "e4"}
    form = dict.fromkeys(NUMBERS, odd) | sound
    slots = {"name": ["cup", "bob"], "game_id": [table.id], "action": ["move", *ACTIONS]}
    statuses = {}
    for method, rule in routes:
        for path in [] if LEFT_OUT.search(rule) else paths(rule, slots):
            if method == "GET":
                statuses[method, path] = browser.get(f"{path}?{urlencode(form)}", **headers).status
            else:
                statuses[method, path] = max(browser.post(path, headers, **form, clock=one).status for one in CLOCKS)
    assert [route for route, status in statuses.items() if status >= 500] == []
    assert {200, 303, 400} <= set(statuses.values())
