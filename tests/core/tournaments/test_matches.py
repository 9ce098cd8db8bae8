import math
import re
import signal
from collections import Counter
from unittest import mock

import gevent
import pytest

from chesssrv import limits
from chesssrv.core.tournaments.pair_scores import PairScores
from chesssrv.core.tournaments.sprt import Sprt, verdict_of
from tests.core.tournaments.test_arena_tournaments import play_next, status
from tests.store.test_schema import shell
from tests.support import games
from tests.support.club import assert_report_agrees_with_views
from tests.support.matches import IN_PLAY, OPENINGS, Programs, fen_after, next_json, store_results, write_book
from tests.support.seats import Table, hang_up
from tests.support.tools import eventually

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("quick_polls")]

GAMES = "SELECT status FROM games ORDER BY id"
VERDICT = "SELECT sprt_verdict, sprt_pairs, sprt_llr FROM match_statistics"


@pytest.fixture
def bots(server):
    return Programs(server, "ann", "bob")


def create(host, flags, name="cup", players=("ann", "bob"), clock="60s+0.1"):
    output = host.cli("tournament", "create", name, *players, "--format", "match", "--clock", clock, *flags.split())
    assert output.status == 0, output
    return output


def settled(server):
    """Return the games in play, once the runner has had its turn."""
    runner = server.core.api_runner
    with mock.patch.object(runner, "refresh", wraps=runner.refresh) as turns:
        eventually(lambda: turns.call_count >= 2)
    return server.sql(IN_PLAY)


def test_games_that_begin_together_are_all_announced_one_at_a_time(server, bots):
    create(server, "--games 4 --concurrency 3")
    with (
        mock.patch("gevent.spawn_later", wraps=gevent.spawn_later) as later,
        mock.patch("chesssrv.web.lichess.account_stream.time", monotonic=lambda: 1),
    ):
        bots.arrive()
        boards = bots.in_play(3)
        heard = [next_json(bots.streams["bob"])["game"]["gameId"] for _ in boards]
    assert heard == [board[0] for board in boards]
    assert sorted(call.args[0] for call in later.call_args_list) == pytest.approx([0.2, 0.2, 0.4, 0.4])


def test_other_games_hold_up_the_announcement_of_a_matchs_game_by_one_gap_at_most(server, bots):
    others = {Table(server, ("ann", "cat")).id for _ in range(5)}
    create(server, "--games 2")
    with (
        mock.patch("gevent.spawn_later", wraps=gevent.spawn_later) as later,
        mock.patch("chesssrv.web.lichess.account_stream.time", monotonic=lambda: 1),
    ):
        bots.arrive("ann")
        assert {next_json(bots.streams["ann"])["game"]["gameId"] for _ in others} == others
        bots.arrive("bob")
        assert next_json(bots.streams["ann"])["game"]["gameId"] == bots.in_play(1)[0][0]
    assert [call.args[0] for call in later.call_args_list] == pytest.approx([0.2])


def test_a_cancel_stops_the_games_that_were_about_to_begin_together(server, bots):
    create(server, "--games 8 --concurrency 8")
    start = server.core.games.start

    def start_and_cancel(terms):
        game = start(terms)
        server.sql("UPDATE tournaments SET status = 'cancelled'")
        return game

    with mock.patch.object(server.core.games, "start", start_and_cancel):
        bots.arrive()
        eventually(lambda: status(server) == "cancelled")
        assert len(settled(server)) == 1


def test_a_match_plays_each_opening_with_both_colours_and_counts_pairs(server, bots, tmp_path):
    create(server, f"--openings {write_book(tmp_path)} --games 6 --concurrency 4", clock="10s+0.1")
    bots.arrive()
    boards = bots.in_play(4)
    assert [board[1] for board in boards] == ["ann", "bob", "ann", "bob"]
    assert next_json(bots.streams["bob"])["game"]["gameId"] == boards[0][0]
    fulls = [bots.game_full("ann", board[0]) for board in boards]
    assert [full["initialFen"] for full in fulls] == [fen_after(OPENINGS[at]) for at in (0, 0, 1, 1)]
    assert fulls[0]["clock"] == {"initial": 10_000, "increment": 100}
    for name, move in (("ann", "a2a3"), ("bob", "a7a6"), ("ann", "b2b3")):
        server.time.advance(0.25)
        bots.post(name, boards[0][0], f"move/{move}")
    assert server.sql("SELECT clock_ms FROM moves") == [(10_000,), (10_000,), (9_850,)]
    for board, winner in zip(boards, ("ann", "ann", "ann", "bob"), strict=True):
        bots.end(board, winner)
    for board, winner in zip(bots.in_play(2), ("bob", "ann"), strict=True):
        bots.end(board, winner)
    eventually(lambda: status(server) == "finished")
    assert server.sql("SELECT pair, player, points FROM match_pairs") == [(1, "ann", 2), (2, "ann", 1), (3, "ann", 1)]
    shown = " ".join(server.ok("tournament", "show", "cup").split())
    assert "cup: match, 10s+0.1, finished" in shown
    assert "Points 0 0.5 1 1.5 2 Pairs 0 0 2 0 1 Elo +120.4 ± 264.5 (95%) Normalised Elo +173.7 ± 278.0" in shown
    assert "Elo +120.4 ± 264.5 Normalised Elo +173.7 ± 278.0" in server.web().get("/tournaments/cup").words
    assert_report_agrees_with_views(server)
    assert server.web().get("/tournaments/cup.pgn").text.count('[TimeControl "10+0.1"]') == 6
    assert "Match, 10 s + 0.1 s, rated" in server.web().get("/tournaments").words


