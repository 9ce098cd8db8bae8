"""Nobody loses an account, or a game to a stranger, on the way to the original server and back."""

import os
import shutil

import pytest

from chesssrv.formats.legacy import folder_sync
from tests.support.hosts import RELEASED_SCHEMAS, restore
from tests.support.original_server import OriginalServer
from tests.support.seats import correspondence_game, play
from tests.support.tools import edit, eventually

IN_PLAY, RESIGNED = ("*", None), ("1-0", "resignation")


def missing(text):
    return [line.split("names: ")[1].split(". An")[0] for line in text.splitlines() if "players are missing" in line]


def forget_exports(server):
    """Leave what version 1.5 knew of a folder."""
    server.sql("DELETE FROM missing_accounts")


def stranger_resigns(folder, name="zed", game="game", winner="ann"):
    old = OriginalServer(folder)
    old.register(name, "stranger")
    old.forfeit(game, winner)


@pytest.fixture
def newcomer(server, source):
    """Zed has signed up here since the folder was imported, and plays Ann."""
    server.ok("import", source)
    seats = correspondence_game(server, names=("ann", "zed"))
    play(seats, ["e2e4", "e7e5"])
    return seats


def test_every_export_names_the_players_that_its_folder_lacks(server, source, newcomer, folder):
    for _ in range(2):
        assert missing(server.cli("export", source).err) == ["'ghost', 'zed'"]
    assert missing(server.cli("export", folder).err) == ["'ann', 'bob', 'Zoë', '-dash', 'ghost', 'zed'"]
    output = server.cli("export", source, "--new-passwords")
    assert (missing(output.err), "added 2 accounts" in output.err, "stranger" in output.err) == ([], True, False)


def test_none_is_left_unnamed_among_many(server, folder):
    server.sql("INSERT INTO accounts (name) SELECT 'p' || key FROM json_each(?)", str([0] * 120))
    assert ", ".join(missing(server.cli("export", folder).err)) == ", ".join(f"'p{one}'" for one in range(120))


def test_a_folder_that_is_followed_names_each_once(server, folder, sync):
    def named():
        return missing("\n".join(sync.update().notes))

    server.add_accounts("ann")
    assert [named(), named()] == [["'ann'"], []]
    assert server.android().ask("create zed zed-pw") == 0
    (folder / "active_games.csv").unlink()
    assert [named(), named()] == [["'zed'"], []]
    server.ok("user", "rename", "zed", "zack")
    assert named() == ["'zack'"]
    server.add_accounts("cat")
    server.ok("export", folder, "--new-passwords")
    assert named() == []


def test_export_mode_logs_them_and_knows_the_stranger_later(start, folder, caplog, monkeypatch):
    monkeypatch.setattr(folder_sync, "_ROUND_SECONDS", 0.02)
    server = start(export_dir=folder)
    for name in ("ann", "zed"):
        assert server.android().ask(f"create {name} {name}-pw") == 0
        eventually(lambda name=name: f"names: '{name}'" in caplog.text)
    play(correspondence_game(server, names=("ann", "zed")), ["e2e4"])
    server.stop()
    assert missing(caplog.text) == ["'ann'", "'zed'"]
    stranger_resigns(folder)
    assert "--same-person zed" in server.cli("import", folder).err


