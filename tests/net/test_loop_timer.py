from contextlib import closing

import gevent

from chesssrv.net import loop_timer
from chesssrv.net.metrics import REGISTRY


def test_a_single_hold_of_the_event_loop_is_measured_whole(monkeypatch):
    now, earlier = [0.0], REGISTRY.get_sample_value("chesssrv_loop_delay_seconds_sum")
    monkeypatch.setattr(loop_timer, "monotonic", lambda: now[0])
    with closing(loop_timer.LoopTimer()):
        for held in (0.001, 0.022, 0.003):
            gevent.sleep(0.001)
            now[0] += held
        gevent.sleep(0.001)
    longest = REGISTRY.get_sample_value("chesssrv_loop_delay_max_seconds")
    total = REGISTRY.get_sample_value("chesssrv_loop_delay_seconds_sum") - earlier
    assert (round(longest, 6), round(total, 6)) == (0.022, 0.026)
