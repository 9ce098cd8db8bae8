import signal
import subprocess
import sys
from itertools import groupby

import pytest

from tests.support.club import (
    assert_report_agrees_with_views,
    await_boards,
    await_end,
    checker_accepts,
    create,
    organiser,
    rule_all,
)
from tests.support.hosts import KILLED_AT_A_STATEMENT
from tests.support.tools import eventually

pytestmark = pytest.mark.slow

NAMES = ("ann", "bob", "cat", "dan", "eve")
SWISS = ("--format", "swiss")
LENGTH = "SELECT round, rounds, status FROM tournaments"
IN_PLAY = "SELECT white, black FROM game_list WHERE status = 'playing' ORDER BY white"


def pairs(server, number):
    query = "SELECT white || ' ' || black FROM tournament_games WHERE round = ? ORDER BY 1"
    return [pair for (pair,) in server.sql(query, number)]


def do(server, action, *arguments):
    return server.ok("tournament", action, "cup", *arguments)


def refusal(server, action, *arguments):
    output = server.cli("tournament", action, "cup", *arguments)
    assert output.status == 1
    return output.err


def assert_all_agree(server):
    """The games in play are the pairings' own, and the report, the views and the TRF have the same standings."""
    unfinished = "SELECT white, black FROM tournament_games WHERE status IN ('playing', 'scheduled') ORDER BY white"
    eventually(lambda: server.sql(IN_PLAY) == server.sql(unfinished))
    eventually(lambda: server.sql("SELECT scored = changes FROM tournaments") == [(1,)])
    assert_report_agrees_with_views(server)
    lines = [line for line in server.web().get("/tournaments/cup/report.trf").text.splitlines() if line[:3] == "001"]
    in_trf = [(line[14:47].strip(), float(line[80:84]), int(line[85:89])) for line in lines]
    assert sorted(in_trf) == server.sql("SELECT player, points, place FROM tournament_standings ORDER BY player")


def test_a_round_is_taken_back_with_its_results_and_paired_again(server, tmp_path):
    create(server, NAMES, *SWISS, "--pause", 0)
    rule_all(server, 1)
    (game, _, black), (_, white, _) = await_boards(server, 2, 2)
    before = pairs(server, 2)
    assert server.web(black).act(game, "resign") is None
    do(server, "unpair")
    assert_all_agree(server)
    server.core.round_runner.advance()
    assert (server.sql(LENGTH), server.sql(IN_PLAY), server.ending(game)[0]) == ([(1, 3, "running")], [], "1-0")
    assert server.sql("SELECT sum(points) FROM tournament_standings") == [(3,)]
    assert server.sql("SELECT termination FROM game_list WHERE white = ? ORDER BY created_at", white)[-1] == (
        "aborted",
    )

    do(server, "start")
    assert pairs(server, 2) == before
    for number in (2, 3):
        await_boards(server, number, 2)
        rule_all(server, number)
    await_end(server)
    assert_all_agree(server)
    server.ok("export", tmp_path / "cup.trf", "--tournament", "cup")
    assert checker_accepts(tmp_path / "cup.trf", "pairing")
    assert checker_accepts(tmp_path / "cup.trf", "tiebreak")
    assert game not in server.web().get("/tournaments/cup.pgn").text


def test_a_round_that_nobody_played_stops_the_tournament_and_manage_says_who_is_missing(server):
    create(server, NAMES[:4], *SWISS, "--pause", 0)
    eventually(lambda: len(server.core.round_runner.games_of(1)) == 2)
    server.time.advance(121)
    eventually(lambda: server.sql("SELECT DISTINCT status FROM tournament_games") == [("void",)])
    for _ in range(2):
        server.core.round_runner.advance()
    assert server.sql(LENGTH) == [(1, 3, "running")]
    server.web("bob").socket(watch="round-1")
    eventually(lambda: do(server, "absent").split() == ["ann", "cat", "dan"])
    page = organiser(server).get("/organise/tournament?name=cup").words
    assert ("Nobody played in round 1" in page, "Not here: 3 of 4" in page) == (True, True)