@pytest.mark.parametrize(
    ("text", "encoding", "added"),
    [
        ("Zoë,pw\n", "utf-8", "Åsa,{}\n"),
        ("Zoë,pw", "utf-8", "\nÅsa,{}\n"),
        ("\ufeffZoë,pw\r\nx,y", "utf-8", "\r\nÅsa,{}\r\n"),
        ("Zoë,pw\r", "utf-8", "Åsa,{}\r"),
        ("Zoë,pw\r\n\x1a", "utf-8", "\r\nÅsa,{}\r\n"),
        ("Zoë,pw\r\n", "cp1252", "Åsa,{}\r\n"),
        ("\ufeffZoë,pw\r\n", "utf-16-le", "Åsa,{}\r\n"),
        ("Zoë,pw", "utf-16-be", "\nÅsa,{}\n"),
        ("\ufeffZoë,pw\n", "utf-32-le", "Åsa,{}\n"),
        ("Name;Password\nZoë;pw\n", "utf-8", '"Åsa";"{}"\n'),
        ('"Zoë","pw"\n', "utf-8", '"Åsa","{}"\n'),
    ],
    ids=range(11),
)
def test_new_passwords_add_only_the_missing_and_keep_every_byte(database, folder, text, encoding, added):
    path, before = folder / "accounts.csv", text.encode(encoding)
    folder.mkdir()
    path.write_bytes(before)
    (folder / "active_games.csv").touch()
    database.ok("import", folder)
    database.add_accounts("Åsa")
    for _ in range(2):
        database.ok("export", folder, "--new-passwords")
    after = path.read_bytes()
    rest = after[len(before) :].decode("utf-8" if encoding == "cp1252" else encoding)
    assert (after[: len(before)], rest) == (before, added.format(rest.rstrip('"\r\n')[-12:]))
    assert path.stat().st_mode & 0o777 == 0o600
    assert database.ok("import", folder).startswith("Imported 0 games and 0 accounts")


def test_a_code_page_can_be_named_and_need_not_be(database, folder):
    database.add_accounts("Ђорђе", "ann")
    folder.mkdir()
    (folder / "accounts.csv").write_bytes("Ђорђе,Ђорђе-pw\n".encode("cp1251"))
    assert missing(database.cli("export", folder).err) == ["'Ђорђе', 'ann'"]
    assert "added 1 account," in database.cli("export", folder, "--new-passwords", "--encoding", "cp1251").err


@pytest.mark.parametrize(("before", "status"), [(b"PK\x03\x04 a workbook", 1), (b"ann secret\n", 0)])
def test_new_passwords_add_nothing_that_a_damaged_file_may_hold(database, folder, before, status):
    database.add_accounts("ann")
    folder.mkdir()
    (folder / "accounts.csv").write_bytes(before)
    output = database.cli("export", folder, "--new-passwords")
    assert (output.status, (folder / "accounts.csv").read_bytes(), "secret" in output.err) == (status, before, False)


def test_a_newcomer_with_a_new_password_plays_there_and_comes_back(server, source, newcomer):
    server.ok("export", source, "--new-passwords")
    old = OriginalServer(source)
    old.forfeit("game", "ann")
    old.register("cat")
    for game in ("one", "two"):
        old.create(game, "zed")
    counts = "2 games and 1 account, and {} 1 game; 9 games and 6 accounts already there, 0 problems skipped.\n"
    assert server.ok("import", source, "--dry-run") == "Would import " + counts.format("update")
    assert server.ok("import", source) == "Imported " + counts.format("updated")
    assert server.ending("game") == RESIGNED


@pytest.mark.parametrize("story", ["plain", "from 1.5", "copied", "renamed", "changed password", "moved on here"])
def test_a_strangers_resignation_is_stored_only_once_it_is_accepted(server, source, newcomer, tmp_path, story):
    server.ok("export", source)
    stranger_resigns(source)
    if story != "plain":
        forget_exports(server)
    if story == "copied":
        source = shutil.copytree(source, tmp_path / "copy")
    elif story == "renamed":
        server.ok("user", "rename", "zed", "zack")
    elif story == "changed password":
        server.ok("user", "passwd", "zed", stdin="changed\n")
    elif story == "moved on here":
        assert newcomer[0].client.ask("forfeit game") == 0

    # The stored FEN and ratings follow a little later, by themselves.
    server.core.games.fen_updater.flush()
    server.core.ratings.rate_due_games()
    before = server.sql("SELECT * FROM game_list"), server.sql("SELECT * FROM accounts")
    for flags in ([], ["--keep-both"], ["--skip-bad"], ["--skip-bad", "--keep-both"]):
        output = server.cli("import", source, *flags)
        assert (output.status, "add --same-person zed" in output.err) == (int("--skip-bad" not in flags), True)
        assert (server.sql("SELECT * FROM game_list"), server.sql("SELECT * FROM accounts")) == before

    server.ok("import", source, "--same-person", "zed", "--keep-both")
    assert server.ending("game-2" if story == "moved on here" else "game") == RESIGNED
    assert server.sql("SELECT * FROM accounts") == before[1]
    assert server.ok("import", source).startswith("Imported 0 games and 0 accounts, and updated 0 games")


