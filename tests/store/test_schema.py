import inspect
import json
import re
import subprocess

import pytest

from chesssrv.store import models
from tests.support import games
from tests.support.hosts import RELEASED_SCHEMAS, restore
from tests.support.seats import correspondence_game, play, xml_game
from tests.support.tools import FIXTURES, ROOT, program

DATABASE_PAGE = ROOT / "docs" / "database.md"


def shell(database, query):
    command = [program("sqlite3"), "-bail", "-json", "-readonly", database.path, query]
    return json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout or "[]")


def test_the_models_match_the_migrated_tables(server):
    tables = {name for (name,) in server.sql("SELECT name FROM sqlite_master WHERE type = 'table'")}
    declared = [
        model for _, model in inspect.getmembers(models, inspect.isclass) if model.__module__ == models.__name__
    ]
    assert {model._meta.table_name for model in declared} == tables - {"schema_migration", "sqlite_sequence"}
    for model in declared:
        columns = server.sql('SELECT name, "notnull" OR pk FROM pragma_table_info(?)', model._meta.table_name)
        assert dict(columns) == {name: not field.null for name, field in model._meta.columns.items()}


def test_the_newest_migration_has_a_fixture():
    newest = max((ROOT / "chesssrv" / "store" / "migrations").glob("0*.py"))
    assert newest.stem in [dump.stem for dump in RELEASED_SCHEMAS]


@pytest.mark.parametrize("dump", RELEASED_SCHEMAS, ids=lambda path: path.stem)
def test_a_database_of_every_released_schema_opens_whole_and_plays_on(tmp_path, start, dump):
    database = restore(tmp_path, dump)
    tables = ("accounts", "games", "moves", "pending_promotions", "draw_offers", "game_tags", "ratings", "pairings")
    counts = [database.sql(f"SELECT count(*) FROM {table}") for table in tables]
    assert [(0,)] not in counts
    server = start()
    assert [server.sql(f"SELECT count(*) FROM {table}") for table in tables] == counts
    assert "all is well" in server.ok("check")
    assert server.classic("ann").ask("promote promoting q") == 0
    assert server.moves("promoting") == [*games.BEFORE_PROMOTION, "b7b8q"]


def test_the_views_on_a_live_database_in_the_plain_shell(server):
    server.ok("import", FIXTURES / "serverdata")
    zoe = server.android()
    zoe.log_in("Zoë", 'pa"ss;é')
    zoe.move("42", "c7c5")
    play(xml_game(server), games.FOOLS_MATE.moves, "0-1")

    def rows(query):
        return [tuple(row.values()) for row in shell(server, query)]

    assert rows("SELECT white, black, status, result, plies FROM game_list WHERE game IN ('42', 'open', 'mate')") == [
        ("-dash", "Zoë", "playing", "*", 1),
        ("bob", "ann", "finished", "0-1", 0),
        ("ann", None, "waiting", "*", 0),
    ]
    assert rows("SELECT ply, move_number, side, uci FROM game_moves WHERE game = '42'") == [(1, 1, "black", "c7c5")]
    assert rows("SELECT move_number, side FROM game_moves WHERE uci = 'g2g4'") == [(2, "white")]
    assert rows("SELECT * FROM standings LIMIT 1") == [("ann", 1, 4, 2, 1, 1, 2.5)]
    assert rows("SELECT game, offered_by, offered_to FROM open_offers") == [("offer", "ann", "bob")]
    assert rows("SELECT * FROM open_promotions") == [("promotion", "ann", None, "a8")]


def test_every_view_is_documented_column_by_column_and_shows_no_secret(server):
    page = DATABASE_PAGE.read_text()
    for name, definition in server.sql("SELECT name, sql FROM sqlite_master WHERE type = 'view'"):
        assert not re.search("password|sealed", definition)
        (row,) = [line for line in page.splitlines() if line.startswith(f"| `{name}` |")]
        columns = [column for (column,) in server.sql("SELECT name FROM pragma_table_info(?)", name)]
        assert re.findall(r"`(\w+)`", row.split("|")[3]) == columns


def test_the_shell_reads_every_view(tmp_path):
    """CI runs this with the shell of SQLite 3.34 too."""
    database = restore(tmp_path, RELEASED_SCHEMAS[-1])
    database.ok("user", "delete", "kim")
    for (name,) in database.sql("SELECT name FROM sqlite_master WHERE type = 'view'"):
        assert len(shell(database, f"SELECT * FROM {name}")) == len(database.sql(f"SELECT * FROM {name}")), name
    accounts = shell(database, "SELECT player, organiser, muted FROM account_list ORDER BY player")
    assert [tuple(row.values()) for row in accounts] == [
        *[(name, 0, 0) for name in ("ann", "bob", "ivy", "joe")],
        *[("lea", 1, 0), ("max", 0, 1)],
    ]


def test_the_documented_queries_each_find_something(tmp_path, start):
    restore(tmp_path, RELEASED_SCHEMAS[-1])
    server = start()
    seats = correspondence_game(server, game_id="today")
    play(seats, ["e2e4"])
    assert seats[1].client.ask("draw today") == 0
    queries = re.findall(r"```sql\n(.*?)```", DATABASE_PAGE.read_text(), re.DOTALL)
    assert len(queries) == 10
    assert [query for query in queries if not shell(server, query)] == []
