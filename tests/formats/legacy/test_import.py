import csv
import io
import json
import re
import shutil
from pathlib import Path

import pytest

from chesssrv.core.accounts import passwords
from tests.support.hosts import Database
from tests.support.seats import correspondence_game, play
from tests.support.tools import FIXTURES, edit, files, sample


def contents(database):
    """Everything that an import decides, passwords included."""
    games = [{**game, "created_at": None} for game in json.loads(database.ok("games", "--json"))]
    accounts = dict(database.sql("SELECT name, password_hash FROM accounts"))
    if "Zoë" in accounts:
        assert passwords.verify_password('pa"ss;é', accounts["Zoë"])
    return games, list(accounts), database.sql("SELECT game, offered_by FROM open_offers")


def test_a_folder_comes_in_with_the_original_servers_faults_mended(database, source):
    before = files(source)
    output = database.cli("import", source.parent)
    assert output.out == (
        "Imported 9 games and 5 accounts, and updated 0 games; "
        "0 games and 0 accounts already there, 0 problems skipped.\n"
    )
    assert "orphan.txt: skipped" in output.err
    assert files(source) == before
    assert database.sql("SELECT game, status, result, termination FROM game_list") == [
        ("open", "waiting", "*", None),
        ("42", "playing", "*", None),
        ("offer", "playing", "*", None),
        ("promotion", "playing", "*", None),
        ("mate", "finished", "0-1", "checkmate"),
        ("forfeit", "finished", "0-1", "resignation"),
        ("drawn", "finished", "1/2-1/2", "agreement"),
        ("unnoticed", "finished", "1-0", "checkmate"),
        ("stale", "playing", "*", None),
    ]
    states = {game: fen.split(" ", 1)[1] for game, fen in database.sql("SELECT public_id, start_fen FROM games")}
    assert [states[game] for game in ("42", "promotion", "mate", "stale")] == [
        "b KQkq e3 0 1",
        "w KQk - 0 5",
        "w KQkq - 0 3",
        "w KQ - 0 5",
    ]
    assert database.sql("SELECT name FROM accounts WHERE is_disabled") == [("ghost",)]


def test_players_carry_on_while_the_server_runs(server, source):
    running = correspondence_game(server, names=("cat", "dan"))
    server.ok("import", source)
    play(running, ["e2e4"])
    ann, bob = server.android("ann"), server.android("bob")
    assert [ann.ask("promote promotion n"), bob.ask("reject offer"), bob.ask("joingame open")] == [0, 0, 0]
    bob.move("promotion", "d8a8")
    assert ann.board("promotion")[4] == "qXXXkbnr"
    assert server.android().ask("create ghost mine-now") == 1
    assert server.android().ask("login ghost anything") == 2
    assert "all is well" in server.ok("check")


def test_a_second_run_changes_nothing_even_after_play_and_a_new_password(server, source):
    server.ok("import", source)
    assert server.android("ann").ask("promote promotion q") == 0
    server.ok("user", "passwd", "bob", stdin="changed\n")
    server.stop()
    before = server.dump()
    assert server.ok("import", source).startswith(
        "Imported 0 games and 0 accounts, and updated 0 games; 9 games and 4 accounts already there"
    )
    assert server.dump() == before


@pytest.mark.parametrize(
    ("columns", "row"),
    [
        (10, "mate,bob,ann,1,2,1,1,0,0,0"),
        (13, "mate,bob,ann,1,2,0,0,0,0,ann,0,0,0"),
        (14, "mate,bob,ann,0,1,2,0,0,0,0,ann,0,0,0"),
    ],
)
def test_the_older_layouts(database, source, columns, row):
    assert row.count(",") + 1 == columns
    (source / "active_games.csv").write_text(row)
    database.ok("import", source)
    assert database.sql("SELECT white, result, termination FROM game_list") == [("bob", "0-1", "checkmate")]


def respelled(delimiter, quoting):
    def respell(text):
        stream = io.StringIO()
        rows = [[int(cell) if cell.isdigit() else cell for cell in line.split(",")] for line in text.splitlines()]
        csv.writer(stream, delimiter=delimiter, quoting=quoting).writerows(rows)
        return stream.getvalue()

    return respell


