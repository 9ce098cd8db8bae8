"""Every command in a new interpreter, where nothing is loaded yet, with enough input to use its threads or children."""

import argparse
import fcntl
import os
import signal
import sys
from functools import partial
from pathlib import Path

import chess.pgn
import gevent
import pytest
from gevent import subprocess

from chesssrv import cli, limits
from tests.support import games
from tests.support.club import organiser, workbook
from tests.support.hosts import CHESSSRV, FREE_PORTS, Database
from tests.support.tools import FIXTURES, PATIENCE, ROOT, eventually, together

pytestmark = pytest.mark.slow

WATCHED = (sys.executable, str(ROOT / "tests" / "support" / "watched_chesssrv.py"))

# Each line is a command, and what it must print.
SESSIONS = {
    "accounts": """
        user import class.txt           -> Added 8 accounts
        user add zoe                    -> Added zoe
        user passwd zoe                 -> Changed the password of zoe
        user disable zoe                -> Disabled zoe
        user enable zoe                 -> Enabled zoe
        user promote zoe                -> zoe is an organiser
        user demote zoe                 -> zoe is not an organiser
        user token zoe                  -> csrv_
        user rename zoe zara            -> Renamed zoe to zara
        user delete pupil0              -> Deleted pupil0
        user list                       -> zara
    """,
    "classes": """
        user import class.xlsx --class 7b -> Added 3 accounts
        user mute ann                   -> ann
        user unmute ann                 -> ann
        class list                      -> 7b
        class show 7b                   -> cat
        class passwd 7b                 -> "bob"
        class disable 7b                -> Disabled 3 accounts
        class enable 7b ann             -> Enabled 1 account
        class remove 7b ann             -> Took 1 account
        class delete 7b                 -> Deleted 2 accounts
    """,
    "undo": """
        tournament create cup ann bob cat --clock 3+2 --format swiss -> Created cup
        tournament absent cup           -> cat
        tournament start cup            -> Round 1 of 3
        tournament swap cup ann cat     -> ann has a bye
        tournament pair cup dan         -> dan
        tournament replay cup dan       -> dan has a new game
        tournament rounds cup 2         -> cup has 2 rounds
        tournament unpair cup           -> Took back round 1
        tournament remove cup dan       -> Removed dan
        tournament cancel cup           -> Cancelled cup
        tournament reopen cup           -> running again
        tournament copy cup next        -> Created next with 3 players
    """,
    "legacy": """
        import serverdata               -> Imported 9 games
        import serverdata               -> Imported 0 games
        export out --new-passwords      -> Exported 9 games
        games --status playing          -> promotion
        show mate                       -> checkmate
        game abort open                 -> Aborted open
        game adjudicate offer 1-0       -> Ended offer as 1-0
        game delete drawn               -> Deleted drawn
        backup copy.db                  -> Backed up
        restore copy.db                 -> Restored copy.db
        check                           -> Checked 7 games: all is well
    """,
    "pgn": """
        import in.pgn                   -> Imported 100 games
        export out.pgn                  -> Exported 100 games
        export out.pgn                  -> Exported 100 games
    """,
    "tournaments": """
        tournament create cup ann bob cat --clock 3+2 --format swiss -> Created cup
        tournament enter cup dan        -> Entered dan
        tournament wooden cup --board 2 -> wood
        tournament bye cup cat          -> cat has a bye
        tournament withdraw cup dan     -> Withdrew dan
        tournament start cup            -> Round 1 of 3
        tournament result cup 1 ann 1-0 -> Stored 1-0
        tournament finish cup           -> Ended cup
        tournament show cup             -> finished
        export cup.trf --tournament cup -> Exported cup
        tournament create duel ann bob  -> Created duel
        tournament cancel duel          -> Cancelled duel
        tournament list                 -> cancelled
    """,
}


def steps(session):
    lines = (line.split("->") for line in SESSIONS[session].strip().splitlines())
    return [(command.split(), expected.strip()) for command, expected in lines]


def subcommands(parser):
    return next((action.choices for action in parser._actions if isinstance(action, argparse._SubParsersAction)), {})


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "class.txt").write_text("".join(f"pupil{number}\n" for number in range(8)))
    (tmp_path / "class.xlsx").write_bytes(workbook([["Name"], ["ann"], ["bob"], ["cat"]]))
    (tmp_path / "serverdata").symlink_to(FIXTURES / "serverdata")
    game = chess.pgn.Game.from_board(games.board_after(games.EVERY_SPECIAL_MOVE.moves))
    (tmp_path / "in.pgn").write_text(f"{game}\n\n" * 100)
    return tmp_path


def run(folder, arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT} | streams
    return subprocess.run([*WATCHED, *arguments], input="secret\n", cwd=folder, text=True, timeout=PATIENCE, **streams)


