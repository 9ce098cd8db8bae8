import os
import signal
import sys
import threading
from contextlib import closing

import gevent
import pytest
from gevent import subprocess

from chesssrv.errors import Failure, Stopping
from chesssrv.formats.pgn import game_text, reading_child
from chesssrv.workers.children import Child, ChildFailed, map_in_children
from chesssrv.workers.ordered import map_in_order
from chesssrv.workers.threads import Threads, in_thread
from tests.support.hosts import Database
from tests.support.tools import PATIENCE, eventually


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)


def uneven(numbers):
    return [(number, sum(range(200_000 if number % 300 == 0 else 0))) for number in numbers]


def invert(numbers):
    return [1 / number for number in numbers]


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def test_results_keep_their_order_and_few_items_are_taken_ahead():
    taken = []

    def items():
        for number in range(2000):
            taken.append(number)
            yield number

    found = [(number, len(taken) - number) for number, _ in map_in_children(__name__, "uneven", items())]
    assert [number for number, _ in found] == list(range(2000))
    assert max(ahead for _, ahead in found) <= 200


def test_a_helper_that_fails_is_reported():
    with pytest.raises(Failure, match=r"helper process.*ZeroDivisionError"):
        list(map_in_children(__name__, "invert", range(-100, 100)))


@pytest.mark.parametrize("is_forked", [False, True])
def test_a_child_that_was_killed_between_calls_is_an_error(is_forked):
    with closing(Child("os", is_forked=is_forked)) as child:
        assert child.call("getpid") == child.pid
        os.kill(child.pid, signal.SIGKILL)
        for _ in range(2):
            with pytest.raises(ChildFailed, match="its process died"):
                child.call("getpid")


@pytest.mark.parametrize("is_forked", [False, True])
def test_a_child_ends_when_its_parent_has_gone(is_forked):
    child = Child("os", is_forked=is_forked)
    child._answers.close()
    child._socket.close()
    with gevent.Timeout(PATIENCE):
        child._await_end()
    with pytest.raises(ProcessLookupError):
        os.kill(child.pid, 0)


@pytest.mark.parametrize("is_forked", [False, True])
def test_so_does_one_that_is_busy(is_forked):
    """Its parent is a process of its own, and both hold the pipe that is read here."""
    calling = f"Child('os', is_forked={is_forked}).call('system', 'echo busy >&2; sleep 1000')"
    command = [sys.executable, "-c", f"from chesssrv.workers.children import Child; {calling}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as parent, gevent.Timeout(PATIENCE):
        assert parent.stderr.readline() == b"busy\n"
        parent.kill()
        assert parent.stderr.read() == b""


def test_an_interruption_ends_the_work_that_was_being_waited_for():
    begun, ended = [], []

    def work(number):
        try:
            begun.append(number)
            gevent.sleep(PATIENCE)
        finally:
            ended.append(number)

    mapping = gevent.spawn(list, map_in_order(work, range(9), 3))
    eventually(lambda: len(begun) == 3)
    mapping.kill()
    assert sorted(ended) == begun


def test_a_killed_helper_fails_a_pgn_command_and_changes_nothing(tmp_path, monkeypatch):
    database, source, target = Database(tmp_path / "data"), tmp_path / "in.pgn", tmp_path / "out.pgn"
    database.add_accounts()
    source.write_text("1. e4 e5 1-0\n\n" * 100)
    message = "chesssrv: a helper process has failed, so nothing was changed: its process died\n"
    with monkeypatch.context() as patch:
        patch.setattr(reading_child, "read_all", die)
        output = database.cli("import", source)
    assert (output.status, output.err, database.sql("SELECT * FROM games")) == (1, message, [])
    database.ok("import", source)
    monkeypatch.setattr(game_text, "write_all", die)
    output = database.cli("export", target)
    assert (output.status, output.err, target.exists()) == (1, message, False)


def test_a_killed_pairing_process_is_one_clear_line(tmp_path, monkeypatch):
    def kill_first(child, *arguments, call=Child.call):
        os.kill(child.pid, signal.SIGKILL)
        return call(child, *arguments)

    database = Database(tmp_path)
    database.add_accounts("ann", "bob")
    database.ok("tournament", "create", "cup", "ann", "bob", "--clock", "3+2", "--format", "swiss")
    with monkeypatch.context() as patch:
        patch.setattr(Child, "call", kill_first)
        output = database.cli("tournament", "start", "cup")
    assert (output.status, output.err) == (1, "chesssrv: The round could not be paired: its process died.\n")
    assert "Round 1" in database.ok("tournament", "start", "cup")


def test_a_threads_error_is_raised_in_the_caller_and_printed_nowhere(capfd):
    with closing(Threads(2)) as threads:
        with pytest.raises(ZeroDivisionError):
            list(threads.map(lambda number: 1 / number, range(-9, 9)))
        with pytest.raises(ZeroDivisionError):
            in_thread(divmod, 1, 0)
    assert capfd.readouterr().err == ""


def test_closing_finishes_the_work_that_has_begun_and_refuses_the_rest():
    threads, begun, may_end = Threads(1), [], threading.Event()

    def map_all():
        with pytest.raises(Stopping):
            list(threads.map(lambda number: begun.append(number) or may_end.wait(PATIENCE), range(1000)))

    mapping = gevent.spawn(map_all)
    eventually(lambda: begun)
    gevent.spawn(may_end.set)
    threads.close()
    mapping.get()
    assert begun == [0]