def with_header(text):
    is_accounts = text.count(",") < 10
    return ("Username,Password" if is_accounts else "ID,White,Black" + ",flag" * 12) + "\n" + text


ANY_FILE = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "trailing spaces": lambda text: text.replace("\n", " \t\n"),
    "no last newline": str.rstrip,
}
CSV_FILE = {
    "header": with_header,
    "title and header": lambda text: "Chess club,,\n,,\n" + with_header(text),
    "title alone": lambda text: "Chess club\n" + text,
    "decimals": lambda text: re.sub(r"(?<=,)(\d+)(?=[,\n])", r"\1.0", text),
    "decimal commas": lambda text: re.sub(r"(?<=;)(\d+)(?=[;\r])", r"\1,00", respelled(";", csv.QUOTE_MINIMAL)(text)),
    "trailing commas": lambda text: text.replace("\n", ",,\n"),
    "semicolons": respelled(";", csv.QUOTE_MINIMAL),
    "separator hint": lambda text: "sep=;\n" + respelled(";", csv.QUOTE_MINIMAL)(text),
    "tabs": respelled("\t", csv.QUOTE_MINIMAL),
    "all quoted": respelled(",", csv.QUOTE_ALL),
    "text quoted": respelled(",", csv.QUOTE_NONNUMERIC),
}


@pytest.mark.parametrize("variant", ANY_FILE | CSV_FILE)
def test_files_as_people_save_them_give_the_same_result(tmp_path, database, source, variant):
    for path in source.rglob("*.*" if variant in ANY_FILE else "*.csv"):
        saved = (ANY_FILE | CSV_FILE)[variant](path.read_text())
        path.write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    clean = Database(tmp_path / "clean")
    clean.ok("import", FIXTURES / "serverdata")
    database.ok("import", source)
    assert contents(database) == contents(clean)


@pytest.mark.parametrize(("quotes", "password"), [("csv", 'pa"ss;é'), ("literal", '"pa""ss;é"')])
def test_ambiguous_quotes_need_a_decision(server, source, quotes, password):
    edit(source / "accounts.csv", 'pa"ss;é', '"pa""ss;é"')
    output = server.cli("import", source)
    assert (output.status, "accounts.csv:3: these quotes may be" in output.err) == (1, True)
    server.ok("import", source, "--quotes", quotes)
    assert server.android().ask(f"login Zoë {password}") == 0


def test_a_password_in_quotes_keeps_them(server, source):
    edit(source / "accounts.csv", 'pa"ss;é', '"word"')
    server.ok("import", source)
    assert server.android().ask('login Zoë "word"') == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "report"),
    [
        (
            "active_games.csv",
            "stale,bob,ann,0,0,5,0,0,0,0,,",
            "stale,bob,ann,0,0,",
            "csv:9: a game has 10, 13, 14 or 15",
        ),
        ("active_games.csv", "stale,bob,ann,0,0,5", "stale,bob,ann,0,0,x", "csv:9: the turn is a whole number"),
        ("active_games.csv", "stale,bob,ann,0,0", "stale,bob,ann,0,2", "csv:9: the column “state” is 0 or 1"),
        ("active_games.csv", "stale,bob,ann", "stale,bob,bob", "csv:9: 'bob' is both White and Black"),
        ("active_games.csv", "stale,", "mate,", "csv:9: the ID 'mate' is on line 5 too"),
        ("active_games.csv", "stale,", "../accounts,", "csv:9: the ID '../accounts' holds a slash"),
        ("active_games.csv", "stale,", "lost,", "csv:9: games/lost.txt: there is no such file"),
        ("active_games.csv", ",ann,0,0,0,0\n", ",eve,0,0,0,0\n", "csv:5: the winner 'eve' is neither"),
        ("games/stale.txt", "ppppppbp", "ppppppb", "stale.txt:6: a rank is eight of the letters"),
        ("games/stale.txt", "rnbqXrkX", "rnbqXrXX", "stale.txt:5: the position is impossible (missing king)"),
        ("games/stale.txt", "1\n1\n", "1\n", "stale.txt:12: a board file has 13 lines, and this has 12"),
        ("active_games.csv", "stale,bob,ann,0,0,5", "stale,bob,ann,0,0,5.5", "csv:9: the turn is a whole number"),
        ("active_games.csv", "stale,bob,", "stale,,", "csv:9: White's name is empty"),
        ("active_games.csv", "stale,bob,", 'stale,"Day, B",', "csv:9: a name or an ID in quotes holds a comma"),
        ("accounts.csv", "dash-pw", "dash,pw", "accounts.csv:4: an account is a name and a password"),
        ("accounts.csv", "dash-pw\n", "dash-pw\n-dash,other\n", "accounts.csv:5: the same name has another password"),
    ],
)
def test_a_problem_is_located_and_stops_everything_unless_skipped(database, source, name, old, new, report):
    edit(source / name, old, new)
    output = database.cli("import", source)
    assert (output.status, report in output.err) == (1, True), output.err
    assert "dash-pw" not in output.err
    assert database.sql("SELECT * FROM games") == database.sql("SELECT * FROM accounts") == []
    assert database.ok("import", source, "--skip-bad").startswith("Imported 8 games")


