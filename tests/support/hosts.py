"""Real servers for tests: real sockets on free ports, and a real SQLite file."""

import io
import os
import signal
import sqlite3
import sys
import tempfile
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import gevent
from gevent import subprocess
from passlib.hash import argon2

from chesssrv import cli
from chesssrv.core.accounts.secret_key import SecretKey
from chesssrv.serving.server import LISTENERS, Server
from chesssrv.settings import Settings
from chesssrv.store.folder import DataFolder
from tests.support import clients, originals, web_client
from tests.support.manual_time import ManualTime
from tests.support.quick_starts import create_database
from tests.support.tools import FIXTURES, PATIENCE, ROOT, eventually, files

# Most tests need accounts, not the cost of hashing their passwords.
CHEAP_ARGON2 = argon2.using(type="ID", memory_cost=8, rounds=1, parallelism=1)
FREE_PORTS = {f"CHESSSRV_{name.upper()}_PORT": "0" for name in LISTENERS}
UNHURRIED = {"CHESSSRV_ARENA_MOVETIME": "600000"}
RELEASED_SCHEMAS = sorted((FIXTURES / "databases").glob("*.sql"))
CHESSSRV = (sys.executable, str(ROOT / "server.py"))
KILLED_AT_A_STATEMENT = """
import os, sys, peewee
from chesssrv.__main__ import main
execute, last_words = peewee.Database.execute_sql, sys.argv.pop(1)
def execute_or_die(database, sql, *rest):
    if last_words in sql:
        os.kill(os.getpid(), 9)
    return execute(database, sql, *rest)
peewee.Database.execute_sql = execute_or_die
main()
"""


@dataclass
class Output:
    status: int
    out: str
    err: str


def run_cli(data_dir, *arguments, stdin=""):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), mock.patch("sys.stdin", io.StringIO(stdin)):
        try:
            status = cli.run([*map(str, arguments), "--data-dir", str(data_dir)])
        except SystemExit as usage:
            status = usage.code
    return Output(status, out.getvalue(), err.getvalue())


class Database:
    """A data folder, with or without a server on it."""

    def __init__(self, data_dir):
        self.data_dir = data_dir
        self.path = data_dir / "chess.db"

    def cli(self, *arguments, stdin=""):
        return run_cli(self.data_dir, *arguments, stdin=stdin)

    def ok(self, *arguments, stdin=""):
        output = self.cli(*arguments, stdin=stdin)
        assert output.status == 0, output
        return output.out

    def sql(self, query, *values):
        with closing(sqlite3.connect(self.path, isolation_level=None)) as connection:
            return connection.execute(query, values).fetchall()

    def moves(self, game_id=None):
        """The moves of a game, by default the newest."""
        game_id = game_id or self.newest_game()
        return [uci for (uci,) in self.sql("SELECT uci FROM game_moves WHERE game = ? ORDER BY ply", game_id)]

    def ending(self, game_id=None):
        return self.sql("SELECT result, termination FROM game_list WHERE game = ?", game_id or self.newest_game())[0]

    def newest_game(self):
        return self.sql("SELECT public_id FROM games ORDER BY id DESC LIMIT 1")[0][0]

    def exported(self, folder):
        """The files of a folder that is being written, or None if one went away in the meantime."""
        try:
            return files(folder)
        except OSError:
            return None

    def await_export(self, folder):
        """Wait until a folder that a server keeps current equals a fresh export."""
        with tempfile.TemporaryDirectory() as fresh:
            self.ok("export", fresh)
            wanted = files(Path(fresh))
        eventually(lambda: self.exported(folder) == wanted)

    def dump(self):
        with closing(sqlite3.connect(self.path)) as connection:
            return list(connection.iterdump())

    def searchable_dump(self):
        """The dump as one text, without hashes and game IDs, whose random letters now and then spell a short word."""
        text = "".join(self.dump())
        rows = self.sql("SELECT password_hash, sealed_sha1 FROM accounts") + self.sql("SELECT public_id FROM games")
        for row in rows:
            for value in filter(None, row):
                text = text.replace(f"'{value}'", "''")
        return text

    def add_accounts(self, *names, spectator=False):
        """Each password is the name followed by -pw."""
        folder = DataFolder(self.data_dir)
        create_database(self.data_dir)
        key = SecretKey(folder)
        for name in names:
            if not self.sql("SELECT 1 FROM accounts WHERE name = ?", name):
                values = name, CHEAP_ARGON2.hash(f"{name}-pw"), key.seal_sha1(f"{name}-pw"), spectator
                self.sql(
                    "INSERT INTO accounts (name, password_hash, sealed_sha1, is_spectator) VALUES (?, ?, ?, ?)", *values
                )

    @contextmanager
    def write_locked(self):
        with closing(sqlite3.connect(self.path, isolation_level=None)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield


def restore(tmp_path, dump):
    database = Database(tmp_path / "data")
    database.data_dir.mkdir()
    with closing(sqlite3.connect(database.path)) as connection:
        connection.executescript(dump.read_text(encoding="utf-8"))
    return database


class Host(Database):
    """Each client method connects, and logs in if given a name, making the account if need be."""

    def __init__(self, data_dir):
        super().__init__(data_dir)
        self.ports = {}
        self._clients = []

    def classic(self, name=None, **options):
        return self._connect(clients.Classic, "classic", name, options)

    def android(self, name=None, **options):
        return self._connect(clients.Android, "android", name, options)

    def app(self, name=None, **options):
        return self._connect(originals.AndroidApp, "android", name, options)

    def xml(self, name=None, **options):
        return self._connect(clients.Xml, "xml", name, options)

    def ccp(self, **options):
        return self._connect(clients.Ccp, "ccp", None, options)

    def arena(self, name=None, **options):
        return self._connect(clients.Arena, "arena", name, options)

    def web(self, name=None, **options):
        return self._connect(web_client.Web, "web", name, options)

    def raw(self, listener, **options):
        return self._connect(clients.Client, listener, None, options)

    def restart(self):
        self.stop()
        self.start()

    def _connect(self, kind, listener, name, options):
        client = kind(self.ports[listener], **options)
        self._clients.append(client)
        if name is not None:
            self.add_accounts(name)
            client.log_in(name)
        return client

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *error):
        self.stop()
        for client in self._clients:
            client.close()


