import shlex
import sys

import pytest

from tests.support.tools import PATIENCE, ROOT, eventually

pytestmark = pytest.mark.slow

ENGINE = shlex.join([sys.executable, str(ROOT / "tests" / "support" / "stand_in_engine.py")])


@pytest.fixture
def engine(bot, tmp_path):
    return lambda server, habits, *flags: bot(
        server, "ann", "--engine", f"{ENGINE} {habits}", "--engine-dir", tmp_path, *flags
    )


def endings(server, count):
    for _ in range(count):
        eventually(server.core.matchmaker.waiting)
        opponent = server.arena("bob")
        assert opponent.receive().startswith("START")
        opponent.receive()
        opponent.close()
        eventually(lambda: server.ending()[0] != "*")
    return [result for (result,) in server.sql("SELECT result FROM games")]


def test_each_failure_loses_one_game_and_the_bot_plays_on(start, engine):
    server = start(arena_movetime=500)
    process = engine(server, "'(none)' 0000 fine a1a8 crash fine hang fine", "--games", 8)
    assert endings(server, 8) == ["0-1", "0-1", "1-0", "0-1", "0-1", "1-0", "0-1", "1-0"]
    assert (process.wait(PATIENCE), process.stderr.read().count("starting it again")) == (0, 5)


def test_three_failures_in_a_row_end_the_bot_with_the_cause(server, engine):
    process = engine(server, "'(none)'")
    assert endings(server, 3) == ["0-1"] * 3
    assert (process.wait(PATIENCE), "gave no move" in process.stderr.read().splitlines()[-1]) == (1, True)


def test_an_engine_gets_ready_before_its_clock_runs(server, engine, tmp_path):
    process = engine(server, "slow0.3", "--games", 2)
    for count in (1, 2):
        eventually(server.core.matchmaker.waiting)
        assert (tmp_path / "ready").read_text() == "x" * count
        opponent = server.arena("bob")
        assert [opponent.receive()[:4] for _ in range(2)] == ["STAR", "NEXT"]
        opponent.close()
        eventually(lambda: server.ending()[0] != "*")
    assert (process.wait(PATIENCE), (tmp_path / "games").read_text()) == (0, "xx")


def test_an_engine_that_takes_longer_than_its_flag_allows_is_not_said_to_refuse_an_option(server, engine):
    process = engine(server, "slow60", "--engine-timeout", 15)
    assert (process.wait(PATIENCE), "did not get ready" in process.stderr.read()) == (1, True)


def test_an_engines_path_may_hold_spaces(server, bot, tmp_path):
    (path := tmp_path / "my engine").write_text(f"#!/bin/sh\nexec {ENGINE} fine\n")
    path.chmod(0o755)
    bot(server, "ann", "--engine", path, "--engine-dir", tmp_path)
    assert endings(server, 1) == ["1-0"]


def test_a_name_that_the_arena_refuses_is_explained_before_connecting(server, bot):
    process = bot(server, "my_bot", "--random")
    assert (process.wait(PATIENCE), "only letters, digits and spaces" in process.stderr.read()) == (1, True)


def test_bots_that_wait_for_people_do_not_play_each_other(server, bot):
    for name in ("weak", "strong"):
        bot(server, name, "--random", "--people-only")
    eventually(lambda: len(server.core.matchmaker.waiting()) == 2)
    assert server.arena("other").role == "P1"
    server.web("ann").new_game(kind="challenge", opponent="strong")
    assert server.sql("SELECT white, black, status FROM game_list") == [("ann", "strong", "playing")]