@pytest.mark.parametrize(
    ("name", "text", "report"),
    [
        ("active_games.csv", "Dear club\nhere are our games\n", "csv:1: a game has 10"),
        ("active_games.csv", "mate,bob\nopen,ann,,1,0,1,0,0,0,0,,0,0,0,0\n", "csv:1: a game has 10"),
        ("active_games.csv", "ID,Black,White" + ",flag" * 12, "csv:1: the header shows that the columns were"),
        ("accounts.csv", "ann ann-pw\nbob bob-pw\n", "csv:1: an account is a name and a password"),
        ("accounts.csv", "ann\nbob,bob-pw\n", "csv:1: an account is a name and a password"),
        ("accounts.csv", "Club\npassword,name\nann-pw,ann\n", "csv:2: the header shows that the columns were"),
        ("accounts.csv", "ann," + "x" * 5000, "csv:1: the password is too long"),
    ],
    ids=range(7),
)
def test_damaged_data_is_not_taken_for_a_title(database, source, name, text, report):
    (source / name).write_text(text)
    output = database.cli("import", source)
    assert (output.status, report in output.err) == (1, True), output.err


@pytest.mark.parametrize(
    ("row", "report"),
    [
        *((f"ann{typo}", "an account is a name and a password") for typo in (" ann-pw", ";ann-pw", "ann-pw", " a b")),
        ("Ann secret", "an account is a name and a password"),
        ("newcomer secret", "an account is a name and a password"),
        (",ann-pw", "the name is empty"),
        ('"Day, Ann",ann-pw', "the name holds a comma"),
    ],
)
def test_a_damaged_first_account_is_reported_like_any_other(database, source, row, report):
    edit(source / "accounts.csv", "ann,ann-pw", row)
    output = database.cli("import", source)
    assert (output.status, f"accounts.csv:1: {report}" in output.err, "ann-pw" in output.err) == (1, True, False)


def test_swapped_columns_are_reported_without_showing_a_password(database, source):
    (source / "accounts.csv").write_text("ann-pw,ann\nbob-pw,bob\n")
    output = database.cli("import", source)
    assert (output.status, "columns are swapped" in output.err, "-pw" in output.err) == (1, True, False)
    assert database.ok("import", source, "--skip-bad").startswith("Imported 0 games and 0 accounts")


def test_a_later_import_brings_the_passwords_that_an_earlier_one_lacked(server, source):
    accounts = (source / "accounts.csv").rename(source.parent / "accounts.csv")
    server.ok("import", source)
    server.ok("user", "disable", "bob")
    accounts.rename(source / "accounts.csv")
    assert "'ann' had no password here" in server.cli("import", source, "--dry-run").err
    assert server.android().ask("login ann ann-pw") == 2
    output = server.cli("import", source)
    assert "'ann' had no password here; it gets this one, and is enabled" in output.err
    assert "'bob' had no password here; it gets this one, and stays disabled" in output.err
    assert [server.android().ask(f"login {name} {name}-pw") for name in ("ann", "bob")] == [0, 2]
    server.xml().log_in("ann")
    assert "no password here" not in server.cli("import", source).err