def test_a_later_export_names_the_stranger_and_does_not_vouch_for_them(server, source, newcomer):
    server.ok("export", source)
    OriginalServer(source).register("zed", "stranger")
    assert "a stranger may have taken their names: 'zed'." in server.cli("export", source, "--new-passwords").err
    OriginalServer(source).forfeit("game", "ann")
    assert (server.cli("import", source).status, server.ending("game")) == (1, IN_PLAY)

    edit(source / "accounts.csv", "zed,stranger\n", "")
    assert "added 1 account," in server.cli("export", source, "--new-passwords", "--overwrite").err
    server.ok("import", source)
    assert server.ending("game") == IN_PLAY


def test_the_other_games_come_back_without_the_strangers(server, source, newcomer):
    server.ok("export", source)
    stranger_resigns(source)
    OriginalServer(source).play("42", ["e7e5"])
    server.ok("import", source, "--skip-bad")
    assert (server.moves("42"), server.ending("game")) == (["e7e5"], IN_PLAY)


def test_a_second_row_for_a_name_keeps_its_games_out(server, source, newcomer):
    server.ok("export", source, "--new-passwords")
    stranger_resigns(source)
    server.ok("import", source, "--skip-bad")
    assert server.ending("game") == IN_PLAY


def test_the_new_name_of_a_renamed_account_is_free_there_too(server, source, newcomer):
    server.ok("user", "rename", "ann", "anna")
    assert missing(server.cli("export", source).err) == ["'anna', 'ghost', 'zed'"]
    stranger_resigns(source, "anna", winner="zed")
    assert "--same-person anna" in server.cli("import", source, "--skip-bad").err
    assert server.ending("game") == IN_PLAY


def test_ones_own_new_password_does_not_vouch_for_anothers_name(server, folder):
    play(correspondence_game(server, names=("ann", "zed")), ["e2e4"])
    server.add_accounts("cat")
    server.ok("export", folder, "--new-passwords")
    server.ok("user", "rename", "zed", "zack")
    server.ok("export", folder)
    written = dict(line.split(",") for line in (folder / "accounts.csv").read_text().splitlines())
    old = OriginalServer(folder)
    old.register("zack", written["cat"])
    old.forfeit("game", "ann")
    assert "account 'cat' is not the one that plays 'game' here" in server.cli("import", folder, "--skip-bad").err
    assert server.ending("game") == IN_PLAY


def test_nor_can_a_stranger_resign_for_a_guest(server, folder):
    correspondence_game(server)
    server.sql("UPDATE games SET black_account_id = NULL")
    server.ok("export", folder)
    stranger_resigns(folder, "guest-black")
    assert "--same-person guest-black" in server.cli("import", folder, "--skip-bad").err
    assert server.ending("game") == IN_PLAY


def test_a_player_who_never_had_an_account_is_not_handed_to_a_stranger(server, source):
    server.ok("import", source)
    server.ok("export", source)
    OriginalServer(source).register("ghost")
    assert "--same-person ghost" in server.cli("import", source, "--skip-bad").err
    assert server.android().ask("login ghost ghost-pw") == 2
    server.ok("import", source, "--same-person", "ghost")
    server.android("ghost")


