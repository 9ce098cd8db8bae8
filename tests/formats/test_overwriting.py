"""No command destroys what the database cannot give back."""

import sqlite3
from contextlib import closing

import pytest

from tests.support import games
from tests.support.hosts import Database
from tests.support.seats import ccp_game, correspondence_game, play, xml_game
from tests.support.tools import FIXTURES, edit, files, sample


def refused(database, path, *flags):
    before = files(path) if path.is_dir() else path.read_bytes()
    output = database.cli("export", path, *flags)
    assert (output.status, files(path) if path.is_dir() else path.read_bytes()) == (1, before), output
    return output.err


@pytest.mark.parametrize("flags", [[], ["--follow"], ["--classic"], ["--player", "ann"]])
def test_an_empty_database_leaves_the_old_servers_folder_alone(database, source, flags):
    database.add_accounts("ann")
    message = refused(database, source, *flags)
    assert "'open', '42', 'offer', 'promotion', 'mate', 'forfeit', 'drawn', 'unnoticed', 'stale'" in message
    assert "--overwrite" in message


def test_overwriting_keeps_a_copy_that_can_be_imported(database, source, tmp_path):
    database.add_accounts("cat")
    before = files(source)
    output = database.cli("export", source, "--overwrite")
    (copy,) = source.glob("replaced-*")
    assert (output.status, str(copy) in output.err, files(copy)) == (0, True, before)
    assert (source / "active_games.csv").read_text() == ""
    assert Database(tmp_path / "other").ok("import", copy).startswith("Imported 9 games")


@pytest.mark.parametrize(
    ("name", "old", "new", "game"),
    [
        ("games/42.txt", "rnbqkbnr\npppppppp\nXXXXXXXX", "rnbqkbnr\nXppppppp\npXXXXXXX", "42"),
        ("games/42.txt", "rnbqkbnr", "notes to self", "42"),
        ("active_games.csv", "stale,bob,ann,0,0,5", "stale,bob,ann,0,0,7", "stale"),
        ("active_games.csv", "stale,bob,ann,0,0,5,0,0,0,0,,0", "stale,bob,ann,0,0,5,0,0,0,0,ann,1", "stale"),
        ("active_games.csv", "open,ann,,1", "open,ann,bob,0", "open"),
        ("active_games.csv", "stale,bob,ann", "stale,ann,bob", "stale"),
        ("active_games.csv", "open,", "new,ann,,1,0,1,0,0,0,0,,0,0,0,0\nopen,", "new"),
    ],
    ids=["a move", "damage", "a repetition", "a result", "a join", "other players", "a new game"],
)
def test_whatever_the_old_server_did_after_the_import_is_named(database, source, name, old, new, game):
    database.ok("import", source)
    edit(source / name, old, new)
    assert f"does not have: '{game}'." in refused(database, source)


def test_a_board_with_no_row_is_not_overwritten_by_another_game_with_its_id(server, source):
    server.ok("import", source)
    correspondence_game(server, game_id="orphan")
    (source / "games" / "orphan.txt").write_bytes((source / "games" / "mate.txt").read_bytes())
    assert "'orphan'" in refused(server, source)


def test_the_folder_that_was_imported_needs_no_flag_after_play(server, source):
    server.ok("import", source)
    assert [server.android("ann").ask("promote promotion n"), server.android("bob").ask("joingame open")] == [0, 0]
    server.ok("export", source)
    assert ((source / "games" / "orphan.txt").exists(), list(source.glob("replaced*"))) == (True, [])


def test_nor_does_the_original_servers_own(database, tmp_path):
    for name, content in files(sample("serverdata")).items():
        (tmp_path / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "old" / name).write_bytes(content)
    database.ok("import", tmp_path / "old")
    database.ok("export", tmp_path / "old")


@pytest.mark.parametrize("flags", [[], ["--classic"], ["--new-passwords"]])
@pytest.mark.parametrize("name", ["out", "out.pgn"])
def test_an_earlier_export_needs_no_flag_whatever_has_happened_since(server, tmp_path, name, flags):
    server.ok("import", FIXTURES / "annotated.pgn")
    seats, timed, browser = correspondence_game(server), xml_game(server), server.web("ann")
    play(seats, games.BEFORE_PROMOTION)
    assert seats[0].client.step("game", "b7a8") == 4
    play(timed, games.FOOLS_MATE.moves, "0-1")
    play(ccp_game(server), ["e2e4"])
    withdrawn, joined = browser.new_game(), browser.new_game()
    server.ok("export", tmp_path / name, *flags * (name == "out"))

    assert seats[0].client.ask("promote game r") == 0
    play(seats[::-1], ["d8a8"])
    browser.post("/game/cancel", game=withdrawn)
    server.web("bob").join(joined)
    server.restart()
    for path in (tmp_path / name, tmp_path / "fresh" / name):
        path.parent.mkdir(exist_ok=True)
        server.ok("export", path)
    if name == "out" and flags != ["--new-passwords"]:
        assert files(tmp_path / name) == files(tmp_path / "fresh" / name)


@pytest.mark.parametrize("name", ["out", "out.pgn"])
def test_a_database_restored_from_a_backup_does_not_undo_a_later_export(server, tmp_path, name):
    seats, restored = correspondence_game(server), Database(tmp_path / "restored")
    restored.data_dir.mkdir()
    server.ok("backup", restored.path)
    play(seats, games.SHUFFLE)
    server.ok("export", tmp_path / name)
    assert "that this database does not have" in refused(restored, tmp_path / name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[White "a"]\n[Black "b"]\n1. d4 *', "'a - b, line 1'"),
        ("1. e4 { the best by test } *", "annotations"),
        ("1. e4 ( 1. d4 ) *", "annotations"),
        ("1. e4 { Earlier moves: see my notebook. } *", "annotations"),
        ("1. e4 { Earlier moves: 1. d4 d5, which I regret. } *", "annotations"),
        ("{ My best games } 1. e4 *", "a comment on line 1"),
        ("1. e4 *\n; to be continued", "a comment on line 2"),
        ("Shopping list", "text that no export has written"),
    ],
)
def test_a_pgn_file_is_replaced_only_if_nothing_in_it_would_be_lost(database, tmp_path, text, cause):
    path = tmp_path / "mine.pgn"
    path.write_text("1. e4 *")
    database.ok("import", path)
    database.ok("export", path)
    path.write_text(text)
    assert cause in refused(database, path)
    database.ok("export", path, "--overwrite")
    assert [copy.read_text() for copy in tmp_path.glob("mine-replaced-*.pgn")] == [text]


def test_a_backup_replaces_no_other_database_and_none_in_use(server, start, tmp_path):
    other, live = tmp_path / "photos.db", start(data_dir=tmp_path / "second").path
    with closing(sqlite3.connect(other)) as connection:
        connection.execute("CREATE TABLE games (title)")
    before = other.read_bytes()
    assert "is not a chesssrv database" in server.cli("backup", other).err
    assert "is in use" in server.cli("backup", live).err
    assert other.read_bytes() == before


def test_another_programs_database_is_not_taken_for_ours(database):
    database.data_dir.mkdir()
    database.sql("CREATE TABLE openings (name)")
    before = database.path.read_bytes()
    assert "some other program's database" in database.cli("user", "list").err
    assert database.path.read_bytes() == before
