import logging
import re
import resource
import signal
import socket
import sqlite3
import sys
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from importlib import metadata

import gevent
import pytest
from gevent import subprocess
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from prometheus_client.parser import text_string_to_metric_families

from chesssrv import limits
from chesssrv.cli.serve import _without_clash_with_web
from chesssrv.errors import NotSaved, Stopping
from chesssrv.settings import Settings
from tests.support.clients import Client
from tests.support.club import organiser
from tests.support.hosts import Database
from tests.support.seats import Table, correspondence_game, play
from tests.support.tools import PATIENCE, ROOT, eventually, program
from tests.support.web_client import Web

ENDLESS = "WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up) SELECT count(*) FROM up"


def metrics(server):
    families = text_string_to_metric_families(server.web().get("/metrics").text)
    return {sample.name: sample.value for family in families for sample in family.samples}


@pytest.mark.parametrize(
    "senders", [("192.0.2.1:1", "192.0.2.1:2"), ("[2001:db8::1]:1", "2001:db8::2"), ("", "_hidden"), ("a", "b:1")]
)
def test_no_form_of_forwarded_address_escapes_the_sign_up_limit(start, senders):
    server = start(behind_proxy=True, signups_per_hour=1)
    pages = [
        server.web().post("/signup", {"X-Forwarded-For": sender} if sender else {}, name=name, password="pw")
        for name, sender in zip(("ann", "bob"), senders, strict=True)
    ]
    assert [page.status for page in pages] == [303, 429]


def test_behind_a_proxy_a_request_without_its_header_is_not_loopback(start):
    assert start(behind_proxy=True).web().get("/metrics").status == 403


def test_a_405_says_what_is_allowed_and_a_malformed_host_is_400(server):
    assert "POST" in server.web().get("/logout").headers["Allow"]
    assert "POST" in server.web().get("/api/token/test").headers["Allow"]
    for host in ("a b", "a/b", "a:b", "a:99999", "[::1", "a..b", "x" * 70, ""):
        assert [server.web().get(path, Host=host).status for path in ("/", "/api/bot/online")] == [400, 400], host
    assert server.web().get("/", Host="[::1]:8000").status == 200


def test_an_old_sqlite_is_named_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 36, 9))
    message = Database(tmp_path).cli("user", "list").err
    assert ("needs 3.37 or later" in message, "make run PYTHON=" in message) == (True, True)


@pytest.mark.parametrize(
    ("pretence", "advice"), [("platform = 'win32'", "wsl --install"), ("version_info = 3, 10, 12", "Python 3.11")]
)
def test_a_system_that_cannot_run_it_is_told_what_to_do(pretence, advice):
    """Without site packages, since none may be needed to say so."""
    code = f"import sys; sys.{pretence}; from chesssrv.__main__ import main; main()"
    done = subprocess.run([sys.executable, "-S", "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, advice in done.stderr, len(done.stderr.splitlines())) == (1, True, 1)


def test_every_dependency_has_an_exact_version():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if line and line[0] != "#"]
    pins = {canonicalize_name(pin.name): pin.specifier for pin in map(Requirement, lines) if applies(pin)}
    assert {specifier.operator for pin in pins.values() for specifier in pin} == {"=="}
    wanted = [(text, "dev") for text in metadata.requires("chesssrv")]
    while wanted:
        text, extra = wanted.pop()
        if applies(needed := Requirement(text), extra):
            assert metadata.version(needed.name) in pins[canonicalize_name(needed.name)], needed.name
            extras = needed.extras or [""]
            wanted += [(text, extra) for text in metadata.requires(needed.name) or [] for extra in extras]


def applies(requirement, extra=""):
    return requirement.marker is None or requirement.marker.evaluate({"extra": extra})


@pytest.mark.skipif(sys.platform != "linux", reason="needs a second loopback address")
def test_the_web_can_keep_to_an_address_of_its_own(launch):
    server = launch("--host", "127.0.0.2", "--web-host", "127.0.0.1", start_new_session=True)
    assert {line.split()[1].rpartition(":")[0] for line in server.banner[:-1]} == {"http://127.0.0.1", "127.0.0.2"}
    socket.create_connection(("127.0.0.2", server.ports["xml"])).close()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", server.ports["web"]))
    # As `systemctl reload` does, to a server that has neither a terminal nor a certificate.
    server.process.send_signal(signal.SIGHUP)
    eventually(lambda: "no certificate to reload" in server.log())
    assert server.web().get("/healthz").status == 200


@pytest.mark.expects_errors
def test_a_failing_backup_and_export_show_until_they_work_again(start, tmp_path, caplog):
    def failing():
        return [metrics(server)[f"chesssrv_{kind}_failing"] for kind in ("backup", "export")]

    (tmp_path / "disk").touch()
    server = start(backup_dir=tmp_path / "disk" / "backups", export_dir=tmp_path / "disk" / "out")
    browser = organiser(server)
    eventually(lambda: failing() == [1, 1] and server.time.is_due_in(600))
    words = browser.get("/organise").words
    assert re.search(r"daily backup is failing.*disk/backups: Not a directory.*not being kept current.*disk/out", words)
    server.time.advance(600)
    eventually(lambda: server.time.is_due_in(600))
    assert caplog.text.count("cannot back up") == 1

    (tmp_path / "disk").unlink()
    server.time.advance(600)
    eventually(lambda: failing() == [0, 0])
    assert "Tell whoever" not in browser.get("/organise").words


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_download_that_finds_no_room_names_the_disk(launch):
    server = launch()
    browser = organiser(server)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (100_000, resource.RLIM_INFINITY))
    page = browser.post("/organise/backup")
    assert (page.status, f"the disk that holds {server.data_dir} is full or failing" in page.words) == (503, True)
    assert [path for path in server.data_dir.iterdir() if path.is_dir()] == []


