from functools import partial

import pytest

from chesssrv.core.timekeeper import give_way
from tests.support import games
from tests.support.seats import clients_of, new_game, play
from tests.support.tools import together

PROTOCOLS = ("classic", "android", "xml", "ccp", "arena")
ANYWHERE = (games.FOOLS_MATE, games.EVERY_SPECIAL_MOVE, games.STALEMATE, games.BARE_KINGS)


def endings_on(protocol):
    if protocol == "arena":
        return (*ANYWHERE, games.THREEFOLD, games.FIFTY_MOVES)
    return (*ANYWHERE, games.FIVEFOLD, games.SEVENTY_FIVE_MOVES)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_special_move_and_ending_is_played_and_stored(server, protocol):
    for number, game in enumerate(endings_on(protocol)):
        play(new_game(server, protocol, number), game.moves, game.result)
        assert server.moves() == game.moves
        assert server.ending() == (game.result, game.termination)
        assert server.sql("SELECT fen FROM games ORDER BY id DESC")[0] == (games.board_after(game.moves).fen(),)
    assert "all is well" in server.ok("check")


@pytest.mark.parametrize("protocol", ["classic", "xml", "ccp", "arena"])
def test_all_of_morphys_games(server, protocol):
    sample = games.sample_games("Morphy_UTF8.pgn")
    assert len(sample) == 211

    def play_and_check(seats, game_id, board):
        moves, outcome = [move.uci() for move in board.move_stack], board.outcome()
        play(seats, moves, outcome and outcome.result())
        assert (server.moves(game_id), server.ending(game_id)[0]) == (moves, board.result())
        assert server.core.records.get(game_id).board.fen() == board.fen()

    tables = [
        (new_game(server, protocol, at), server.newest_game(), one.end().board()) for at, one in enumerate(sample)
    ]
    together(*(partial(play_and_check, *table) for table in tables))
    assert "all is well" in server.ok("check")


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_messages_survive_being_sent_a_byte_at_a_time(server, protocol):
    seats = new_game(server, protocol)
    for client in clients_of(seats):
        client.write = dripping(client.write)
    play(seats, games.FOOLS_MATE.moves, "0-1")
    assert server.ending() == ("0-1", "checkmate")


def dripping(write):
    def drip(data):
        for byte in data:
            write(bytes([byte]))
            give_way()

    return drip
