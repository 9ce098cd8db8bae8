from contextlib import closing
from functools import partial

import pytest

from chesssrv.errors import Stopping
from chesssrv.store import accounts, game_writes
from chesssrv.store.database import Store
from chesssrv.store.errors import Conflict
from chesssrv.store.folder import DataFolder
from tests.support.tools import together


@pytest.fixture
def store(tmp_path):
    with closing(Store(DataFolder(tmp_path))) as store:
        seat = {"white_name": "ann", "white_via": "test"}
        store.writer.write(game_writes.add(public_id="game", status="waiting", start_fen="", fen="", **seat))
        yield store


def attempt(action, *arguments):
    try:
        action(*arguments)
    except (Conflict, ZeroDivisionError) as error:
        return type(error)
    return None


def column(store, query):
    return [value for (value,) in store.database.execute_sql(query)]


def test_commits_are_synced_to_a_write_ahead_log_with_foreign_keys_on(store):
    pragmas = ("journal_mode", "synchronous", "foreign_keys")
    assert store.writer.write(lambda database: [database.pragma(name) for name in pragmas]) == ["wal", 2, 1]


def test_changes_that_arrive_together_share_a_commit(store):
    before = store.writer.commits
    moves = [partial(store.writer.append_move, (1, ply, "e2e4", None)) for ply in range(1, 51)]
    together(*moves, partial(store.writer.write, accounts.add("ann")))
    assert store.writer.commits == before + 1
    assert column(store, "SELECT count(*) FROM moves") == [50]


def test_a_bad_change_fails_alone_and_whole(store):
    changes = [
        [accounts.add("ann")],
        [accounts.add("bob"), accounts.add("ann")],
        [accounts.add("cat"), lambda database: 1 / 0],
        [accounts.add("dan")],
    ]
    outcomes = together(*(partial(attempt, store.writer.write, *jobs) for jobs in changes))
    assert outcomes == [None, Conflict, ZeroDivisionError, None]
    assert column(store, "SELECT name FROM accounts") == ["ann", "dan"]


def test_a_bad_move_row_fails_alone(store):
    rows = [(1, 1, "e2e4", None), (1, 1, "d2d4", None), (99, 1, "c2c4", None), (1, 2, "e7e5", 5)]
    outcomes = together(*(partial(attempt, store.writer.append_move, row) for row in rows))
    assert outcomes == [None, Conflict, Conflict, None]
    assert column(store, "SELECT uci FROM moves") == ["e2e4", "e7e5"]


def test_a_closed_writer_refuses(store):
    store.writer.close()
    with pytest.raises(Stopping):
        store.writer.write(accounts.add("ann"))