def test_nobody_loses_by_being_away(server, bots):
    create(server, "--games 4")
    bots.arrive("ann")
    server.web("bob").get("/")
    server.time.advance(10_000)
    assert settled(server) == []
    bots.arrive("bob")
    bots.in_play(1)
    hang_up(server, bots.streams["bob"])
    server.time.advance(limits.GONE_SECONDS)
    bots.in_play(0)
    server.time.advance(10_000)
    assert (settled(server), server.sql(GAMES)) == ([], [("aborted",)])
    bots.arrive("bob")
    assert bots.in_play(1)[0][1:] == ("ann", "bob")


def test_a_bot_that_is_there_and_does_not_move_loses_that_game(server, bots):
    create(server, "--wait 30")
    bots.arrive()
    bots.in_play(1)
    server.time.advance(30)
    assert server.sql("SELECT result, termination FROM games ORDER BY id")[0] == ("0-1", "no_show")


@pytest.mark.parametrize(("clock", "is_resumed"), [("60s", True), ("9s+1", False)])
def test_after_a_restart_a_game_goes_on_unless_it_is_short_of_time(server, bots, clock, is_resumed):
    create(server, "--games 4", clock=clock)
    bots.arrive()
    bots.end(bots.in_play(1)[0], "ann")
    (before,) = bots.in_play(1)
    bots.post("bob", before[0], "move/e2e4")
    server.restart()
    bots.arrive()
    # The abort is not made in the runner's turn, so it has to be waited for apart.
    eventually(lambda: is_resumed or ("aborted",) in server.sql(GAMES))
    (after,) = settled(server)
    assert (after == before, after[1:]) == (is_resumed, ("bob", "ann"))
    for _ in range(3):
        bots.end(bots.in_play(1)[0], "ann")
    eventually(lambda: status(server) == "finished")
    assert server.sql("SELECT points FROM match_pairs") == [(2,), (2,)]


def test_a_game_is_played_again_if_a_bot_stays_away_after_a_restart(server, bots):
    create(server, "--concurrency 2")
    bots.arrive()
    bots.in_play(2)
    server.restart()
    bots.arrive("ann")
    server.time.advance(limits.RECONNECT_SECONDS)
    bots.in_play(0)
    server.time.advance(10_000)
    bots.arrive("bob")
    assert [board[1] for board in bots.in_play(2)] == ["ann", "bob"]
    assert server.sql(GAMES) == [("aborted",)] * 2 + [("playing",)] * 2


def test_kills_count_no_game_twice_and_lose_none(launch):
    host = launch()
    bots = Programs(host, "ann", "bob")
    create(host, "--games 12 --concurrency 4", clock="10+0")
    for left in range(12, 0, -2):
        bots.arrive()
        for board in bots.in_play(min(4, left))[-2:]:
            bots.end(board, "ann")
        host.stop(signal.SIGKILL)
        host.start()
    eventually(lambda: status(host) == "finished")
    assert host.sql(GAMES) == [("finished",)] * 12
    assert host.sql("SELECT pairs, pairs_2 FROM match_statistics") == [(6, 6)]


def test_the_sprt_takes_pairs_in_order_and_its_verdict_stands(server, bots):
    needed = next(pairs for pairs in range(1, 99) if verdict_of(Sprt(-200, 200).llr(PairScores.of([2] * pairs))))
    create(server, "--sprt -200,200 --games 40 --concurrency 16")
    bots.arrive()
    first, *others = bots.in_play(16)
    for board in others[: 2 * needed - 1]:
        bots.end(board, "ann")
    assert (len(settled(server)), server.sql(VERDICT)) == (16, [(None, 0, 0)])
    bots.end(first, "ann")
    eventually(lambda: status(server) == "finished")
    verdict = server.sql(VERDICT)
    assert verdict[0][:2] == ("H1", needed)
    assert "Still in play: 15 games" in server.ok("tournament", "show", "cup", "--follow")
    for board in bots.in_play(15):
        bots.end(board, "bob")
    assert settled(server) == []
    assert server.sql(VERDICT) == verdict
    assert server.sql("SELECT elo < 0 FROM match_statistics") == [(1,)]
    for shown in (server.ok("tournament", "show", "cup"), server.web().get("/tournaments/cup").words):
        assert f"H1 accepted after {needed} pairs: ann is above -200 normalised Elo" in shown
        assert "Still in play" not in shown


