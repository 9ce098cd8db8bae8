import os
import shutil

import pytest

from chesssrv.core.archive import change_watcher
from chesssrv.formats.legacy import folder_sync
from tests.support import games
from tests.support.original_server import OriginalServer
from tests.support.seats import correspondence_game, play
from tests.support.tools import FIXTURES, eventually, files


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch):
    monkeypatch.setattr(folder_sync, "_ROUND_SECONDS", 0.02)
    monkeypatch.setattr(change_watcher, "_PER_QUERY", 3)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def server(start, out):
    return start(export_dir=out)


def test_every_kind_of_change_reaches_the_folder(server, out):
    seats, browser = correspondence_game(server), server.web("ann")
    ann, withdrawn = seats[0].client, browser.new_game()
    for change in (
        lambda: play(seats, games.BEFORE_PROMOTION),
        lambda: ann.ask("draw game"),
        lambda: ann.step("game", "b7a8"),
        lambda: ann.ask("promote game n"),
        lambda: browser.post("/game/cancel", game=withdrawn),
        lambda: seats[1].client.ask("forfeit game"),
        lambda: server.ok("import", FIXTURES / "annotated.pgn"),
        lambda: server.ok("import", FIXTURES / "serverdata"),
        lambda: ann.ask("archive game"),
    ):
        server.await_export(out)
        before = files(out)
        change()
        eventually(lambda before=before: server.exported(out) not in (before, None))
    server.await_export(out)


def test_an_offer_that_lapses_leaves_the_folder_with_no_commit(server, out):
    assert correspondence_game(server)[0].client.ask("draw game") == 0
    server.await_export(out)
    server.time.advance(2 * 24 * 3600)
    eventually(lambda: (out / "active_games.csv").read_text() == "game,ann,bob,0,0,1,0,0,0,0,,0,0,0,0\n")


@pytest.mark.expects_errors
@pytest.mark.parametrize("name", ["active_games.csv", "games/game.txt", "games/standard", "games", "."])
def test_what_is_deleted_comes_back(server, out, name):
    play(correspondence_game(server), games.FOOLS_MATE.moves, "0-1")
    server.await_export(out)
    (out / name).rename(out.with_name("bin"))
    server.await_export(out)


def test_a_snapshot_made_of_hard_links_does_not_change(server, out, tmp_path):
    seats = correspondence_game(server)
    server.await_export(out)
    before = files(shutil.copytree(out, tmp_path / "snapshot", copy_function=os.link))
    play(seats, ["e2e4"])
    server.await_export(out)
    assert files(tmp_path / "snapshot") == before != files(out)


def test_the_last_move_is_written_before_the_server_stops(start, out, monkeypatch):
    monkeypatch.setattr(folder_sync, "_ROUND_SECONDS", 1000)
    server = start(export_dir=out)
    play(correspondence_game(server), ["e2e4"])
    server.stop()
    assert (out / "active_games.csv").read_text().startswith("game,ann,bob,0,1,1")


@pytest.mark.expects_errors
def test_a_failing_folder_is_logged_once_and_stops_no_game(start, out, caplog):
    out.write_text("in the way")
    server = start(export_dir=out)
    play(correspondence_game(server), games.EVERY_SPECIAL_MOVE.moves, "0-1")
    eventually(lambda: "cannot export" in caplog.text)
    out.unlink()
    server.await_export(out)
    eventually(lambda: "works again" in caplog.text)
    assert caplog.text.count("cannot export") == 1


@pytest.mark.expects_errors
def test_another_servers_folder_is_left_alone_until_it_has_been_imported(start, source, caplog):
    before, server = files(source), start(export_dir=source)
    play(correspondence_game(server), ["e2e4"])
    eventually(lambda: "'open', '42'" in caplog.text)
    assert files(source) == before
    server.ok("import", source)
    eventually((source / "games" / "game.txt").exists)


def test_moves_that_are_exported_only_at_the_stop_can_be_played_on_from(start, folder, monkeypatch):
    monkeypatch.setattr(folder_sync, "_ROUND_SECONDS", 3600)
    server = start(export_dir=folder)
    correspondence_game(server)
    server.restart()
    server.await_export(folder)
    for name, uci in zip(("ann", "bob") * 3, ("e2e4", "e7e5", "g1f3", "b8c6", "f1b5"), strict=False):
        server.classic(name).move("game", uci)
    server.stop()
    OriginalServer(folder).play("game", ["a7a6"])
    server.ok("import", folder)
    assert server.moves()[4:] == ["f1b5", "a7a6"]
