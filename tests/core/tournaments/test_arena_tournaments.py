import itertools
import math
from collections import Counter

import chess
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chesssrv.core.tournaments.elo_estimate import EloEstimate
from chesssrv.core.tournaments.plan import Kind
from chesssrv.core.tournaments.schedule import FixedSchedule
from chesssrv.core.tournaments.schedules import SCHEDULES
from chesssrv.core.tournaments.schedules.gauntlet import Gauntlet
from chesssrv.core.tournaments.schedules.round_robin import RoundRobin
from tests.support import games
from tests.support.club import assert_report_agrees_with_views
from tests.support.seats import arena_game, hang_up, play
from tests.support.tools import eventually, together


def create(server, name, bots, *flags):
    server.add_accounts(*bots)
    server.ok("tournament", "create", name, *bots, *flags)


def status(server, name="cup"):
    return server.sql("SELECT status FROM tournaments WHERE name = ?", name)[0][0]


def finish_game(client, moves=games.FOOLS_MATE.moves):
    """Play one's own side of a game, by default one that Black wins."""
    assert client.parsed()[0] == "START"
    for ply, move in enumerate(moves):
        if (ply % 2 == 0) == (client.role == "P1"):
            client.send(f"MOVE:{move}")
        kind = client.parsed()[0]
    assert kind == "END"
    client.close()


def play_next(server, names, moves=games.FOOLS_MATE.moves):
    clients = [server.arena(name) for name in names]
    together(*(lambda client=client: finish_game(client, moves) for client in clients))
    return [client.role for client in clients]


@pytest.mark.parametrize("count", range(2, 12))
def test_a_round_robin_has_every_pair_once_with_balanced_colours(count):
    all_games = list(RoundRobin().all_games(range(count), 1, ["a"]))
    rounds = [[game[1:3] for game in games] for _, games in itertools.groupby(all_games, key=lambda game: game[0])]
    pairs = list(itertools.chain(*rounds))
    assert sorted(tuple(sorted(pair)) for pair in pairs) == list(itertools.combinations(range(count), 2))
    assert all(len(set(itertools.chain(*one))) == 2 * len(one) for one in rounds)
    whites = Counter(white for white, _ in pairs)
    assert all(abs(2 * whites[player] - (count - 1)) <= 1 for player in range(count))


def test_a_gauntlet_plays_each_opening_with_both_colours():
    pairings = [pairing[1:] for pairing in Gauntlet().all_games([1, 2, 3], 4, ["a", "b"])]
    assert sorted(pairings) == sorted((*pair, fen) for pair in ((1, 2), (2, 1), (1, 3), (3, 1)) for fen in "ab")


def test_a_match_estimate():
    estimate = EloEstimate.from_results(won=45, drawn=30, lost=25)
    assert [round(value, 1) for value in (estimate.elo, estimate.low, estimate.high)] == [70.4, 14.2, 130.6]
    assert estimate.likelihood_of_superiority == pytest.approx(0.9916, abs=0.0001)
    assert EloEstimate.from_results(4, 0, 0) == EloEstimate(math.inf, -math.inf, math.inf, pytest.approx(0.97725, 1e-4))
    assert str(EloEstimate.from_results(0, 2, 0)).startswith("Elo difference +0 (95% interval -∞ to +∞)")


def test_a_registered_bot_gets_its_scheduled_role_and_no_outsider(server):
    create(server, "cup", ["ann", "bob"], "--movetime", 250)
    bob, outsider = server.arena("bob"), server.arena("cat")
    assert (bob.role, outsider.role) == ("P2", "P1")
    assert server.sql("SELECT * FROM games") == []
    assert server.arena("ann").role == "P1"
    assert bob.receive() == f"START:{chess.STARTING_FEN},250"


