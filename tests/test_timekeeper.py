import gevent

from chesssrv import timekeeper


def test_play_time_skips_a_frozen_event_loop_and_a_stalled_database(monkeypatch):
    wall, stalled, readings = [0.0], [False], []
    script = [(0.025, False), (3.0, False), (0.025, True), (10.0, True), (0.025, False), (0.025, False)]

    def pass_time(_):
        if not script:
            raise gevent.GreenletExit
        seconds, stalled[0] = script.pop(0)
        wall[0] += seconds
        readings.append(round(time.play_now(), 3))

    monkeypatch.setattr(timekeeper, "time", type("Wall", (), {"monotonic": lambda: wall[0]}))
    monkeypatch.setattr(timekeeper, "gevent", type("Loop", (), {"sleep": pass_time}))
    time = timekeeper.Timekeeper()
    time.add_short_clock("white's")
    gevent.spawn(time.keep_play_time, lambda: stalled[0]).get()
    assert readings == [0.025, 0.075, 0.1, 0.1, 0.1, 0.125]


def test_an_idle_timekeeper_counts_whole_seconds_until_a_short_clock_starts(monkeypatch):
    wall = [0.0]
    monkeypatch.setattr(timekeeper, "time", type("Wall", (), {"monotonic": lambda: wall[0]}))
    time = timekeeper.Timekeeper()
    keeping = gevent.spawn(time.keep_play_time, lambda: False)
    gevent.idle()
    wall[0] += 0.9
    assert time.play_now() == 0.9
    time.add_short_clock("white's")
    gevent.idle()
    wall[0] += 0.9
    assert round(time.play_now(), 3) == 0.95
    keeping.kill()
