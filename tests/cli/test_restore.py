import itertools
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.hosts import RELEASED_SCHEMAS, Database, restore
from tests.support.tools import FIXTURES, ROOT, files

NAMES = "SELECT group_concat(player) FROM account_list"
KILLED_AT_A_STEP = """
import os, sys
from chesssrv.__main__ import main
steps_left = int(sys.argv.pop(1))
def count(event, arguments):
    global steps_left
    if event in ("os.rename", "os.remove", "shutil.copyfile", "sqlite3.connect") and "data" in str(arguments):
        if (steps_left := steps_left - 1) < 0:
            os.kill(os.getpid(), 9)
sys.addaudithook(count)
main()
"""


@pytest.fixture
def backup(tmp_path):
    return tmp_path / "backup.db"


@pytest.fixture
def crashed(tmp_path, backup):
    """A folder as a kill leaves it. Its backup has ann, and only its log has bob."""
    running, left = Database(tmp_path / "running"), Database(tmp_path / "data")
    running.add_accounts("ann")
    running.ok("backup", backup)
    with closing(sqlite3.connect(running.path)) as server:
        server.execute("SELECT * FROM accounts").fetchall()
        running.add_accounts("bob")
        shutil.copytree(running.data_dir, left.data_dir)
    assert (left.data_dir / "chess.db-wal").stat().st_size
    return left


def test_a_restore_after_a_crash_holds_and_can_be_undone(crashed, backup, start):
    before = backup.read_bytes()
    output = crashed.ok("restore", backup)
    (kept,) = crashed.data_dir.glob("*replaced*")
    assert (str(kept) in output, crashed.sql(NAMES), backup.read_bytes()) == (True, [("ann",)], before)
    assert {path.stat().st_mode & 0o777 for path in (kept, crashed.path)} == {0o600}
    crashed.ok("restore", kept)
    start().xml().log_in("bob")


def test_a_backup_that_was_copied_over_a_crashed_database_is_never_opened(crashed, backup, tmp_path):
    shutil.copyfile(backup, crashed.path)
    for command in (["check"], ["serve"], ["backup", tmp_path / "another.db"]):
        output = crashed.cli(*command)
        assert (output.status, "chesssrv restore FILE" in output.err) == (1, True)
    crashed.ok("restore", backup)
    assert (crashed.sql(NAMES), "all is well" in crashed.ok("check")) == ([("ann",)], True)


def test_a_log_whose_database_was_moved_away_is_never_thrown_away(crashed, backup):
    log = (crashed.data_dir / "chess.db-wal").read_bytes()
    moved = crashed.path.rename(crashed.data_dir / "chess.db.old")
    for command in (["serve"], ["user", "add", "cat"]):
        assert "Move the database back" in crashed.cli(*command, stdin="secret\n").err
    assert "1 account and 0 games" in crashed.ok("restore", backup)
    (kept,) = crashed.data_dir.glob("*replaced*-wal")
    assert (kept.read_bytes(), moved.exists()) == (log, True)


def test_a_database_that_cannot_be_read_is_kept_as_it_is(crashed, backup):
    crashed.path.write_bytes(b"ruined" * 1000)
    (crashed.data_dir / "chess.db-wal").unlink()
    crashed.ok("restore", backup)
    assert [path.read_bytes() for path in crashed.data_dir.glob("*replaced*")] == [b"ruined" * 1000]
    assert crashed.sql(NAMES) == [("ann",)]


def test_an_earlier_releases_backup_goes_into_a_new_folder(tmp_path):
    old, new = restore(tmp_path, RELEASED_SCHEMAS[0]), Database(tmp_path / "new")
    output = new.cli("restore", old.path)
    assert (output.status, "kept" in output.out, "secret.key" in output.err) == (0, False, True)
    assert ("all is well" in new.ok("check"), new.sql(NAMES)) == (True, [("ann,bob",)])


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act on another user's folder")
def test_root_leaves_the_files_to_the_folders_owner(crashed, backup):
    for path in (crashed.data_dir, *crashed.data_dir.iterdir()):
        os.chown(path, 65534, 65534)
    crashed.ok("restore", backup)
    assert {path.stat().st_uid for path in crashed.data_dir.iterdir()} == {65534}


def from_the_future(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute("INSERT INTO schema_migration (name, applied) VALUES ('9999_future', '2100-01-01')")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "there is no file"),
        (lambda path: path.write_text(""), "not a chesssrv database"),
        (lambda path: path.write_text("1. e4 e5"), "not a chesssrv database"),
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "cut short"),
        (lambda path: path.write_bytes((data := path.read_bytes())[:8192] + bytes(4096) + data[12288:]), "damaged ("),
        (lambda path: path.with_name("backup.db-wal").write_text("more"), "was not closed"),
        (from_the_future, "newer version"),
    ],
)
def test_a_bad_file_changes_nothing(crashed, backup, spoil, cause):
    spoil(backup)
    before = files(crashed.data_dir)
    output = crashed.cli("restore", backup)
    assert (output.status, cause in output.err) == (1, True), output
    assert {path: data for path, data in files(crashed.data_dir).items() if path in before or data} == before


def test_it_is_refused_while_anything_has_the_database_open(crashed, backup, start):
    for own in (crashed.path, shutil.copy(backup, crashed.data_dir / "chess.db.restoring")):
        assert ("own database" in crashed.cli("restore", own).err, Path(own).exists()) == (True, True)
    with closing(sqlite3.connect(crashed.path)) as shell:
        shell.execute(NAMES).fetchall()
        assert "another program" in crashed.cli("restore", backup).err
    server = start()
    assert "a server is running" in server.cli("restore", backup).err
    assert (server.sql(NAMES), list(server.data_dir.glob("*replaced*"))) == ([("ann,bob",)], [])


@pytest.mark.slow
def test_a_kill_at_any_step_leaves_the_old_database_or_the_new(crashed, backup, tmp_path):
    seen = []
    for step in itertools.count():
        folder = Database(shutil.copytree(crashed.data_dir, tmp_path / str(step) / "data"))
        command = [sys.executable, "-c", KILLED_AT_A_STEP, str(step), "restore", backup, "--data-dir", folder.data_dir]
        if (status := subprocess.run(command, cwd=ROOT).returncode) == 0:
            break
        assert (status, "all is well" in folder.ok("check")) == (-signal.SIGKILL, True)
        seen += folder.sql(NAMES)[0]
        if seen[-1] == "ann":
            folder.ok("restore", *folder.data_dir.glob("*replaced*"))
            assert folder.sql(NAMES) == [("ann,bob",)]
        folder.ok("restore", backup)
        assert (folder.sql(NAMES), list(folder.data_dir.glob("*restoring*"))) == ([("ann",)], [])
    assert [names for names, _ in itertools.groupby(seen)] == ["ann,bob", "ann"]


def test_a_command_says_when_it_creates_the_database(tmp_path):
    database = Database(tmp_path / "new")
    assert "created" not in database.cli("import", FIXTURES / "serverdata", "--dry-run").err
    notes = [database.cli("user", "add", name, stdin="secret\n").err for name in ("ann", "bob")]
    assert notes == [f"note: created a new database at {database.path}\n", ""]
