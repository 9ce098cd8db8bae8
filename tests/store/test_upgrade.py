"""Data left by earlier releases, which are taken from the repository's history and really run."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.support import games
from tests.support.club import await_boards
from tests.support.hosts import KILLED_AT_A_STATEMENT, RELEASED_SCHEMAS, Database, restore
from tests.support.seats import XmlSeat, arena_game, ccp_game, correspondence_game, play, xml_game
from tests.support.tools import FIXTURES, ROOT, eventually

FIRST_RELEASE, SECOND_RELEASE = "a929fd0", "cb4f424"


def unpack(commit, folder):
    """Return the command that runs a release."""
    archive = subprocess.run(["git", "archive", commit, "chesssrv", "server.py"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout does not have the release {commit} in its history")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return sys.executable, str(folder / "server.py")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpack(FIRST_RELEASE, tmp_path_factory.mktemp("released"))


def run(command, database, *arguments, stdin=""):
    return subprocess.run(
        [*command, *map(str, arguments), "--data-dir", database.data_dir], input=stdin, text=True, capture_output=True
    )


def views(database, like=None):
    """Every row of every view, or of the views and columns that an earlier look found."""
    names = [name for (name,) in database.sql("SELECT name FROM sqlite_master WHERE type = 'view'")]
    columns = {name: database.sql("SELECT group_concat(name) FROM pragma_table_info(?)", name)[0][0] for name in names}
    return {query: database.sql(query) for query in like or [f"SELECT {columns[name]} FROM {name}" for name in names]}


def formats(database):
    return [name for (name,) in database.sql("SELECT name FROM schema_migration")]


@pytest.mark.slow
def test_a_killed_servers_folder_opens_unchanged_and_play_goes_on(launch, start, released, tmp_path):
    old = launch(command=released)
    for path in ("serverdata", "annotated.pgn"):
        assert run(released, old, "import", FIXTURES / path).returncode == 0
    old.add_accounts("one", "two")
    assert run(released, old, "tournament", "create", "cup", "one", "two", "--movetime", 600000).returncode == 0
    play(arena_game(old, ("one", "two")), games.FOOLS_MATE.moves, "0-1")
    assert [client.parsed()[0] for client in (old.arena("one"), old.arena("two"))] == ["START"] * 2
    promoting = correspondence_game(old, game_id="promoting")
    play(promoting, games.BEFORE_PROMOTION)
    assert promoting[0].client.step("promoting", "b7b8") == 4
    play(xml_game(old, ("cat", "dan")), ["e2e4"])
    play(xml_game(old, ("eve", "fay"), 'timers="604800"'), ["d2d4"])
    play(ccp_game(old), ["c2c4"])
    browser = old.web("ann")
    waiting, withdrawn = browser.new_game(kind="link", clock="timed", minutes=5), browser.new_game()
    assert run(released, old, "export", tmp_path / "out").returncode == 0
    browser.post("/game/cancel", game=withdrawn)
    eventually(lambda: old.sql("SELECT * FROM leaderboard"))

    refusal = old.cli("games")
    assert (refusal.status, "an older server is running" in refusal.err) == (1, True)
    old.ok("backup", tmp_path / "backup.db")
    old.stop(signal.SIGKILL)
    assert formats(old) == ["0001_initial"]
    before, dump = views(old), old.dump()
    assert all(before.values())

    old.ok("export", tmp_path / "out")
    assert views(old, before) == before
    (copy,) = old.data_dir.glob("chess.db.before-*")
    with closing(sqlite3.connect(copy)) as connection:
        assert (list(connection.iterdump()), copy.stat().st_mode & 0o777) == (dump, 0o600)
    assert "newer version" in run(released, old, "games").stderr

    server = start()
    assert server.classic("ann").ask("promote promoting q") == 0
    assert server.android("bob").ask("draw offer") == 0
    play((XmlSeat(server.xml("dan"), "cat"), XmlSeat(server.xml("cat"), "dan")), ["e7e5"])
    server.web("bob").join(waiting)
    assert server.web("bob").act(waiting, "abort") is None
    play(arena_game(server, ("two", "one")), games.FOOLS_MATE.moves, "0-1")
    eventually(lambda: server.sql("SELECT status FROM tournaments") == [("finished",)])
    server.time.advance(24 * 3600)
    assert server.xml("fay").chess("eve", "<timers />").get("black") == str(6 * 24 * 3600)
    assert "all is well" in server.ok("check")


@pytest.mark.slow
def test_running_tournaments_of_both_kinds_go_on_after_a_kill_and_an_upgrade(launch, start, tmp_path_factory):
    release = unpack(SECOND_RELEASE, tmp_path_factory.mktemp("released"))
    old, people = launch(command=release), ("ann", "bob", "cat", "dan")
    old.add_accounts("one", "two", *people)
    for command in (("create", "bots", "one", "two"), ("create", "club", *people, "--format=swiss", "--clock=3d")):
        assert run(release, old, "tournament", *command).returncode == 0
    assert run(release, old, "tournament", "start", "club").returncode == 0
    (first, white, _), (second, _, black) = await_boards(old, 1, 2)
    assert [old.web(white).act(first, "move", "e4"), old.web(black).act(second, "resign")] == [None, None]
    play(arena_game(old, ("one", "two")), games.FOOLS_MATE.moves, "0-1")
    assert [client.parsed()[0] for client in (old.arena("one"), old.arena("two"))] == ["START"] * 2
    old.stop(signal.SIGKILL)

    before = views(old)
    old.ok("games")
    assert views(old, before) == before
    assert old.sql("SELECT name, kind, cycles FROM tournaments") == [("bots", "arena", 2), ("club", "rounds", 1)]

    server = start()
    play(arena_game(server, ("two", "one")), games.FOOLS_MATE.moves, "0-1")
    eventually(lambda: server.sql("SELECT status FROM tournaments") == [("finished",), ("running",)])
    assert (server.moves(first), server.web(white).act(first, "resign")) == (["e2e4"], None)
    server.ok("tournament", "start", "club")
    await_boards(server, 2, 2)
    assert server.sql("SELECT tournament, sum(points) FROM tournament_standings GROUP BY 1") == [
        ("bots", 2),
        ("club", 2),
    ]


@pytest.mark.parametrize("statement", ["CREATE TABLE accounts", "UPDATE games SET is_rated", "CREATE VIEW game_terms"])
def test_a_migration_that_is_killed_changes_nothing_and_is_done_again(tmp_path, statement):
    database = restore(tmp_path, RELEASED_SCHEMAS[0])
    database.sql("PRAGMA journal_mode = wal")
    before, dump = views(database), database.dump()
    assert run((sys.executable, "-c", KILLED_AT_A_STATEMENT, statement), database, "games").returncode == -9
    assert database.dump() == dump
    assert "all is well" in database.ok("check")
    assert (views(database, before), len(list(database.data_dir.glob("chess.db.*")))) == (before, 1)


def test_the_id_of_an_account_deleted_before_the_upgrade_is_not_used_again(tmp_path):
    database = restore(tmp_path, RELEASED_SCHEMAS[0])
    ((last,),) = database.sql("SELECT max(black_account_id) FROM games")
    database.sql("DELETE FROM accounts WHERE id >= ?", last)
    database.ok("user", "add", "newcomer", stdin="pw")
    assert database.sql("SELECT id > ? FROM accounts WHERE name = 'newcomer'", last) == [(1,)]


@pytest.mark.parametrize(("rounds", "copied"), [(3, None), (5, 5)])
def test_a_copy_of_an_older_swiss_has_its_length_only_if_that_was_chosen(tmp_path, rounds, copied):
    database = restore(tmp_path, RELEASED_SCHEMAS[3])
    database.sql("UPDATE tournaments SET rounds = ? WHERE name = 'evening'", rounds)
    database.ok("tournament", "copy", "evening", "next")
    assert database.sql("SELECT rounds FROM tournaments WHERE name = 'next'") == [(copied,)]


def test_a_new_database_needs_no_copy(tmp_path):
    Database(tmp_path).add_accounts("ann")
    assert list(tmp_path.glob("chess.db.*")) == []