def test_the_web_port_wins_over_a_default_but_not_over_a_choice():
    taken = Settings(web_port=Settings.xml_port)
    assert _without_clash_with_web(taken, Namespace()) == replace(taken, xml_port=None)
    assert _without_clash_with_web(taken, Namespace(xml_port=taken.web_port)) == taken


def test_a_backup_is_kept_for_each_of_the_last_days(start, tmp_path):
    folder = tmp_path / "backups"
    folder.mkdir()
    old = [folder / f"chess-daily-2001-01-{day:02}.db" for day in range(1, 9)]
    for path in (*old, folder / "mine.db"):
        path.touch()
    server = start(backup_dir=folder)
    eventually(lambda: server.time.is_due_in(600))
    server.add_accounts("ann")
    server.time.advance(limits.DAY_SECONDS)
    eventually(lambda: not old[2].exists())
    *kept, today = sorted(folder.glob("chess-*"))
    assert (kept[:-1], (folder / "mine.db").exists()) == (old[3:], True)
    with closing(sqlite3.connect(today)) as copy:
        assert copy.execute("SELECT name FROM accounts").fetchall() == [("ann",)]


def test_a_log_that_a_reader_holds_is_warned_of_and_shrunk_afterwards(server, monkeypatch, caplog):
    monkeypatch.setattr(limits, "WAL_BYTES", 1000)
    with closing(sqlite3.connect(server.path, isolation_level=None)) as shell:
        shell.execute("BEGIN")
        shell.execute("SELECT * FROM games").fetchall()
        play(correspondence_game(server), ["e2e4"])
        for _ in range(2):
            server.core.health.check_wal_size()
        assert metrics(server)["chesssrv_wal_bytes"] > 1000
    server.core.health.check_wal_size()
    warnings = [record.message for record in caplog.records if record.levelno == logging.WARNING]
    assert ("sqlite3 shell" in warnings[0], len(warnings)) == (True, 2)
    assert metrics(server)["chesssrv_wal_bytes"] == 0


def test_each_reply_is_timed(server):
    server.classic("ann").ask("creategame game 0")
    eventually(lambda: metrics(server)["chesssrv_reply_seconds_count"] == 2)
    assert 0 < metrics(server)["chesssrv_reply_seconds_sum"] < 20


def test_slow_reads_hold_up_neither_other_pages_nor_a_stop(server):
    def read_for_ever():
        with pytest.raises(Stopping):
            server.core.store.read_quickly(lambda reader: reader.database.execute_sql(ENDLESS).fetchall())

    readers = [gevent.spawn(read_for_ever) for _ in range(3)]
    assert server.web().get("/").status == 200
    readers += [gevent.spawn(read_for_ever) for _ in range(3)]
    gevent.sleep(0)
    server.stop()
    for reader in readers:
        reader.get(timeout=PATIENCE)


@pytest.mark.expects_errors
def test_a_change_that_queues_behind_another_does_not_wait_for_a_lock_twice(server, monkeypatch):
    def attempt():
        with pytest.raises(NotSaved):
            server.core.store.writer.probe()

    monkeypatch.setattr(limits, "WRITE_LOCK_SECONDS", 0.3)
    with server.write_locked():
        first = gevent.spawn(attempt)
        eventually(server.core.store.writer.is_stalled)
        monkeypatch.setattr(limits, "WRITE_LOCK_SECONDS", 3600)
        gevent.spawn(attempt).get(timeout=PATIENCE)
        first.get()


def test_the_nginx_settings_in_the_docs_carry_pages_sockets_and_streams(start, hosts, tmp_path):
    server = start(behind_proxy=True)
    (location,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs" / "deploying.md").read_text(), re.DOTALL)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    folders = "".join(f"{kind}_temp_path {tmp_path};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    site = f"server {{ listen 127.0.0.1:{port}; {location.replace('8000', str(server.ports['web']))} }}"
    settings = (
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} http {{ access_log off; {folders} {site} }}"
    )
    (tmp_path / "nginx.conf").write_text(settings)
    nginx = hosts.enter_context(subprocess.Popen([program("nginx"), "-e", "stderr", "-c", tmp_path / "nginx.conf"]))
    hosts.callback(nginx.send_signal, signal.SIGKILL)
    eventually((tmp_path / "pid").exists)

    table, browser = Table(server), hosts.enter_context(closing(Web(port)))
    browser.log_in("ann")
    stream, live = browser.events(game=table.id), browser.socket(game=table.id)
    live.send(action="move", text="e4")
    stream.until("game", lambda state: state["positions"][-1].get("uci") == "e2e4")
    assert f"127.0.0.1:{port}/games/" in browser.get(f"/games/{browser.new_game()}").text
    # Over HTTP/3 there is no Host header either.
    with closing(Client(port)) as client:
        path = f"/games/{browser.new_game()}"
        client.write(f"GET http://chess.example{path} HTTP/1.0\r\nCookie: {browser.cookie}\r\n\r\n".encode())
        assert f"http://chess.example:{port}{path}".encode() in client.rest()


def test_the_caddy_settings_in_the_docs_drop_an_idle_connection_before_the_server_does():
    (seconds,) = re.findall(r"keepalive (\d+)s", (ROOT / "docs" / "deploying.md").read_text())
    assert int(seconds) < Settings.login_timeout