@pytest.mark.parametrize(
    ("case", "name", "report"),
    [
        ("accounts-first-row-typo", "accounts", "accounts.csv:1: an account is a name and a password"),
        ("accounts-swapped", "accounts", "the columns are swapped"),
        ("games-decimals", "active_games", None),
    ],
)
def test_the_sample_cases(database, tmp_path, case, name, report):
    folder = shutil.copytree(sample("legacy-cases/good"), tmp_path / "case", copy_function=shutil.copyfile)
    (folder / f"{name}.csv").write_bytes(sample(f"legacy-cases/{case}.csv").read_bytes())
    output = database.cli("import", folder)
    assert (output.status, (report or "Imported 4 games") in output.err + output.out) == (bool(report), True)


def test_a_dry_run_only_reports(database, source):
    assert database.ok("import", source, "--dry-run").startswith("Would import 9 games and 5 accounts")
    assert not database.data_dir.exists()


@pytest.mark.parametrize(("name", "games_left"), [("bob", 3), ("ghost", 8)])
def test_someone_elses_account_never_gets_the_games(database, source, name, games_left):
    database.ok("user", "add", name, stdin="not-the-same-person\n")
    output = database.cli("import", source)
    assert (output.status, f"'{name}'" in output.err) == (1, True)
    database.ok("import", source, "--skip-bad")
    assert database.sql("SELECT count(*), sum(? IN (white, black)) FROM game_list", name) == [(games_left, 0)]


def test_a_game_id_in_use_is_a_conflict(server, source):
    correspondence_game(server, game_id="mate", names=("cat", "dan"))
    assert "csv:5: the ID 'mate' belongs to a different game" in server.cli("import", source, "--skip-bad").err
    assert server.sql("SELECT white FROM game_list WHERE game = 'mate'") == [("cat",)]


def test_one_board_file(server, source):
    server.add_accounts("cat")
    board = source / "games" / "42.txt"
    assert "--white and --black" in server.cli("import", board).err
    for _ in range(2):
        server.ok("import", board, "--white", "newcomer", "--black", "cat")
    server.classic("cat").move("42", "e7e5")
    assert server.sql("SELECT name, is_disabled FROM accounts") == [("cat", 0), ("newcomer", 1)]


def test_a_file_over_the_size_limit_is_refused(database, source):
    (source / "accounts.csv").write_text("a,b\n" * 300_000)
    assert "larger than the limit of 1,048,576 bytes" in database.cli("import", source, "--max-import-mib", 1).err


def test_the_original_servers_folder(server, tmp_path):
    original = sample("serverdata")
    server.ok("import", original)
    server.ok("export", tmp_path / "out")
    ours, theirs = files(tmp_path / "out"), files(original)
    assert [name for name in ours if name.suffix == ".txt" and ours[name] != theirs[name]] == []
    assert set(theirs) - set(ours) == {Path("accounts.csv")}
    rows = [(folder / "active_games.csv").read_text().splitlines() for folder in (tmp_path / "out", original)]
    for our_row, their_row in zip(*rows, strict=True):
        ours, theirs = our_row.split(","), their_row.split(",")
        is_finished = ours[9] == "1" or ours[10] != ""
        compared = (
            [0, 1, 2, 3, 6, 7, 8, 11] + ([] if is_finished else [4, 5]) + ([] if ours[0] == "game23" else [9, 10])
        )
        assert [ours[column] for column in compared] == [theirs[column] for column in compared]

    for name in ("white0", "black6", "visitor"):
        server.classic(name), server.xml(name), server.arena(name)
    for name, command in (("white1", "promote game1 q"), ("white3", "promote game3 r"), ("white1", "draw game21")):
        assert server.android(name).ask(command) == 0
    assert server.ending("game21") == ("1/2-1/2", "agreement")
    assert "all is well" in server.ok("check")
