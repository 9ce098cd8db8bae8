import resource
import sys

import gevent
import pytest

from tests.support.seats import clients_of, new_game, play, xml_game
from tests.support.tools import eventually

# Real seconds, since this is about SQLite's own patience.
LOCK_SECONDS = 8


def clocks_stand(server, seat):
    """Whether the server's own clock has stopped. One that ran would show another whole second."""
    eventually(lambda: server.web().get("/healthz").status == 503)
    readings = []
    for seconds in (0.3, 0, 1.5):
        gevent.sleep(seconds)
        readings.append(seat.client.chess(seat.opponent, "<timers />").attrib)
    return readings[1] == readings[2]


@pytest.mark.slow
def test_another_program_holds_the_write_lock(launch):
    server = launch()
    idle = new_game(server, "classic", "idle")
    thinker = xml_game(server, ("cat", "dan"))
    tables = [new_game(server, protocol, protocol) for protocol in ("classic", "ccp", "xml", "arena")]
    with server.write_locked():
        lock_is_held = gevent.spawn(gevent.sleep, LOCK_SECONDS)
        movers = [gevent.spawn(play, seats, ["e2e4"]) for seats in tables]
        assert clocks_stand(server, thinker[0])
        assert idle[0].client.board("gameidle")[-1] == 0
        assert len(server.classic().log_in("annidle")) == 1
        assert "<ack" in thinker[0].client.ask('<chat username="dan"><msg>still there?</msg></chat>')
        assert "still there?" in thinker[1].client.line()
        lock_is_held.get()
        assert not any(mover.ready() for mover in movers)
    for mover in movers:
        mover.get()
    for seats in tables:
        play(seats[::-1], ["e7e5"])
    play(thinker, ["e2e4"])
    assert server.sql("SELECT count(*), count(termination) FROM game_list WHERE plies > 0") == [(5, 0)]
    assert server.web().get("/healthz").json == {"status": "ok", "writable": True}


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_full_disk(launch):
    server = launch()
    browser = server.web("ann")
    classic, xml, ccp, arena = (new_game(server, protocol) for protocol in ("classic", "xml", "ccp", "arena"))
    unlimited = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)

    # The kernel now refuses to let any of the server's files grow, as it would on a full disk.
    log_size = server.path.with_name("chess.db-wal").stat().st_size
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (log_size, unlimited[1]))
    waiting = [gevent.spawn(play, seats, ["e2e4"]) for seats in (ccp, arena)]
    ann, bob = clients_of(classic)
    assert [ann.step("game", "e2e4"), ann.ask("creategame more"), server.classic().ask("create cat pw")] == [-1] * 3
    for command in ('<move from="e2" to="e4" />', "<drawask />", "<resign />"):
        assert "could not save" in xml[0].client.refused("bob", command)
    assert "could not save" in browser.act("game", "move", "e4")
    assert clocks_stand(server, xml[0])
    assert (bob.board("game")[-1], xml[1].client.chess("ann", "<state />").get("moves")) == (0, "")
    assert server.sql("SELECT * FROM moves") == []

    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, unlimited)
    eventually(lambda: "can be written again" in server.log())
    for player in waiting:
        player.get()
    for seats in (classic, xml):
        play(seats, ["d2d4"])
    assert server.sql("SELECT uci FROM moves") == [("d2d4",), ("d2d4",), ("e2e4",), ("e2e4",)]
    assert server.log().count("cannot write to the database") == 1
    assert "all is well" in server.ok("check")


def test_waiting_for_the_commit_is_charged_to_neither_clock(server):
    seats = xml_game(server)
    server.time.advance(5)
    with server.write_locked():
        mover = gevent.spawn(play, seats, ["e2e4"])
        eventually(server.core.store.writer.is_stalled)
        server.time.advance(200)
        assert seats[1].client.chess("ann", "<state />").get("moves") == ""
    mover.get()
    assert seats[1].client.chess("ann", "<timers />").attrib == {"white": "295", "black": "300"}