def test_players_colours_and_the_bye_change_places(server):
    create(server, NAMES, *SWISS)
    assert pairs(server, 1) == ["ann cat", "dan bob"]
    for players, expected in (
        (("ann", "cat"), ["cat ann", "dan bob"]),
        (("ann", "dan"), ["ann bob", "cat dan"]),
        (("bob", "eve"), ["ann eve", "cat dan"]),
    ):
        do(server, "swap", *players)
        assert pairs(server, 1) == expected
        assert_all_agree(server)
    assert server.sql("SELECT player, points FROM tournament_byes") == [("bob", 1)]


def test_a_swap_keeps_results_and_never_repeats_a_game(server):
    create(server, NAMES[:4], *SWISS)
    rule_all(server, 1)
    assert "have a result" in refusal(server, "swap", "ann", "dan")
    do(server, "start")
    assert "have played each other, in round 1" in refusal(server, "swap", "dan", "cat")


def test_a_swap_keeps_a_wooden_board_wooden_and_gives_nobody_a_second_bye(server):
    create(server, NAMES, *SWISS)
    do(server, "result", 1, "ann", "wooden")
    do(server, "swap", "ann", "cat")
    eventually(lambda: server.sql(IN_PLAY) == [("dan", "bob")])
    server.core.round_runner.advance()
    assert (pairs(server, 1), server.sql(IN_PLAY)) == (["cat ann", "dan bob"], [("dan", "bob")])
    rule_all(server, 1)
    do(server, "start")
    ((resting,),) = server.sql("SELECT player FROM tournament_byes WHERE round = 2")
    assert "eve has had a point for a bye" in refusal(server, "swap", resting, "eve")


def test_a_board_of_one_who_has_withdrawn_keeps_its_result(server):
    create(server, NAMES[:4], *SWISS)
    do(server, "result", 1, "ann", "1-0")
    do(server, "withdraw", "ann")
    assert "ann has withdrawn" in refusal(server, "replay", "cat")


@pytest.mark.parametrize("ending", ["cancel", "finish"])
def test_a_ruling_ends_its_game_even_if_the_tournament_is_over_before_the_server_sees_it(server, ending):
    create(server, NAMES[:2], "--games", 2, clock="3d")
    await_boards(server, 1, 1)
    server.stop()
    do(server, "result", 1, "ann", "0-1")
    do(server, ending)
    do(server, "show")
    server.start()
    assert_all_agree(server)


def test_a_form_from_before_a_board_was_paired_anew_does_nothing(server):
    create(server, NAMES[:2])
    boss = organiser(server)
    form = {"name": "cup", "round": 1, "player": "ann"}
    form["newest"] = boss.get("/organise/tournament?name=cup").field("newest")
    choices = ("colours", "colours", "replay", "1-0")
    statuses = [boss.post("/organise/tournament/result", result=choice, **form).status for choice in choices]
    assert (statuses, server.sql("SELECT white, result FROM tournament_games")) == (
        [303, 400, 400, 400],
        [("bob", None)],
    )


def test_a_latecomer_plays_whoever_has_the_bye(server):
    create(server, NAMES[:3], *SWISS)
    server.add_accounts("dan", "eve")
    do(server, "pair", "dan")
    assert (pairs(server, 1), server.sql("SELECT * FROM tournament_byes")) == (["ann bob", "cat dan"], [])
    assert_all_agree(server)
    assert "Nobody else is without a game" in refusal(server, "pair", "eve")
    assert len(server.sql("SELECT * FROM tournament_players")) == 4


@pytest.mark.parametrize("result", ["wooden", "0-1", "both-absent"])
def test_a_board_is_played_again_online_even_after_the_end(server, result):
    create(server, NAMES[:2])
    ((first, _, _),) = await_boards(server, 1, 1)
    do(server, "result", 1, "ann", result)
    if result == "0-1":
        await_end(server)
    do(server, "replay", "bob")
    ((second, _, _),) = await_boards(server, 1, 1)
    assert (second != first, server.web("bob").act(second, "resign")) == (True, None)
    await_end(server)
    assert_all_agree(server)
    assert server.sql("SELECT game, result FROM tournament_games") == [(second, "1-0")]