@pytest.mark.parametrize(
    ("games", "points", "words"),
    [
        (200, [0] * 40 + [2] * 60, "H0 accepted after 7 pairs: ann is below +100"),
        (14, [0] * 7, "H0 accepted after 7 pairs"),
        (4, [2, 0], "It ended without a verdict after 2 pairs"),
    ],
)
def test_results_that_the_test_had_not_seen_before_a_stop_are_taken_in(server, bots, games, points, words):
    server.stop()
    create(server, f"--sprt 0,100 --games {games}")
    store_results(server, "cup", points)
    server.start()
    assert words in server.ok("tournament", "show", "cup", "--follow")


def test_an_aborted_game_is_played_again_and_a_deleted_one_spoils_only_its_pair(server, bots):
    create(server, "--games 4 --concurrency 4 --sprt 0,5")
    bots.arrive()
    boards = bots.in_play(4)
    server.ok("game", "abort", boards[3][0])
    bots.end(boards[0], "bob")
    server.ok("game", "delete", boards[0][0])
    for board in bots.in_play(3):
        bots.end(board, "ann")
    eventually(lambda: status(server) == "finished")
    assert server.sql("SELECT pairs, pairs_2, sprt_pairs FROM match_statistics") == [(1, 1, 1)]
    assert server.core.tournaments.report("cup").pairs.scores.counts == (0, 0, 0, 0, 1)


def test_a_second_match_waits_for_room_and_a_cancelled_one_starts_no_more(server, bots):
    create(server, "--games 8")
    create(server, "", name="next", players=("bob", "ann"))
    bots.arrive()
    (board,) = settled(server)
    server.ok("tournament", "cancel", "cup")
    assert settled(server) == [board]
    bots.end(board, "ann")
    bots.in_play(1)
    assert server.sql("SELECT tournament FROM tournament_games WHERE game IS NOT NULL") == [("cup",), ("next",)]


@pytest.mark.parametrize(("format", "total"), [("round-robin", 6), ("gauntlet", 4)])
def test_other_formats_take_a_clock_and_a_book_together(server, tmp_path, format, total):
    bots = Programs(server, "ann", "bob", "my_cat")
    flags = ["--format", format, "--clock", "5s+0.05", "--openings", write_book(tmp_path), "--games", 2]
    server.ok("tournament", "create", "cup", "ann", "bob", "my_cat", *flags, "--concurrency", 2, "--casual")
    bots.arrive()
    while boards := settled(server):
        assert max(Counter(name for board in boards for name in board[1:]).values()) == 2
        for board in boards:
            bots.end(board, board[1])
    assert status(server) == "finished"
    terms = server.sql("SELECT start_fen, white_time, is_rated FROM games")
    assert terms == [(fen_after(OPENINGS[0]), "5+0.05", 0)] * total
    assert "Elo against its opponents" in server.ok("tournament", "show", "cup")
    assert "begin by themselves" in server.cli("tournament", "start", "cup").err


def test_a_match_on_the_arena_waits_for_an_absent_bot_and_stops_at_its_verdict(server):
    server.add_accounts("ann", "bob")
    server.ok("tournament", "create", "cup", "ann", "bob", "--format", "match", "--movetime", 500, "--sprt", "-200,200")
    waiting = server.arena("ann")
    server.time.advance(500)
    server.core.arena_runner.advance()
    assert server.sql(GAMES) == []
    hang_up(server, waiting)
    while status(server) == "running":
        assert play_next(server, ("bob", "ann"), games.uci("e4 f6 d4 g5 Qh5#")) == ["P2", "P1"]
        assert play_next(server, ("bob", "ann")) == ["P1", "P2"]
        server.core.arena_runner.advance()
    assert server.sql("SELECT sprt_verdict, sprt_pairs, pairs_2 FROM match_statistics") == [("H1", 2, 2)]