@pytest.mark.slow
@given(st.permutations(["ann", "bob", "cat", "dan", "eve"]), st.integers(1, 3), st.randoms(use_true_random=False))
@settings(max_examples=8)
def test_no_order_of_logins_deadlocks(tmp_path_factory, start, bots, games_each, chooser):
    server = start(data_dir=tmp_path_factory.mktemp("data"))
    create(server, "cup", sorted(bots), "--games", games_each)
    left, connected = Counter(dict.fromkeys(bots, 4 * games_each)), {}
    while left.total():
        in_play = server.sql("SELECT white, black FROM tournament_games WHERE status = 'playing'")
        choices = in_play + [(bot,) for bot in bots if left[bot] and bot not in connected]
        assert choices, "every bot is waiting for another"
        choice = chooser.choice(choices)
        if len(choice) == 1:
            connected[choice[0]] = server.arena(choice[0])
            server.core.store.writer.probe()
        else:
            together(*(lambda bot=bot: finish_game(connected.pop(bot)) for bot in choice))
            left.subtract(choice)
    eventually(lambda: status(server) == "finished")
    server.stop()


def test_as_many_games_run_as_the_bots_allow(server):
    bots = ["ann", "bob", "cat", "dan", "eve", "fay"]
    create(server, "cup", bots)
    assert [client.parsed()[0] for client in [server.arena(bot) for bot in bots]] == ["START"] * 6


def test_bots_do_not_wait_for_an_absent_one_while_they_could_play_each_other(server):
    create(server, "cup", ["ann", "bob", "cat", "dan"], "--games", 1)
    play_next(server, ("bob", "cat"))
    for _ in range(2):
        server.time.advance(6)
        hang_up(server, server.arena("ann"))
        hang_up(server, server.arena("cat"))
    assert play_next(server, ("ann", "cat")) == ["P2", "P1"]


def test_standings_break_ties_by_sonneborn_berger(server):
    create(server, "cup", ["ann", "bob", "cat", "dan"], "--games", 1)
    winners = {"ann bob": "ann", "bob cat": "bob", "bob dan": "bob", "ann cat": "cat", "ann dan": "ann"}
    white_wins = games.uci("e4 f6 d4 g5 Qh5#")
    for white, black in server.sql("SELECT white, black FROM tournament_games ORDER BY pairing"):
        winner = winners.get(" ".join(sorted((white, black))))
        moves = {white: white_wins, black: games.FOOLS_MATE.moves, None: games.STALEMATE.moves}[winner]
        assert play_next(server, (white, black), moves) == ["P1", "P2"]
    assert server.sql("SELECT place, player, points, sonneborn_berger FROM tournament_standings ORDER BY place") == [
        (1, "ann", 2, 2.5),
        (2, "bob", 2, 2),
        (3, "cat", 1.5, 2.25),
        (4, "dan", 0.5, 0.75),
    ]
    assert_report_agrees_with_views(server)
    table = [" ".join(line.split()) for line in server.ok("tournament", "show", "cup").splitlines()]
    assert table[1].endswith("] 6 of 6 games")
    assert table[3:5] == ["# Bot Points SB Played Won Drawn Lost ann bob cat dan", "1 ann 2 2.5 3 2 0 1 x 1 0 1"]
    assert "1 ann 2 2.5 2, 0, 1 x 1 0 1 +120 (-325 to +∞)" in server.web().get("/tournaments/cup").words
    assert server.web().get("/tournaments/cup.pgn").text.count('[Event "cup"]') == 6


def test_two_bots_get_an_elo_difference(server):
    create(server, "cup", ["ann", "bob"])
    play_next(server, ("ann", "bob"))
    play_next(server, ("ann", "bob"), games.STALEMATE.moves)
    verdict = "bob against ann: Elo difference +191 (95% interval -68 to +∞), likelihood of superiority 84.1%"
    assert verdict in server.ok("tournament", "show", "cup", "--follow")
    assert verdict in server.web().get("/tournaments/cup").words


def test_a_no_show_forfeits_after_the_wait_and_is_not_rated(server):
    create(server, "cup", ["ann", "bob", "cat"], "--games", 1, "--wait", 30)
    server.time.advance(1000)
    ann = server.arena("ann")
    server.time.advance(29)
    server.core.arena_runner.advance()
    assert server.sql("SELECT * FROM games") == []
    server.time.advance(1)
    for client in (ann, None):
        client = client or server.arena("ann")
        assert client.parsed()[0] == "START"
        client.ends_with(f"END:{'1-0' if client.role == 'P1' else '0-1'},no-show,,")
    eventually(lambda: status(server) == "finished")
    assert server.sql("SELECT white, black FROM tournament_games WHERE status = 'void'") == [("bob", "cat")]
    assert server.sql("SELECT player, points FROM tournament_standings WHERE place = 1") == [("ann", 2)]
    assert server.sql("SELECT * FROM games WHERE rating_due") == server.sql("SELECT * FROM ratings") == []