@pytest.mark.parametrize("session", SESSIONS)
def test_each_command_works_in_a_new_process(folder, session):
    if session in ("tournaments", "undo"):
        Database(folder / "data").add_accounts("ann", "bob", "cat", "dan")
    for arguments, expected in steps(session):
        done = run(folder, arguments)
        assert (done.returncode, expected in done.stdout) == (0, True), (arguments, done.stdout)


def test_no_command_is_left_out():
    tried = {" ".join(arguments[:length]) for name in SESSIONS for arguments, _ in steps(name) for length in (1, 2)}
    commands = subcommands(cli.build_parser())
    known = {*commands, *(f"{name} {action}" for name in commands for action in subcommands(commands[name]))}
    # The server is started below, and every test of `bot` runs it as a process.
    assert known - tried == {"serve", "bot"}


@pytest.mark.parametrize("flags", [("serve",), ("--log-level", "info", "serve")])
def test_a_new_server_takes_its_first_requests_all_at_once(launch, tmp_path, flags):
    database = Database(tmp_path / "data")
    database.add_accounts("ann", "bob")
    database.ok("tournament", "create", "cup", "ann", "bob", "--clock", "3+2")
    database.ok("tournament", "start", "cup")
    server = launch(*flags, "--export-dir", tmp_path / "out", "--backup-dir", tmp_path / "copies", command=WATCHED)
    paths = ("/", "/leaderboard", "/players/ann", "/games?since=2020-01-01", "/tournaments/cup", "/api/games")
    pages = [partial(server.web().get, path) for path in paths]
    sign_ups = [partial(server.web().post, "/signup", name=name, password="pw") for name in ("Zoë", "Åsa")]
    assert [page.status for page in together(*pages, *sign_ups)] == [200] * 6 + [303] * 2
    assert (server.stop(), "Traceback" in server.log()) == (0, False)


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return os.fdopen(writing, "w")


def test_an_import_goes_on_when_nobody_reads_its_notes(folder):
    with closed_pipe() as pipe:
        done = run(folder, ["import", "serverdata"], stderr=pipe)
        assert (done.returncode, "Imported 9 games" in done.stdout) == (0, True)
        listing = run(folder, ["games"], stdout=pipe, stderr=subprocess.PIPE)
        assert (listing.returncode, listing.stderr) == (0, "")


def test_passwords_that_nobody_read_are_a_failure(folder):
    with closed_pipe() as pipe:
        done = run(folder, ["user", "import", "class.txt"], stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, "nothing read their passwords" in done.stderr) == (1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc/locks")
def test_sigterm_ends_a_server_that_is_still_starting(tmp_path, hosts):
    descriptor = os.open(tmp_path, os.O_RDONLY)
    hosts.callback(os.close, descriptor)
    fcntl.flock(descriptor, fcntl.LOCK_EX)
    process = hosts.enter_context(subprocess.Popen([*CHESSSRV, "--data-dir", tmp_path], env=os.environ | FREE_PORTS))
    hosts.callback(process.kill)
    eventually(lambda: str(process.pid) in Path("/proc/locks").read_text().split())
    process.terminate()
    assert process.wait(timeout=5) == -signal.SIGTERM


@pytest.mark.skipif(sys.platform != "linux" or os.cpu_count() == 1, reason="looks for helper processes in /proc")
def test_ctrl_c_ends_a_pgn_import_and_its_helpers_without_a_word(tmp_path, hosts):
    Database(tmp_path / "data").add_accounts()
    (tmp_path / "long.pgn").write_text("1. Nf3 Nf6 2. Ng1 Ng8 1-0\n\n" * 50_000)
    command = [*CHESSSRV, "import", tmp_path / "long.pgn", "--data-dir", tmp_path / "data"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = hosts.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heed))
    hosts.callback(process.kill)
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    eventually(lambda: len(children.read_text().split()) >= 2)
    eventually(lambda: int(Path(f"/proc/{children.read_text().split()[-1]}/schedstat").read_text().split()[0]) > 5e7)
    process.send_signal(signal.SIGINT)
    assert (process.communicate(timeout=PATIENCE)[1], process.returncode) == (b"", 130)


def test_sigterm_does_not_wait_for_a_long_class_list(launch):
    server = launch()
    browser = organiser(server)
    text = "\n".join(f"pupil {number}" for number in range(limits.CLASS_ROWS))
    threads = partial(os.listdir, f"/proc/{server.process.pid}/task")

    def hashing_seconds():
        """Only the hashing threads have a low priority."""
        slow = [thread for thread in threads() if os.getpriority(os.PRIO_PROCESS, int(thread)) >= 10]
        return sum(int(Path(f"/proc/{thread}/schedstat").read_text().split()[0]) for thread in slow) / 1e9

    before, posting = hashing_seconds(), gevent.spawn(browser.post, "/organise/class", text=text)
    eventually(lambda: hashing_seconds() > before + 0.05)
    assert server.stop() == 0
    posting.kill()
    assert (server.sql("SELECT name FROM accounts"), "Traceback" in server.log()) == ([("boss",)], False)