def test_the_length_follows_early_latecomers_and_can_be_changed_after_the_end(server):
    create(server, NAMES[:2], *SWISS)
    server.add_accounts(*NAMES)
    do(server, "enter", *NAMES[2:])
    assert server.sql(LENGTH) == [(1, 3, "running")]
    for name in NAMES[2:]:
        do(server, "remove", name)
    assert server.sql(LENGTH) == [(1, 1, "running")]
    do(server, "enter", *NAMES[2:])
    do(server, "rounds", 1)
    rule_all(server, 1)
    await_end(server)
    do(server, "rounds", 4)
    do(server, "start")
    assert (server.sql(LENGTH), "from 2 to 99" in refusal(server, "rounds", 1)) == ([(2, 4, "running")], True)
    assert "142 4" in server.web().get("/tournaments/cup/report.trf").text.splitlines()
    assert_all_agree(server)


def test_only_an_entrant_with_no_games_is_removed(server):
    create(server, NAMES, *SWISS)
    assert "can only be withdrawn" in refusal(server, "remove", "ann")
    do(server, "remove", "eve")
    assert_all_agree(server)
    assert [name for (name,) in server.sql("SELECT player FROM tournament_players")] == list(NAMES[:4])


def test_a_cancelled_tournament_gives_up_its_name_and_keeps_its_games(server):
    create(server, NAMES[:2], "--games", 2)
    rule_all(server, 1)
    assert "named cup already" in refusal(server, "create", "ann", "bob", "--clock", "3d")
    do(server, "cancel")
    do(server, "create", "ann", "bob", "--clock", "3d")
    assert server.sql("SELECT tournament, result FROM tournament_games") == [("cup-cancelled-1", "1-0")]
    assert "slash" in server.cli("tournament", "create", "Club night 21/12", "--clock", "3d").err


@pytest.mark.parametrize("count", [4, 6])
def test_a_double_round_robin_gives_nobody_one_colour_three_times_running(server, tmp_path, count):
    players = [f"p{number}" for number in range(count)]
    server.stop()
    create(server, players, "--games", 2)
    for number in range(1, 2 * count - 1):
        rule_all(server, number)
        server.cli("tournament", "start", "cup")
    games = server.sql("SELECT white, black FROM tournament_games ORDER BY round")
    assert len(set(games)) == count * (count - 1)
    for player in players:
        colours = [game.index(player) for game in games if player in game]
        assert max(len(list(run)) for _, run in groupby(colours)) == 2
    server.ok("export", tmp_path / "cup.trf", "--tournament", "cup")
    assert checker_accepts(tmp_path / "cup.trf", "tiebreak")


def test_manage_asks_before_ending_a_game_and_a_stale_page_changes_nothing(server):
    create(server, NAMES[:4], *SWISS)
    boss, _ = organiser(server), await_boards(server, 1, 2)
    page = boss.post("/organise/tournament/result", name="cup", round=1, player="ann", result="1-0", ask=1)
    assert ("is in play" in page.words, len(server.sql(IN_PLAY))) == (True, 2)
    page = boss.post("/organise/tournament/swap", name="cup", round=1, player="ann", other="nobody")
    assert (page.status, 'name="other" value="nobody"' in page.text) == (404, True)
    rule_all(server, 1)
    do(server, "start")
    assert [boss.post("/organise/tournament/unpair", name="cup", round=2).status for _ in range(2)] == [303, 400]
    assert server.sql(LENGTH) == [(1, 3, "running")]


UNDOS = [("unpair",), ("swap", "ann", "eve"), ("replay", "ann"), ("pair", "fay")]


@pytest.mark.parametrize("undo", UNDOS, ids=lambda undo: undo[0])
def test_a_kill_leaves_an_undo_whole_or_not_done(server, undo):
    create(server, NAMES, *SWISS)
    server.add_accounts("fay")
    await_boards(server, 1, 2)
    server.stop()

    def killed_at(statement):
        command = [sys.executable, "-c", KILLED_AT_A_STATEMENT, statement, "tournament", undo[0], "cup", *undo[1:]]
        return subprocess.run([*command, "--data-dir", server.data_dir], check=False).returncode == -signal.SIGKILL

    before, paired = server.dump(), server.sql("SELECT pairing FROM tournament_games")
    # The audit row is the last of its commit, and the places come after that commit, with the old games still in play.
    assert (killed_at("INSERT INTO acts"), server.dump()) == (True, before)
    assert killed_at('"scored" = ')
    assert server.sql("SELECT pairing FROM tournament_games") != paired
    server.start()
    assert_all_agree(server)
    assert "all is well" in server.ok("check")