@pytest.mark.parametrize("story", ["plain", "copied", "accounts copied", "renamed", "signed up first", "in 1.5"])
def test_someone_who_has_changed_their_password_here_is_still_known(server, source, folder, tmp_path, story):
    if story == "signed up first":
        server.add_accounts("bob")
    server.ok("import", source)
    server.ok("user", "passwd", "bob", stdin="changed\n")
    if story == "in 1.5":
        server.sql("DELETE FROM imported_passwords")
    # With no password to compare, he is known only while no export has found his name free.
    server.ok("export", source if story == "in 1.5" else folder)
    if story == "copied":
        source = shutil.copytree(source, tmp_path / "copy")
    elif story == "accounts copied":
        source = shutil.copy(source / "accounts.csv", folder / "accounts.csv").parent
    elif story == "renamed":
        server.ok("user", "rename", "bob", "robert")
    OriginalServer(source).forfeit("stale", "bob")
    assert server.ok("import", source).startswith("Imported 0 games and 0 accounts, and updated 1 game;")
    assert server.ending("stale") == RESIGNED
    server.android().log_in("robert" if story == "renamed" else "bob", "changed")


def test_a_password_changed_in_1_5_does_not_cover_for_a_stranger_in_another_folder(server, source, folder, tmp_path):
    server.ok("import", source)
    server.ok("user", "passwd", "ann", stdin="changed\n")
    server.sql("DELETE FROM imported_passwords")
    server.ok("export", folder)
    stranger_resigns(folder, "ann", "stale", "bob")
    OriginalServer(folder).play("42", ["e7e5"])
    copy = shutil.copytree(folder, tmp_path / "copy")
    for path in (folder, copy, copy):
        assert "--same-person ann" in server.cli("import", path, "--skip-bad").err
        OriginalServer(copy).create("new", "bob")
    assert server.ending("stale") == IN_PLAY


def test_a_deleted_account_leaves_no_name_or_password_behind(server, source):
    server.ok("import", source)
    server.ok("user", "delete", "bob")
    assert server.sql("SELECT name FROM imported_passwords ORDER BY 1") == [("-dash",), ("Zoë",), ("ann",)]


def test_an_upgrade_keeps_the_passwords_that_imported_accounts_still_have(tmp_path):
    database = restore(tmp_path, next(dump for dump in RELEASED_SCHEMAS if dump.stem.startswith("0009")))
    database.sql("UPDATE accounts SET is_imported = name IN ('ann', 'bob'), revision = name = 'bob'")
    database.ok("check")
    kept = database.sql("SELECT name, password_hash FROM imported_passwords")
    assert kept == database.sql("SELECT name, password_hash FROM accounts WHERE name = 'ann'") != []


def test_a_stranger_is_known_in_a_folder_that_an_export_was_copied_over(server, source, tmp_path):
    server.ok("import", source)
    server.ok("user", "passwd", "ghost", stdin="ghost-pw\n")
    server.ok("user", "enable", "ghost")
    play(correspondence_game(server, names=("ann", "ghost")), ["e2e4", "e7e5"])
    server.ok("export", tmp_path / "out")
    shutil.copytree(tmp_path / "out", source, dirs_exist_ok=True)
    stranger_resigns(source, "ghost")
    assert ("--same-person ghost" in server.cli("import", source).err, server.ending("game")) == (True, IN_PLAY)


def test_a_folder_still_fits_after_a_guest_in_it_has_logged_in(start, folder):
    server = start(engine="off")
    server.add_accounts("ann")
    guest = server.web()
    guest.game_id(guest.post("/computer"))
    server.ok("export", folder)
    guest.csrf = ""
    guest.log_in("ann")
    assert "Imported 0 games and 0 accounts" in server.ok("import", folder)
    server.ok("export", folder)
    assert (folder / "active_games.csv").read_text().split(",")[1] == "ann"


def test_a_damaged_row_is_not_said_to_be_missing(server, folder):
    server.add_accounts("ann", "bob")
    folder.mkdir()
    (folder / "accounts.csv").write_text("bob,bob-pw\nann,a,b\n")
    notes = server.cli("export", folder, "--new-passwords").err
    assert (missing(notes), "mend or remove each row: 'ann'" in notes) == ([], True)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act on another user's folder")
def test_new_passwords_leave_the_file_to_the_original_servers_user(server, source, newcomer):
    os.chown(source / "accounts.csv", 4242, 4242)
    assert "added 2 accounts" in server.cli("export", source, "--new-passwords").err
    assert (source / "accounts.csv").stat().st_uid == 4242
