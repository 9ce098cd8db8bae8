from functools import partial

import pytest

from chesssrv.workers.pacing import yield_to_loop
from tests.support import games
from tests.support.originals import XML_FRAMINGS
from tests.support.seats import clients_of, invite, new_game, original_game, play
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


@pytest.mark.parametrize("protocol", ["android", "ccp", "xml"])
def test_the_original_programs_play_to_every_ending(start, protocol):
    server = start(xml_legacy_client=True)
    for number, game in enumerate((*endings_on(protocol), games.KING_AND_BISHOP)):
        play(original_game(server, protocol, number), game.moves, game.result)
        assert (server.moves(), server.ending()) == (game.moves, (game.result, game.termination))


@pytest.mark.parametrize("framing", XML_FRAMINGS)
def test_an_xml_game_in_each_framing(server, framing):
    ann, bob = (server.xml(name, framing=XML_FRAMINGS[framing]) for name in ("ann", "bob"))
    play(invite(ann, bob), games.EVERY_SPECIAL_MOVE.moves, "0-1")


@pytest.mark.slow
@pytest.mark.parametrize("client", ["classic", "arena", "android", "ccp", *XML_FRAMINGS])
def test_all_of_morphys_games_with_the_export_folder_kept_current(start, tmp_path, client):
    sample = games.sample_games("Morphy_UTF8.pgn")
    assert len(sample) == 211
    play_all_at_once(start, tmp_path, client, [game.end().board() for game in sample])


def test_several_games_at_once_with_the_export_folder_kept_current(start, tmp_path):
    play_all_at_once(start, tmp_path, "android", [games.random_game(seed, 40) for seed in range(8)])


def play_all_at_once(start, tmp_path, client, boards):
    server = start(export_dir=tmp_path / "out", xml_legacy_client=True)

    def seat_players(label):
        if client in XML_FRAMINGS:
            return original_game(server, "xml", label, framing=XML_FRAMINGS[client])
        return (new_game if client in ("classic", "arena") else original_game)(server, client, label)

    def play_and_check(seats, game_id, board):
        moves, outcome = [move.uci() for move in board.move_stack], board.outcome()
        play(seats, moves, outcome and outcome.result())
        assert (server.moves(game_id), server.ending(game_id)[0]) == (moves, board.result())
        assert server.core.archive.get(game_id).board.fen() == board.fen()

    tables = [(seat_players(at), server.newest_game(), board) for at, board in enumerate(boards)]
    together(*(partial(play_and_check, *table) for table in tables))
    server.await_export(tmp_path / "out")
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
            yield_to_loop()

    return drip
