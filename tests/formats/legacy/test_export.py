import signal
from pathlib import Path

import chess
import pytest
from gevent import subprocess
from hypothesis import given
from hypothesis import strategies as st

from chesssrv.formats.legacy import board_file
from chesssrv.rules.position import Promotion
from tests.support import games
from tests.support.hosts import CHESSSRV, Database
from tests.support.seats import ccp_game, correspondence_game, play
from tests.support.tools import eventually


def through_a_file(board):
    return board_file.parse(enumerate(board_file.text(board_file.values(board)).splitlines(), 1))


@given(st.integers(0, 10_000), st.integers(0, 200))
def test_a_position_survives_a_board_file(seed, plies):
    board = games.random_game(seed, plies)
    read, promotion = through_a_file(board)
    assert (read.epd(en_passant="fen"), promotion) == (board.epd(en_passant="fen"), None)


@given(st.integers(0, 10_000))
def test_a_pending_promotion_survives_a_board_file_and_completes_like_the_whole_move(seed):
    board = games.random_game(seed, 250)
    while board.move_stack:
        expected, move = board.epd(), board.pop()
        if move.promotion:
            read, promotion = through_a_file(Promotion(move.from_square, move.to_square).shown_on(board))
            assert promotion == Promotion(None, move.to_square)
            assert promotion.completed_on(read, move.promotion).epd() == expected


def test_a_folder_goes_out_as_it_came_in_but_for_its_faults(database, source, tmp_path):
    out = tmp_path / "out"
    database.ok("import", source)
    database.ok("export", out)
    names = [path.relative_to(out) for path in out.rglob("*.txt")]
    changed = {name.stem for name in names if (out / name).read_bytes() != (source / name).read_bytes()}
    assert (len(names), changed) == (10, {"promotion", "stale"})
    expected = (source / "active_games.csv").read_text().splitlines()
    expected[4] = "mate,bob,ann,0,0,3,0,1,0,0,ann,0,0,0,0"
    expected[6] = "drawn,Zoë,ann,0,0,2,0,0,0,1,,0,0,0,0"
    expected[7] = "unnoticed,ann,bob,0,1,40,0,0,0,0,ann,0,0,0,0"
    assert (out / "active_games.csv").read_bytes() == "".join(f"{row}\n" for row in expected).encode()
    assert sorted(path.name for path in out.iterdir()) == ["active_games.csv", "games"]

    assert database.ok("import", out).startswith(
        "Imported 0 games and 0 accounts, and updated 0 games; 9 games and 0 accounts already there"
    )
    elsewhere = Database(tmp_path / "elsewhere")
    elsewhere.ok("import", out)
    elsewhere.ok("export", tmp_path / "again")
    assert (tmp_path / "again" / "active_games.csv").read_bytes() == (out / "active_games.csv").read_bytes()


def test_guests_aborted_games_and_the_classic_layout(server, tmp_path):
    play(correspondence_game(server), games.FOOLS_MATE.moves, "0-1")
    play(ccp_game(server), ["e2e4"])
    server.restart()
    server.ok("export", tmp_path / "new")
    server.ok("export", tmp_path / "classic", "--classic")
    aborted = (tmp_path / "new" / "active_games.csv").read_text().splitlines()[1]
    assert aborted.partition(",")[2] == "guest-white,guest-black,0,1,1,0,0,0,1,,0,0,0,0"
    assert (tmp_path / "classic" / "active_games.csv").read_text().startswith("game,ann,bob,0,3,1,1,0,0,0\n")


def test_new_passwords_are_private_random_and_never_overwrite(server, tmp_path):
    server.add_accounts("ann", "bob")
    server.ok("export", tmp_path / "out", "--new-passwords")
    path = tmp_path / "out" / "accounts.csv"
    written = dict(line.split(",") for line in path.read_text().splitlines())
    assert (list(written), len(set(written.values())), path.stat().st_mode & 0o777) == (["ann", "bob"], 2, 0o600)
    assert [5 <= len(password) <= 15 for password in written.values()] == [True, True]
    before = path.read_bytes()
    server.ok("export", tmp_path / "out", "--new-passwords")
    assert path.read_bytes() == before
    server.classic("ann")


def test_no_id_writes_outside_the_folder(server, tmp_path):
    for game_id in ("good", "bad", "😀" * 64):
        correspondence_game(server, "android", game_id)
    server.sql("UPDATE games SET public_id = '../../escape' WHERE public_id = 'bad'")
    output = server.cli("export", tmp_path / "out")
    assert (output.status, output.err.count("cannot be a file name")) == (1, 2)
    assert {path.name for path in tmp_path.rglob("*.txt")} == {"good.txt", "new_board.txt"}


@pytest.mark.parametrize(("ignores_case", "status", "rows"), [(False, 0, 2), (True, 1, 1)])
def test_ids_that_differ_only_in_case_are_never_lost_silently(
    server, tmp_path, monkeypatch, ignores_case, status, rows
):
    correspondence_game(server, game_id="Twin")
    correspondence_game(server, game_id="twin")
    exists = Path.exists
    monkeypatch.setattr(Path, "exists", lambda path: ignores_case if path.name == "NEW_BOARD.TXT" else exists(path))
    output = server.cli("export", tmp_path / "out")
    assert (output.status, "'Twin'" in output.err, "'twin'" in output.err) == (status, True, True)
    assert len((tmp_path / "out" / "active_games.csv").read_text().splitlines()) == rows


def test_follow_rewrites_only_what_changed(server, tmp_path):
    busy, _ = correspondence_game(server, game_id="busy"), correspondence_game(server, game_id="still")
    browser = server.web("ann")
    withdrawn = browser.new_game()
    boards = tmp_path / "out" / "games"
    command = [*CHESSSRV, "export", str(boards.parent), "--follow", "--data-dir", str(server.data_dir)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as follower:
        try:
            assert follower.stdout.readline().startswith(b"Exported 3 games")
            still = (boards / "still.txt").stat()
            browser.post("/game/cancel", game=withdrawn)
            play(busy, ["e2e4"])
            eventually(lambda: "busy,ann,bob,0,1,1" in (boards.parent / "active_games.csv").read_text())
        finally:
            follower.send_signal(signal.SIGINT)
    assert follower.returncode == 0
    after_e4 = chess.Board("rnbqkbnr/pppppppp/8/8/4P3/8/PPPP1PPP/RNBQKBNR b KQkq e3 0 1")
    assert (boards / "busy.txt").read_text() == board_file.text(board_file.values(after_e4))
    assert ((boards / "still.txt").stat().st_ino, (boards / f"{withdrawn}.txt").exists()) == (still.st_ino, False)
