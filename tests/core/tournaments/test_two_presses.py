"""Two presses of "Start round" that overlap."""

import gevent
import pytest

from chesssrv.core.tournaments.schedules.round_robin import RoundRobin
from tests.support.club import organiser
from tests.support.tools import eventually

PLAYERS = ("ann", "bob", "cat", "dan")
STATE = """SELECT round, frozen_until, (SELECT count(*) FROM pairings),
    (SELECT count(*) FROM acts WHERE act = 'start round') FROM tournaments"""


@pytest.fixture
def press(server):
    server.add_accounts(*PLAYERS)
    server.ok("tournament", "create", "cup", *PLAYERS, "--clock", "3d")
    boss = organiser(server)
    return lambda: boss.post("/organise/tournament/start", name="cup", round=1)


def test_a_second_press_pairs_nothing_and_says_that_the_round_has_begun(server, press, monkeypatch):
    def pair_slowly(*arguments, pair=RoundRobin.pair):
        pairings.append(1)
        eventually(lambda: len(presses) == 2)
        return pair(*arguments)

    def get(name, get=server.core.tournaments.get):
        presses.add(gevent.getcurrent())
        return get(name)

    pairings, presses = [], set()
    monkeypatch.setattr(RoundRobin, "pair", pair_slowly)
    monkeypatch.setattr(server.core.tournaments, "get", get)
    first, second = sorted((one.get() for one in [gevent.spawn(press), gevent.spawn(press)]), key=lambda x: x.status)
    assert (first.status, "Round 1 has been started already." in second.words) == (303, True)
    assert (len(pairings), server.sql(STATE)) == (1, [(1, None, 2, 1)])


def test_a_press_and_a_command_do_not_void_each_others_pairing_in_turn(server, press, monkeypatch):
    def pair_until_the_other_begins(*arguments, pair=RoundRobin.pair):
        pairings.append(1)
        if (count := len(pairings)) == 1:
            server.sql("UPDATE tournaments SET changes = changes + 1")
            starts.append(gevent.spawn(press))
        eventually(lambda: len(pairings) > count or count > 10 or server.sql(STATE)[0][0])
        return pair(*arguments)

    pairings = []
    monkeypatch.setattr(RoundRobin, "pair", pair_until_the_other_begins)
    starts = [gevent.spawn(server.cli, "tournament", "start", "cup")]
    assert (starts[0].get().status, "Round 1 has been started already." in starts[1].get().words) == (0, True)
    assert (len(pairings), server.sql(STATE)) == (4, [(1, None, 2, 1)])
