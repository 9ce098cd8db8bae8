import pytest

from chesssrv.core.ratings.glicko import Rating
from tests.support import games
from tests.support.seats import ccp_game, correspondence_game, new_game, play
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
