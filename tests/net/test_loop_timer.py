from contextlib import closing

import gevent

from chesssrv.net import loop_timer
from chesssrv.net.timings import Timings


def test_a_single_hold_of_the_event_loop_is_measured_whole(monkeypatch):
    now, timings = [0.0], Timings()
    monkeypatch.setattr(loop_timer, "monotonic", lambda: now[0])
    with closing(loop_timer.LoopTimer(timings)):
        for held in (0.001, 0.022, 0.003):
            gevent.sleep(0.001)
            now[0] += held
        gevent.sleep(0.001)
    (total,) = (one.value for one in timings.loop_turns.collect()[0].samples if one.name.endswith("_sum"))
    assert (round(timings.longest_loop_turn, 6), round(total, 6)) == (0.022, 0.026)
