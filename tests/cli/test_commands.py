import json
import os
import shutil
import subprocess

import pytest

from tests.support import games
from tests.support.hosts import CHESSSRV, Database
from tests.support.seats import correspondence_game, play


def test_accounts_are_managed_while_the_server_runs(server):
    assert server.ok("user", "add", "ann", "--password-stdin", stdin="first\r\n") == "Added ann.\n"
    server.ok("user", "add", "eye", "--spectator", stdin="eye-pw")
    client = server.classic()
    assert client.log_in("ann", "first") == []
    assert server.arena("eye").role == "Spectator"
    server.ok("user", "passwd", "ann", stdin="second\n")
    assert server.classic().ask("login ann first") == 2
    server.xml().log_in("ann", "second")
    server.ok("user", "disable", "ann")
    assert server.classic().ask("login ann second") == 2
    rows = [line.split()[:3] for line in server.ok("user", "list").splitlines()[1:]]
    assert rows == [["ann", "player", "disabled"], ["eye", "spectator", "active"]]
    server.ok("user", "enable", "ann")
    server.classic().log_in("ann", "second")


@pytest.mark.parametrize(
    ("arguments", "stdin", "cause"),
    [
        (["user", "add", "ann"], "pw", "That name is taken."),
        (["user", "add", "a,b"], "pw", "cannot hold a comma"),
        (["user", "add", "bob"], "", "1 to 128 characters"),
        (["user", "passwd", "bob"], "pw", "no account with that name"),
        (["user", "disable", "bob"], "", "no account with that name"),
        (["show", "nothing"], "", "no such game"),
        (["import", "nothing.pgn"], "", "no such file"),
        (["export", "out.pgn", "--game", "nothing"], "", "no game with the ID 'nothing'"),
        (["export", "nowhere/out.pgn"], "", "nowhere/out.pgn: No such file or directory"),
        (["export", "out.pgn", "--follow"], "", "not for PGN"),
    ],
)
def test_a_mistake_is_one_clear_line(tmp_path, monkeypatch, arguments, stdin, cause):
    monkeypatch.chdir(tmp_path)
    database = Database(tmp_path / "data")
    database.add_accounts("ann")
    output = database.cli(*arguments, stdin=stdin)
    assert (output.status, output.err.count("\n"), cause in output.err) == (1, 1, True), output


def test_a_mistyped_data_folder_is_not_created(tmp_path):
    assert "there is no database" in Database(tmp_path / "typo").cli("games").err
    assert not (tmp_path / "typo").exists()


def test_games_and_show(server):
    play(correspondence_game(server, game_id="mate"), games.FOOLS_MATE.moves, "0-1")
    play(correspondence_game(server, game_id="new", names=("cat", "ann")), ["e2e4"])
    assert server.ok("games").splitlines() == [
        "Game  White  Black  Status    Result  Plies  Ending",
        "mate  ann    bob    finished  0-1     4      Black won by checkmate",
        "new   cat    ann    playing   *       1",
    ]
    for flags in (["--player", "cat"], ["--status", "playing"], ["--limit", 1]):
        assert [game["id"] for game in json.loads(server.ok("games", "--json", *flags))] == ["new"]
    lines = server.ok("show", "mate").splitlines()
    assert (lines[6], lines[12:14]) == ("4  . . . . . . P q", ["1. f3 e5 2. g4 Qh4#", "Black won by checkmate (0-1)."])
    shown = json.loads(server.ok("show", "new", "--json"))
    assert (shown["moves"], shown["fen"]) == (["e2e4"], games.board_after(["e2e4"]).fen())


def test_a_name_cannot_command_the_terminal(server, tmp_path):
    (tmp_path / "in.pgn").write_text('[White "\x1b[2Jx"]\n1. e4 *')
    server.ok("import", tmp_path / "in.pgn")
    assert r"\x1b[2Jx" in server.ok("games")


def test_a_name_that_the_terminal_cannot_show_is_spelled_out(server):
    server.add_accounts("Zoë")
    command = [*CHESSSRV, "user", "list", "--data-dir", server.data_dir]
    assert rb"Zo\xeb" in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})


def test_a_backup_of_a_live_database_restores_with_its_key(server, start, tmp_path):
    play(correspondence_game(server), ["e2e4"])
    restored = tmp_path / "restored"
    restored.mkdir()
    for _ in range(2):
        server.ok("backup", restored / "chess.db")
    assert [(path.name, path.stat().st_mode & 0o777) for path in restored.iterdir()] == [("chess.db", 0o600)]
    shutil.copy(server.data_dir / "secret.key", restored)
    again = start(data_dir=restored)
    again.xml("ann")
    again.classic("bob").move("game", "e7e5")
    assert again.moves() == ["e2e4", "e7e5"]


@pytest.mark.parametrize("name", ["chess.db", "chess.db-wal", "secret.key"])
def test_a_backup_overwrites_nothing_but_a_backup(server, name):
    assert server.cli("backup", server.data_dir / name).status == 1


@pytest.mark.parametrize(
    ("damage", "report"),
    [
        ("UPDATE moves SET uci = 'e2e5' WHERE ply = 1", "illegal uci"),
        ("UPDATE moves SET uci = '0000' WHERE ply = 1", "move 1 is a null move"),
        ("DELETE FROM moves WHERE ply = 2", "a move is missing"),
        ("DELETE FROM moves WHERE ply = 4", "a move is missing"),
        ("UPDATE games SET fen = start_fen", "its stored FEN is not what its moves give"),
        ("UPDATE games SET result = '1-0'", "the board says “Black won by checkmate”"),
        ("UPDATE games SET status = 'playing', result = NULL, termination = NULL", "stored as “playing”"),
        ("UPDATE games SET start_fen = '8/8/8/8/8/8/8/8 w - - 0 1'", "start position is impossible"),
        ("INSERT INTO pending_promotions VALUES (1, 'a7', 'a8')", "pending promotion is not legal"),
        ("DELETE FROM accounts", "refers to a missing row of accounts"),
    ],
)
def test_check_finds_damage(server, damage, report):
    play(correspondence_game(server), games.FOOLS_MATE.moves, "0-1")
    server.stop()
    server.sql(damage)
    output = server.cli("check")
    assert (output.status, report in output.err) == (1, True), output