def test_a_restart_replays_the_game_it_interrupted(server):
    create(server, "cup", ["ann", "bob"])
    play_next(server, ("ann", "bob"))
    assert [client.parsed()[0] for client in (server.arena("ann"), server.arena("bob"))] == ["START"] * 2
    server.restart()
    assert play_next(server, ("ann", "bob")) == ["P2", "P1"]
    eventually(lambda: status(server) == "finished")
    assert server.sql("SELECT status FROM games ORDER BY id") == [("finished",), ("aborted",), ("finished",)]
    assert server.sql("SELECT played, points FROM tournament_standings") == [(2, 1), (2, 1)]


def test_a_bot_that_was_already_waiting_joins_a_new_tournament(server):
    ann = server.arena("ann")
    create(server, "cup", ["ann", "bob"])
    assert server.arena("outsider").role == "P1"
    assert server.arena("bob").role == "P2"
    assert ann.parsed()[0] == "START"


def test_cancelling_sends_waiting_bots_back_to_the_open_queue(server):
    create(server, "cup", ["ann", "bob"])
    bob = server.arena("bob")
    server.ok("tournament", "cancel", "cup")
    assert bob.rest() == b""
    hang_up(server, bob)
    assert server.arena("bob").role == "P1"
    assert "cancelled" in server.ok("tournament", "list")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["create", "cup", "ann", "bob"], "named cup already"),
        (["create", "new", "ann"], "two or more"),
        (["create", "new", "ann", "ann"], "each named once"),
        (["create", "new", "ann", "nobody"], "no account named nobody"),
        (["create", "new", "ann", "eye"], "a spectator"),
        (["create", "new", "ann", "my_bot"], "only letters, digits and spaces"),
        (["create", "a/b", "ann", "bob"], "slash"),
        (["create", "new", "ann", "bob", "--games", "999999"], "at most 100000"),
        (["create", "new", "ann", "bob", "--openings", "missing.epd"], "no such file"),
        (["show", "new"], "no tournament named new"),
    ],
)
def test_mistakes_are_explained(server, arguments, cause):
    create(server, "cup", ["ann", "bob"])
    server.add_accounts("my_bot")
    server.add_accounts("eye", spectator=True)
    output = server.cli("tournament", *arguments)
    assert output.status == 1
    assert cause in output.err
    assert server.sql("SELECT name FROM tournaments") == [("cup",)]


def test_a_bot_that_is_busy_in_another_game_is_waited_for(start):
    server = start(arena_movetime=1_000_000)
    busy = arena_game(server, ("bob", "cat"))
    create(server, "cup", ["ann", "bob"], "--games", 1, "--wait", 10)
    server.arena("ann")
    server.time.advance(60)
    play(busy, games.FOOLS_MATE.moves, "0-1")
    server.core.arena_runner.advance()
    assert server.sql("SELECT status FROM tournament_games") == [("scheduled",)]
    server.time.advance(10)
    server.core.arena_runner.advance()
    assert server.sql("SELECT termination FROM tournament_games") == [("no_show",)]


def test_a_new_format_is_one_small_class_for_either_kind_of_seating(server, monkeypatch):
    class Ladder(FixedSchedule):
        name, title, kinds = "ladder", "Ladder", (Kind.ARENA, Kind.ROUNDS)

        def cycle(self, players):
            return [[(number, number + 1)] for number in range(1, players)]

    monkeypatch.setitem(SCHEDULES, "ladder", Ladder())
    create(server, "bots", ["ann", "bob", "cat"], "--format", "ladder", "--games", 1)
    create(server, "club", ["dan", "eve", "fay"], "--format", "ladder", "--clock", "3d")
    for number, white in ((1, "dan"), (2, "eve")):
        server.ok("tournament", "start", "club")
        server.ok("tournament", "result", "club", number, white, "1-0")
    pairs = [" ".join(pair) for pair in server.sql("SELECT white, black FROM tournament_games ORDER BY pairing")]
    assert pairs == ["ann bob", "bob cat", "dan eve", "eve fay"]
    assert "Ladder, 3 days a move" in server.web().get("/tournaments/club").words
