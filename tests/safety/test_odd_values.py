"""No field of any page or API route takes a value that the server then trips over."""

import re

import pytest

from chesssrv.web.lichess.api import _ROUTES
from tests.support import games
from tests.support.club import await_boards, create, organiser
from tests.support.seats import Table, correspondence_game, play
from tests.support.tools import ROOT

ODD = ["-1", "0", str(2**63), "9" * 5000, "1e999", "nan", "²", "٣", "\0", "0001-01-01", "9999-12-31"]
# These would end the test's own login or never answer.
LEFT_OUT = re.compile(r"logout|/password|/events|/socket|stream|seek|/static")
SOURCE = "".join(path.read_text() for path in (ROOT / "chesssrv" / "web").rglob("*.py"))
TEMPLATES = "".join(path.read_text() for path in (ROOT / "chesssrv" / "web").rglob("*.html"))
FIELDS = {
    *re.findall(r'(?:(?:args|form|values)\.get(?:list)?|field|request\.(?:text|number|flag))\("([\w.]+)"', SOURCE),
    *re.findall(r'<(?:input|select|textarea)[^>]* name="(\w+)"', TEMPLATES),
    *("since", "until", "clock.increment"),
} - {"csrf", "keepAliveStream"}


def paths(rule, values):
    """Each way to fill in a route, such as /games/<name>."""
    if not (slot := re.search(r"<(?:\w+(?:\(.*?\))?:)?(\w+)>", rule)):
        return [rule]
    return [path for value in values[slot[1]] for path in paths(rule.replace(slot[0], value, 1), values)]


@pytest.mark.slow
@pytest.mark.parametrize("value", ODD, ids=lambda value: ascii(value[:10]))
def test_an_odd_value_in_every_field_of_every_route(server, value):
    browser, headers = (
        organiser(server, "ann"),
        {"Authorization": f"Bearer {server.ok('user', 'token', 'ann').strip()}"},
    )
    play(correspondence_game(server, game_id="ended"), games.FOOLS_MATE.moves, "0-1")
    table = Table(server)
    create(server, ["ann", "bob", "cat", "dan"])
    await_boards(server, 1, 2)
    app = server.server._handlers["web"]._app
    routes = [(method, rule.rule) for rule in app.url_map.iter_rules() for method in rule.methods & {"GET", "POST"}]
    routes += [tuple(route.split()) for route in _ROUTES]
    assert {"round", "token", "ply", "minutes", "days", "before"} <= FIELDS

    # The fields that say what is meant are sound in turn, or the others would never be looked at.
    subjects = [{}, {"name": "cup", "player": "bob", "confirmed": "yes"}, {"game": "ended"}, {"game": table.id}]
    subjects += [{"kind": "computer", "clock": clock, "variant": "", "fen": ""} for clock in ("timed", "days")]
    slots = {"name": ["cup", "bob"], "game_id": [table.id], "action": actions(), "move": ["e2e4"]}
    slots |= dict.fromkeys(("answer", "code", "number"), ("1",))
    failed = []
    for method, rule in routes:
        for path in [] if LEFT_OUT.search(rule) else paths(rule, slots):
            for subject in subjects:
                form = dict.fromkeys(FIELDS - {"text"} if len(value) > 20 else FIELDS, value[:150]) | subject
                form |= {name: value for name in ("round", "token") if name not in subject}
                page = (
                    browser.post(path, headers, **form)
                    if method == "POST"
                    else browser.get(query(path, form), **headers)
                )
                if page.status >= 500:
                    failed.append((method, path))
    assert sorted(set(failed)) == []
