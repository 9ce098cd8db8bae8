import pytest

from chesssrv.core.ratings.glicko import Rating
from tests.support import games
from tests.support.hosts import RELEASED_SCHEMAS, restore
from tests.support.seats import Table, ccp_game, correspondence_game, new_game, play
from tests.support.tools import FIXTURES, eventually


def test_the_worked_example_in_glickmans_paper():
    new = Rating(1500, 200, 0.06).after([(Rating(1400, 30), 1), (Rating(1550, 100), 0), (Rating(1700, 300), 0)])
    assert new.rating == pytest.approx(1464.06, abs=0.01)
    assert new.deviation == pytest.approx(151.52, abs=0.01)
    assert new.volatility == pytest.approx(0.05999, abs=0.00001)


def test_an_upset_raises_volatility():
    assert Rating(1000, 50).after([(Rating(2000, 50), 1)]).volatility > 0.06


def test_games_between_accounts_are_rated_in_order_and_once(server):
    for number, game in enumerate((games.FOOLS_MATE, games.STALEMATE)):
        play(correspondence_game(server, game_id=f"game{number}"), game.moves, game.result)
    server.restart()
    eventually(lambda: server.sql("SELECT count(*) FROM ratings") == [(4,)])
    server.core.ratings.rate_due_games()
    assert server.sql("SELECT round(rating), round(deviation) FROM ratings WHERE number = 1") == [
        (1338, 290),
        (1662, 290),
    ]
    assert server.sql("SELECT * FROM leaderboard") == [("bob", 1577, 260, 2), ("ann", 1423, 260, 2)]


def test_imported_aborted_and_guest_games_are_unrated(server):
    server.ok("import", FIXTURES / "serverdata")
    assert server.android("bob").ask("draw offer") == 0
    play(ccp_game(server), games.FOOLS_MATE.moves, "0-1")
    play(new_game(server, "arena", 2), ["e2e4"])
    server.restart()
    server.core.ratings.rate_due_games()
    assert server.sql("SELECT * FROM ratings") == []


@pytest.mark.parametrize(
    ("terms", "moves", "is_rated"),
    [
        ({}, "", False),
        ({}, "e4", False),
        ({}, "e4 e5", True),
        ({"mode": "casual"}, "e4 e5", False),
        ({"fen": "4k3/4p3/8/8/8/8/4P3/4K3 w - - 0 1"}, "e4 e5", False),
    ],
)
def test_only_a_rated_game_from_the_usual_position_with_two_plies_counts(server, terms, moves, is_rated):
    table = Table(server, **terms)
    table.play(moves)
    table.do("ann", "resign")
    server.core.ratings.rate_due_games()
    assert server.sql("SELECT rated, (SELECT count(*) FROM rating_history) FROM game_list") == [
        (is_rated, 2 * is_rated)
    ]


@pytest.mark.parametrize("protocol", ["classic", "xml", "arena"])
def test_giving_up_before_a_reply_is_unrated_on_every_protocol(server, protocol):
    seats = new_game(server, protocol)
    play(seats, ["e2e4"])
    goodbye = {"classic": "forfeit game", "xml": "<quit />", "arena": "MOVE:resign"}[protocol]
    seats[1].client.send(goodbye)
    eventually(lambda: server.ending()[0] == "1-0")
    assert server.sql("SELECT rated FROM game_list") == [(0,)]


def test_a_deviation_grows_with_each_week_away_and_never_passes_350():
    assert Rating(1500, 200, 0.06).after_absence(1).deviation == pytest.approx(200.2714, abs=0.0001)
    assert Rating(1500, 50, 0.06).after_absence(10_000).deviation == 350
    assert Rating(1500, 350, 0.06).after([(Rating(4000, 350), 0)]).deviation == 350


def test_a_game_after_a_long_absence_is_rated_from_the_grown_deviation(server):
    play(correspondence_game(server, game_id="first"), games.FOOLS_MATE.moves, "0-1")
    server.time.advance(100 * 7 * 24 * 3600)
    server.core.ratings.rate_due_games()
    before = [server.core.ratings.standing(account).rating for account in (1, 2)]
    assert [round(one.deviation) for one in before] == [308, 308]
    play(correspondence_game(server, game_id="second"), games.FOOLS_MATE.moves, "0-1")
    server.core.ratings.rate_due_games()
    assert server.core.ratings.standing(1) == (before[0].after([(before[1], 0)]), 2)


@pytest.mark.parametrize("dump", RELEASED_SCHEMAS, ids=lambda path: path.stem)
def test_the_leaderboard_follows_the_ratings_whatever_changes_them(tmp_path, start, dump):
    restore(tmp_path, dump)
    server = start()

    def play_and_rate():
        play(correspondence_game(server, game_id="new"), games.FOOLS_MATE.moves, "0-1")
        # Otherwise the server could rate it between the two reads below.
        server.core.ratings.rate_due_games()

    changes = [
        server.core.ratings.rate_due_games,
        play_and_rate,
        lambda: server.sql("UPDATE ratings SET rating = 3000 - rating"),
        lambda: server.sql("DELETE FROM ratings WHERE game_id = (SELECT max(id) FROM games)"),
        lambda: server.ok("user", "delete", server.sql("SELECT player FROM leaderboard")[0][0]),
    ]
    for change in changes:
        change()
        shown = [(name, round(one.rating.rating), one.games) for name, one in server.core.ratings.leaderboard(100)]
        assert shown == server.sql("SELECT player, rating, games FROM leaderboard") != []
