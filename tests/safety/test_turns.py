from contextlib import closing

import gevent

from chesssrv.serving import turns
from chesssrv.tally import Tally


def test_a_single_hold_of_the_event_loop_is_measured_whole(monkeypatch):
    now, tally = [0.0], Tally()
    monkeypatch.setattr(turns, "monotonic", lambda: now[0])
    with closing(turns.TurnTimer(tally)):
        for held in (0.001, 0.022, 0.003):
            gevent.sleep(0.001)
            now[0] += held
        gevent.sleep(0.001)
    assert (round(tally.longest, 6), round(tally.seconds, 6)) == (0.022, 0.026)
