import csv
import random
from collections import Counter

import pytest
from gevent.event import Event

from chesssrv import limits
from chesssrv.core.tournaments.round_runner import RoundRunner
from tests.support.club import (
    assert_report_agrees_with_views,
    await_boards,
    await_end,
    checker_accepts,
    create,
    rule_all,
)
from tests.support.tools import eventually

pytestmark = pytest.mark.slow

NAMES = ("ann", "bob", "cat", "dan", "eve")
POINTS = "SELECT player, points FROM tournament_standings ORDER BY player"


def test_a_page_that_connects_while_a_round_is_being_seated_is_sent_to_its_game(server, monkeypatch):
    def seat_slowly(snapshot, board, seat=server.core.round_runner._seat):
        game = seat(snapshot, board)
        may_go_on.wait()
        return game

    may_go_on = Event()
    monkeypatch.setattr(server.core.round_runner, "_seat", seat_slowly)
    create(server, NAMES[:4])
    ((game, white, _),) = await_boards(server, 1, 1)
    assert server.web(white).socket(watch="round-1").next("go") == f"/games/{game}"


def test_a_page_that_connects_straight_after_a_restart_is_sent_to_its_game(server, monkeypatch):
    create(server, NAMES[:2])
    ((game, _, black),) = await_boards(server, 1, 1)
    monkeypatch.setattr(RoundRunner, "advance", lambda round_runner: None)
    server.restart()
    assert server.web(black).socket(watch="round-1").next("go") == f"/games/{game}"


def test_a_round_robin_follows_bergers_table_and_starts_its_rounds_after_a_pause(server, tmp_path):
    create(server, NAMES[:4], "--pause", 60)
    for number in (1, 2, 3):
        for game, _, black in await_boards(server, number, 2):
            assert server.web(black).act(game, "resign") is None
        if number < 3:
            eventually(lambda: server.core.round_runner._states[1].idle_since is not None)
            server.time.advance(59)
            server.core.round_runner.advance()
            assert server.sql("SELECT round FROM tournaments") == [(number,)]
            server.time.advance(1)
    await_end(server)
    pairs = [f"{white} {black}" for white, black in server.sql("SELECT white, black FROM tournament_games")]
    assert pairs == ["ann dan", "bob cat", "dan cat", "ann bob", "bob dan", "cat ann"]
    assert server.sql("SELECT place, player, points, sonneborn_berger FROM tournament_standings ORDER BY 1") == [
        (1, "ann", 2, 3),
        (2, "bob", 2, 2),
        (3, "cat", 1, 2),
        (4, "dan", 1, 1),
    ]
    server.ok("export", tmp_path / "cup.trf", "--tournament", "cup")
    assert checker_accepts(tmp_path / "cup.trf", "pairing", "--method", "berger")
    assert checker_accepts(tmp_path / "cup.trf", "tiebreak")


def test_a_swiss_with_every_kind_of_unplayed_round_satisfies_the_checker(server, tmp_path):
    chooser, players = random.Random(3), [f"p{number:02}" for number in range(11)]
    create(server, players, "--format", "swiss", "--rounds", 4, clock="3d")
    results = ["1-0", "0-1", "1/2-1/2"] * 3 + ["white-absent", "black-absent", "both-absent"]
    server.add_accounts("late")
    for number, change in enumerate((("bye", "p03"), ("enter", "late"), ("withdraw", "p05"), None), 1):
        rule_all(server, number, lambda: chooser.choice(results))
        if change:
            server.ok("tournament", change[0], "cup", change[1])
            server.ok("tournament", "start", "cup")
    await_end(server)
    assert_report_agrees_with_views(server)
    assert ("p03", 2, 0.5) in server.sql("SELECT player, round, points FROM tournament_byes")
    for suffix in ("trf", "csv", "trf"):
        server.ok("export", tmp_path / f"cup.{suffix}", "--tournament", "cup")
    assert checker_accepts(tmp_path / "cup.trf", "pairing")
    assert checker_accepts(tmp_path / "cup.trf", "tiebreak")
    with (tmp_path / "cup.csv").open(encoding="utf-8-sig") as file:
        assert sorted((row["Player"], float(row["Points"])) for row in csv.DictReader(file)) == server.sql(POINTS)

    lines = (tmp_path / "cup.trf").read_text().splitlines()
    lines[-1] = f"{lines[-1][:85]}{99:4}{lines[-1][89:]}"
    (tmp_path / "wrong.trf").write_text("\n".join(lines))
    assert not checker_accepts(tmp_path / "wrong.trf", "tiebreak")


def test_whoever_does_not_come_forfeits_and_two_who_do_not_both_lose(server):
    create(server, NAMES[:4])
    eventually(lambda: len(server.core.round_runner.games_of(1)) == 2)
    server.time.advance(100)
    server.web("dan").get("/")
    server.time.advance(20)
    forfeits = [("ann", "finished", "0-1", "no_show"), ("bob", "void", None, None)]
    eventually(lambda: server.sql("SELECT white, status, result, termination FROM tournament_games") == forfeits)
    assert server.sql("SELECT * FROM ratings") == []