def test_the_view_gives_the_reports_figures_in_the_plain_shell(server, bots):
    cases = [(0, 0, 0, 0, 0), (0, 0, 7, 0, 0), (0, 0, 0, 0, 3), (0, 0, 0, 3, 0), (0, 0, 0, 1, 1), (9, 31, 80, 44, 13)]
    for number, counts in enumerate(cases):
        create(server, "--games 400", name=f"m{number}", players=("bob", "ann"))
        store_results(server, f"m{number}", [at / 2 for at, count in enumerate(counts) for _ in range(count)])
    for row, counts in zip(shell(server, "SELECT * FROM match_statistics ORDER BY 1"), cases, strict=True):
        scores = server.core.tournaments.report(row["tournament"]).pairs.scores
        assert scores.counts == counts
        figures = []
        for estimate in (scores.elo, scores.normalised_elo):
            figures += [estimate.value, estimate.margin] if estimate else [math.inf] * 2
        expected = ["bob", "ann", sum(counts), *counts, *(one if math.isfinite(one) else None for one in figures)]
        assert list(row.values())[1:] == pytest.approx(expected + [None] * 5)
        page = server.web().get(f"/tournaments/{row['tournament']}").text
        assert ("<polyline" in page) == (counts[2] + counts[3] >= 2 or counts == cases[4])
        assert not re.search(r"\b(nan|inf)\b", page)


@pytest.mark.parametrize(
    ("flags", "note"),
    [("--clock 10+0.1", "for 10 seconds write 10s+0.1"), ("--clock 9s --games 4", "openings repeat after 1 pair")],
)
def test_what_may_not_be_meant_gets_a_note(server, bots, flags, note):
    assert note in server.cli("tournament", "create", "cup", "ann", "bob", "--format", "match", *flags.split()).err


@pytest.mark.parametrize(("clock", "listed"), [("10s", "10s"), ("10s+0.1", "10s+0.1"), ("1+2", "60s+2")])
def test_the_list_gives_a_clock_as_the_flag_would_read_it(server, bots, clock, listed):
    create(server, "", clock=clock)
    assert listed in server.ok("tournament", "list").split()


def test_a_bad_plan_is_refused_with_its_cause(server, tmp_path):
    server.add_accounts("ann", "bob", "cat")
    causes = {
        "cat --format match": "exactly two",
        "--format match --games 3": "must be even",
        "--format match --games 999999998 --clock 9s --variant chess960": "at most 100000",
        "--format match --concurrency 2": "one game at a time",
        "--format match --clock 9s --concurrency 65": "from 1 to 64",
        "--format match --clock 9s --movetime 100": "does not go with --clock",
        "--format match --clock untimed": "cannot be untimed",
        "--format match --clock 9s --pause 5": "are for rounds",
        "--format match --variant chess960": "arena protocol cannot play Chess960",
        "--format match --sprt 5": "two numbers",
        "--format match --sprt 0,2,5": "two numbers",
        "--format match --sprt 5,0": "lower one first",
        "--format match --sprt nan,5": "from -200 to 200",
        "--format match --sprt -.5,900": "from -200 to 200",
        "--sprt 0,5": "Only a match",
        "--clock 3+2 --sprt 0,5": "Only a match",
        f"--format swiss --clock 3+2 --openings {write_book(tmp_path)}": "a round-robin or a gauntlet or a match",
    }
    for flags, cause in causes.items():
        assert cause in server.cli("tournament", "create", "cup", "ann", "bob", *flags.split()).err, flags
    assert server.sql("SELECT * FROM tournaments") == []


def test_a_newer_match_with_more_games_at_once_waits_for_the_older(server, bots):
    create(server, "--games 2", name="older")
    create(server, "--games 4 --concurrency 4", name="newer")
    bots.arrive()
    for _ in range(2):
        (board,) = bots.in_play(1)
        assert settled(server) == [board]
        assert server.sql("SELECT tournament FROM tournament_games WHERE status = 'playing'") == [("older",)]
        bots.end(board, "ann")
    bots.in_play(4)


def test_deleting_a_bot_cancels_its_match_and_no_other(server, bots):
    server.add_accounts("cat")
    create(server, "", name="with")
    create(server, "", name="without", players=("ann", "cat"))
    server.ok("user", "delete", "bob")
    assert server.sql("SELECT status FROM tournaments ORDER BY id") == [("cancelled",), ("running",)]


def test_a_wait_too_short_for_a_bots_first_move_is_refused(server, bots):
    output = server.cli("tournament", "create", "cup", "ann", "bob", "--format=match", "--clock=5+5", "--wait=3")
    assert (output.status, "30 seconds for a first move" in output.err) == (1, True)


def test_a_game_that_ends_unseen_makes_no_room_until_its_result_is_taken_in(server, bots):
    create(server, "--games 4")
    bots.arrive()
    (board,) = bots.in_play(1)
    with mock.patch.object(server.core.api_runner, "_settle_ended_games"):
        bots.end(board, "ann")
        assert settled(server) == []
    bots.in_play(1)