class InProcess(Host):
    def __init__(self, data_dir, **overrides):
        super().__init__(data_dir)
        self.settings = Settings(data_dir=data_dir, **{f"{name}_port": 0 for name in LISTENERS} | overrides)
        self.server = None

    def start(self):
        create_database(self.data_dir)
        self.time = ManualTime()
        self.server = Server(self.settings, self.time)
        self.core, self.ports = self.server.core, self.server.ports
        self._connection = sqlite3.connect(self.path, isolation_level=None)

    def sql(self, query, *values):
        """While the server runs, one connection serves, since each new one would parse the whole schema."""
        if self.server is None:
            return super().sql(query, *values)
        return self._connection.execute(query, values).fetchall()

    def stop(self):
        if self.server is not None:
            self._connection.close()
            self.server.stop()
            self.server = None

    def connections(self):
        return self.server.limiter.by_listener.total()


class Subprocess(Host):
    def __init__(self, data_dir, *flags, command=CHESSSRV, **options):
        super().__init__(data_dir)
        self.log_path = data_dir.with_name("server.log")
        self._command = [*command, "--data-dir", str(data_dir), *map(str, flags)]
        self._options = options
        self.process = None

    def start(self, keeping=None):
        """`keeping` names a listener that keeps its port, so that its clients can come back."""
        ports = {f"CHESSSRV_{keeping.upper()}_PORT": str(self.ports[keeping])} if keeping else {}
        with self.log_path.open("a") as log:
            self.process = subprocess.Popen(
                self._command,
                env=os.environ | FREE_PORTS | UNHURRIED | ports,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                **self._options,
            )
        self.banner = []
        with gevent.Timeout(PATIENCE):
            while not (line := self.process.stdout.readline()).startswith("database"):
                assert line, self.log()
                self.banner.append(line)
                self.ports[line.split()[0]] = int(line.split()[1].rpartition(":")[2])
        self.banner.append(line)

    def stop(self, signal_number=signal.SIGTERM):
        if self.process.poll() is None:
            self.process.send_signal(signal_number)
        try:
            return self.process.wait(timeout=5)
        finally:
            self.process.kill()
            self.process.stdout.close()

    def log(self):
        return self.log_path.read_text()

    def url(self, path=""):
        return f"http://127.0.0.1:{self.ports['web']}{path}"