def test_a_wooden_board_waits_for_its_result_and_any_result_can_be_corrected(server):
    create(server, NAMES[:2])
    await_boards(server, 1, 1)
    server.ok("tournament", "result", "cup", 1, "bob", "wooden")
    eventually(lambda: server.ending() == ("*", "aborted"))
    server.time.advance(3600)
    assert "without a result" in server.cli("tournament", "finish", "cup").err
    server.ok("tournament", "result", "cup", 1, "bob", "1-0")
    await_end(server)
    server.ok("tournament", "result", "cup", 1, "bob", "0-1")
    assert server.sql("SELECT place, player, points FROM tournament_standings ORDER BY 1") == [
        (1, "bob", 1),
        (2, "ann", 0),
    ]
    assert server.sql("SELECT count(*) FROM games") == [(1,)]


def test_a_round_paired_with_no_server_is_seated_once_and_its_games_outlast_a_restart(server):
    server.stop()
    create(server, NAMES[:2])
    server.start()
    ((game, _, _),) = await_boards(server, 1, 1)
    assert [server.web(name).act(game, "move", move) for name, move in (("ann", "e4"), ("bob", "e5"))] == [None] * 2
    server.restart()
    server.time.advance(limits.RESUME_SECONDS + 1)
    server.web("bob")
    server.web("bob").get("/")
    assert server.ending() == ("*", None)
    server.time.advance(limits.TOURNAMENT_RESUME_SECONDS)
    server.time.advance(181)
    await_end(server)
    assert server.sql("SELECT game, result, termination FROM game_list") == [(game, "0-1", "timeout")]


def test_a_player_joins_by_link_asks_for_byes_and_withdraws(server):
    server.add_accounts(*NAMES)
    link = server.ok("tournament", "create", "cup", *NAMES[1:], "--format", "swiss", "--clock", "3d").split()[-1]
    ann = server.web("ann")
    assert ann.post(f"{link}x").status == 404
    assert ann.post(link).status == 303
    assert [ann.post("/tournament/bye", name="cup", round=number).status for number in (1, 2)] == [303, 303]
    assert server.sql("SELECT round, points FROM tournament_byes") == [(1, 0.5), (2, 0)]
    server.ok("tournament", "start", "cup")
    assert "You sit out round 2" in ann.get("/tournaments/cup").words
    assert "not one that is still to come" in ann.post("/tournament/bye", name="cup", round=1, undo=1).words
    ann.post("/tournament/withdraw", name="cup")
    rule_all(server, 1)
    server.ok("tournament", "start", "cup")
    assert server.sql("SELECT withdrawn, bye_points FROM tournament_players WHERE player = 'ann'") == [(1, 0.5)]
    assert server.sql("SELECT count(*) FROM tournament_games WHERE 'ann' NOT IN (white, black)") == [(4,)]


def test_the_games_of_one_who_leaves_a_double_round_robin_are_forfeited(server):
    create(server, NAMES[:3], "--games", 2, "--pause", 0, clock="untimed")
    server.ok("tournament", "withdraw", "cup", "ann")
    for number in (1, 4):
        await_boards(server, number, 1)
        rule_all(server, number)
    await_end(server)
    assert Counter(server.sql("SELECT termination FROM tournament_games")) == {("no_show",): 4, ("adjudication",): 2}
    assert server.sql(POINTS) == [("ann", 0), ("bob", 3), ("cat", 3)]


def test_a_swiss_that_cannot_be_paired_again_says_so(server):
    create(server, NAMES[:2], "--format", "swiss", "--rounds", 3)
    rule_all(server, 1)
    assert "without repeating a game" in server.cli("tournament", "start", "cup").err
    server.ok("tournament", "finish", "cup")
    await_end(server)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--format swiss", "need a --clock"),
        ("--clock fast", "such as 3+2"),
        ("--clock 3+2 --format gauntlet", "a swiss or a round-robin"),
        ("--clock 3+2 --rounds 3", "number of players decides"),
        ("--clock 3+2 --movetime 100", "are for the arena"),
        ("nobody --clock 3+2", "no account named nobody"),
        ("ann --clock 3+2", "each named once"),
    ],
)
def test_a_bad_plan_is_refused_with_its_cause(server, flags, cause):
    server.add_accounts("ann", "bob")
    assert cause in server.cli("tournament", "create", "cup", "ann", "bob", *flags.split()).err
    assert server.sql("SELECT * FROM tournaments") == []


def test_an_export_of_results_replaces_no_other_file(server, tmp_path):
    create(server, NAMES[:2])
    (path := tmp_path / "class.csv").write_text("ann\nbob\n")
    assert "holds something else" in server.cli("export", path, "--tournament", "cup").err
    assert path.read_text() == "ann\nbob\n"
