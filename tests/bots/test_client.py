import re
import signal
import socket
import sys

import chess
import chess.pgn
import pytest

from chesssrv.bots import play_games
from chesssrv.bots.thinking import thinking_time
from tests.support import games
from tests.support.tools import PATIENCE, ROOT, eventually, program

pytestmark = pytest.mark.slow

FAKE_ENGINE = """#!/bin/sh
while read -r line; do
  case $line in uci) echo uciok;; isready) echo readyok;; go*) %s;; esac
done
"""


def finished(process, patience=PATIENCE):
    return process.wait(patience), process.stdout.read(), process.stderr.read()


def test_the_example_in_the_docs_plays_the_random_bot(server, spawn, bot):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "bots.md").read_text(), re.DOTALL)
    assert len([line for line in example.splitlines() if line]) <= 10
    server.ok("user", "add", "greedy", stdin="secret\n")
    opponent = bot(server, "dice", "--random", "--games", 2)
    script = example.replace("port=6344", f"port={server.ports['arena']}")
    status, out, err = finished(spawn([sys.executable, "-c", f"import sys; sys.path[0] = {str(ROOT)!r}\n{script}"]))
    assert (status, err) == (0, "")
    assert out.split()[0] == server.sql("SELECT result FROM games ORDER BY id")[0][0]
    assert finished(opponent)[1].count("Game ") == 2
    assert server.sql("SELECT count(*) FROM games WHERE termination NOT IN ('infraction', 'abandonment')") == [(2,)]


def test_reconnecting_backs_off():
    pauses = []

    def sleep(seconds):
        pauses.append(seconds)
        if len(pauses) == 7:
            raise KeyboardInterrupt

    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(KeyboardInterrupt):
            next(play_games(None, "ann", "pw", port=unused.getsockname()[1], sleep=sleep))
    assert pauses == [0.25, 0.5, 1, 2, 4, 5, 5]


def test_thinking_time_leaves_room():
    assert [round(thinking_time(*limits), 3) for limits in ((5,), (0.1,), (0.01,), (5, 0.2))] == [
        3.47,
        0.04,
        0.001,
        0.2,
    ]


@pytest.mark.parametrize(
    ("on_go", "cause"), [("exit 3", "failed during a game: engine process died"), ("echo bestmove e2e5", "illegal uci")]
)
def test_an_engine_that_fails_in_a_game_is_one_clear_line(server, bot, tmp_path, on_go, cause):
    engine = tmp_path / "engine"
    engine.write_text(FAKE_ENGINE % on_go)
    engine.chmod(0o755)
    process = bot(server, "ann", "--engine", engine, "--games", 1)
    eventually(server.core.matchmaker.waiting)
    server.arena("bob")
    status, _, err = finished(process)
    assert (status, err.count("\n"), cause in err) == (1, 1, True), err


@pytest.mark.parametrize(
    ("flags", "password", "cause"),
    [
        (["--engine", "no-such-engine"], None, "there is no engine at no-such-engine"),
        (["--engine", "true"], None, "the engine true did not start"),
        (["--random"], "wrong", "cannot log in as ann: Incorrect password"),
    ],
)
def test_a_bot_that_cannot_start_says_why(server, bot, flags, password, cause):
    status, _, err = finished(bot(server, "ann", *flags, password=password))
    assert (status, err.count("\n"), cause in err) == (1, 1, True), err


def test_an_unknown_engine_option_is_named(server, bot):
    status, _, err = finished(bot(server, "ann", "--engine", program("stockfish"), "--option", "Wit=9"))
    assert (status, "does not support option Wit" in err) == (1, True)


def test_four_stockfish_bots_finish_a_double_round_robin_across_a_kill(launch, bot, tmp_path):
    stockfish, server, levels = program("stockfish"), launch(), (0, 5, 10, 20)
    (tmp_path / "book.pgn").write_text("1. e4 e5 2. f4 *")
    server.add_accounts(*(f"sf{level}" for level in levels))
    terms = ("--openings", tmp_path / "book.pgn", "--movetime", 60_000)
    server.ok("tournament", "create", "cup", *(f"sf{level}" for level in levels), *terms)
    flags = ("--engine", stockfish, "--think", 3, "--games", 6, "--option")
    for level in levels:
        bot(server, f"sf{level}", *flags, f"Skill Level={level}")
    halfway = "SELECT count(result) >= 3 AND sum(status = 'playing' AND plies < 20) FROM game_list"
    eventually(lambda: server.sql(halfway)[0][0], patience=120)
    server.stop(signal.SIGKILL)
    server.start(keeping="arena")
    eventually(lambda: server.sql("SELECT status FROM tournaments") == [("finished",)], patience=120)

    endings = dict(server.sql("SELECT termination, count(*) FROM games GROUP BY 1"))
    assert "interrupted" in endings
    assert not endings.keys() & {"timeout", "no_show", "infraction", "abandonment"}
    server.ok("export", tmp_path / "cup.pgn", "--tournament", "cup")
    points = dict.fromkeys((f"sf{level}" for level in levels), 0)
    with (tmp_path / "cup.pgn").open() as file:
        played = list(iter(lambda: chess.pgn.read_game(file), None))
    for game in played:
        assert game.board().fen() == games.board_after(games.uci("e4 e5 f4")).fen()
        score = {"1-0": 1, "1/2-1/2": 0.5, "0-1": 0}[game.headers["Result"]]
        points[game.headers["White"]] += score
        points[game.headers["Black"]] += 1 - score
    assert len({(game.headers["White"], game.headers["Black"]) for game in played}) == len(played) == 12
    assert points == dict(server.sql("SELECT player, points FROM tournament_standings"))
