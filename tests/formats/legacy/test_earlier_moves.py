"""Moves that were set aside when a game went on in a folder are in a view, and on the game's page."""

import pytest

from tests.support.games import uci
from tests.support.original_server import OriginalServer
from tests.support.seats import correspondence_game, play

MOVES = uci("e4 e5 Nf3 Nc6 Bb5 a6 Ba4 Nf6 O-O Be7 Re1 b5 Bb3 d6 c3 O-O h3 Nb8 d4 Nbd7")


@pytest.fixture
def gaps(server, folder):
    """Three plies here, six there, two here, and nine there."""
    seats = correspondence_game(server, "android")
    for order, here, there in ((1, MOVES[:3], MOVES[3:9]), (-1, MOVES[9:11], MOVES[11:])):
        play(seats[::order], here)
        server.ok("export", folder)
        OriginalServer(folder).play("game", there)
        server.ok("import", folder)


def test_the_view_has_a_row_for_each_move(server, gaps):
    assert server.sql("SELECT game, part, ply, move_number, side, uci FROM earlier_game_moves ORDER BY 2, 3") == [
        ("game", 1, 1, 1, "white", "e2e4"),
        ("game", 1, 2, 1, "black", "e7e5"),
        ("game", 1, 3, 2, "white", "g1f3"),
        ("game", 2, 1, 5, "black", "f8e7"),
        ("game", 2, 2, 6, "white", "f1e1"),
    ]


def test_the_page_shows_them_and_outlives_their_damage(server, gaps):
    page = server.web().get("/games/game").text
    assert page.index("Earlier moves") < page.index("1. e4 e5 2. Nf3") < page.index("5... Be7 6. Re1")
    correspondence_game(server, game_id="whole")
    assert "Earlier moves" not in server.web().get("/games/whole").text
    server.sql("UPDATE earlier_moves SET moves = 'a1a8'")
    assert "These moves are damaged" in server.web().get("/games/game").text
