"""One game that fails, for whatever reason, is left out and reported once. The others go on."""

import errno

import pytest
from gevent.event import Event

from chesssrv.core import imports
from chesssrv.core.play import legacy_updates
from chesssrv.formats.legacy import board_file, exporter, importer
from tests.support.original_server import OriginalServer
from tests.support.seats import correspondence_game, play
from tests.support.tools import edit


@pytest.fixture
def seats(server):
    return {game_id: correspondence_game(server, "android", game_id) for game_id in ("bad", "good")}


def rows(folder):
    return {line.split(",")[0]: line for line in (folder / "active_games.csv").read_text().splitlines()}


def fail_for_bad(monkeypatch, module, name):
    """Make a function raise what nobody expects, when one of its arguments is the bad game."""
    function = getattr(module, name)

    def failing(*arguments):
        if any(getattr(one, "id", None) == "bad" for one in arguments):
            raise ZeroDivisionError("surprise")
        return function(*arguments)

    monkeypatch.setattr(module, name, failing)


@pytest.fixture(params=["surprise", "damage", "folder in the way"])
def mend(request, server, seats, folder, monkeypatch):
    """Spoil the bad game, and return what gets rid of the fault."""
    if request.param == "surprise":
        fail_for_bad(monkeypatch, board_file, "values_of")
    elif request.param == "damage":
        server.sql("UPDATE games SET start_fen = 'nonsense' WHERE public_id = 'bad'")
    else:
        (folder / "games" / "bad.txt").mkdir(parents=True)
        return (folder / "games" / "bad.txt").rmdir
    return lambda: server.sql("DELETE FROM games WHERE public_id = 'bad'")


def test_an_export_goes_on_past_it(server, folder, mend):
    for _ in range(2):
        output = server.cli("export", folder)
        assert (output.status, output.err.count("'bad' is left out"), list(rows(folder))) == (1, 1, ["good"])


def test_so_does_a_folder_that_is_followed(server, folder, seats, mend, sync):
    (problem,) = sync.update().problems
    assert ("'bad' is left out" in problem, sync.games_left_out) == (True, 1)
    play(seats["good"], ["e2e4"])
    assert sync.update().problems == []
    (folder / "active_games.csv").unlink()
    assert (sync.update().problems, sync.games_left_out) == ([], 1)
    assert rows(folder) == {"good": "good,ann,bob,0,1,1,0,0,0,0,,0,0,0,0"}
    mend()
    sync.update()
    assert (sync.games_left_out, len(rows(folder))) == (0, len(server.sql("SELECT * FROM games")))
    assert list(folder.rglob(".*")) == []


def test_a_game_that_cannot_be_compared_stays_as_the_folder_has_it(server, folder, seats, sync):
    play(seats["bad"], ["e2e4", "e7e5", "g1f3"])
    server.ok("export", folder)
    OriginalServer(folder).play("bad", ["b8c6"])
    before = rows(folder)["bad"], (folder / "games" / "bad.txt").read_text()
    # With its position stored, only a replay of the game meets the damage.
    server.core.games.fen_updater.flush()
    server.sql("UPDATE moves SET uci = 'a1a8' WHERE ply = 1")
    play(seats["good"], ["e2e4"])

    output = server.cli("export", folder)
    assert (output.status, output.err.count("'bad' is left out"), rows(folder)["good"][:18]) == (
        1,
        1,
        "good,ann,bob,0,1,1",
    )
    assert (len(sync.update().problems), sync.update().problems, sync.games_left_out) == (1, [], 1)
    assert (rows(folder)["bad"], (folder / "games" / "bad.txt").read_text()) == before


def test_a_fault_that_passes_is_got_over_at_the_games_next_move(server, folder, seats, sync, monkeypatch):
    server.ok("export", folder)
    with monkeypatch.context() as patch:
        fail_for_bad(patch, board_file, "values_of")
        sync.update()
    assert sync.games_left_out == 1
    play(seats["bad"], ["e2e4"])
    sync.update(), sync.update()
    assert (sync.games_left_out, rows(folder)["bad"][:17]) == (0, "bad,ann,bob,0,1,1")


def test_the_unreadable_row_of_a_deleted_game_is_dropped(server, folder, seats):
    server.ok("export", folder)
    edit(folder / "active_games.csv", "bad,ann,bob,0,0,1", "bad,ann,bob,0,0," + "9" * 4300)
    server.ok("game", "delete", "bad")
    server.ok("export", folder)
    assert list(rows(folder)) == ["good"]


def test_a_full_disk_is_not_the_fault_of_one_game(server, folder, seats, monkeypatch):
    def full(path, text):
        raise OSError(errno.ENOSPC, "No space left on device")

    server.ok("export", folder)
    monkeypatch.setattr(exporter, "write_if_changed", full)
    output = server.cli("export", folder)
    assert (output.status, "left out" in output.err, list(rows(folder))) == (1, False, ["bad", "good"])


@pytest.mark.expects_errors
def test_a_folder_that_fails_says_why_until_it_works(folder, sync):
    stop = Event()
    stop.set()
    folder.write_text("in the way")
    assert (sync.problem, sync.follow(stop, print), sync.problem) == (None, False, "Not a directory")
    folder.unlink()
    assert (sync.follow(stop, print), sync.problem) == (True, None)


@pytest.mark.expects_errors
@pytest.mark.parametrize(("module", "name"), [(importer, "update_for"), (legacy_updates, "drop_fast_clock")])
def test_an_import_goes_on_past_it(server, folder, seats, monkeypatch, module, name):
    server.ok("export", folder)
    for game_id in seats:
        OriginalServer(folder).play(game_id, ["e2e4"])
    server.stop()
    monkeypatch.setattr(imports, "_UPDATES_PER_COMMAND", 1)
    fail_for_bad(monkeypatch, module, name)
    assert "'bad'" in server.cli("import", folder, "--skip-bad").err
    assert (server.moves("bad"), server.moves("good")) == ([], ["e2e4"])
