"""Mistakes that other chess servers make."""

import chess
import pytest

from chesssrv.rules.seat import BROWSER_ABILITIES, Ability, Client
from chesssrv.rules.terms import Terms
from tests.support import games
from tests.support.seats import arena_game, clients_of, correspondence_game, new_game, play, xml_game

CASTLING_READY = games.uci("e4 e5 Nf3 Nf6 Be2 Be7")


def arena_game_from(server, tmp_path, fen):
    openings = tmp_path / "opening.epd"
    openings.write_text(fen)
    server.add_accounts("ann", "bob")
    server.ok("tournament", "create", "test", "ann", "bob", "--openings", openings)
    white, black = server.arena("ann"), server.arena("bob")
    assert white.receive() == black.receive() == f"START:{chess.Board(fen).fen()},1000"
    return white, black


def test_a_bare_king_does_not_win_on_time(server):
    seats = xml_game(server)
    play(seats, games.BARE_KINGS.moves[:-2])
    server.time.advance(300)
    seats[0].learn_end("1/2-1/2")
    assert server.ending() == ("1/2-1/2", "timeout")


def test_a_lone_pawn_does_win_on_time(server):
    seats = xml_game(server)
    play(seats, games.BARE_KINGS.moves[:-1])
    server.time.advance(300)
    seats[0].learn_end("0-1")


@pytest.mark.parametrize(("rook_file", "plies_to_threefold"), [("4r2k", 9), ("r6k", 10)])
def test_a_pinned_en_passant_capture_does_not_make_a_position_different(
    server, tmp_path, rook_file, plies_to_threefold
):
    fen = f"{rook_file}/3p4/8/4P3/8/8/8/1N2K3 b - - 0 1"
    white, black = arena_game_from(server, tmp_path, fen)
    moves = games.uci("d5 Na3 Kg8 Nb1 Kh8 Na3 Kg8 Nb1 Kh8 Na3", fen)[:plies_to_threefold]
    kinds = []
    for ply, move in enumerate(moves):
        (white if ply % 2 else black).send(f"MOVE:{move}")
        kinds.append(white.parsed()[0])
    assert kinds == ["NEXT"] * (plies_to_threefold - 1) + ["END"]
    assert server.ending() == ("1/2-1/2", "threefold_repetition")


@pytest.mark.parametrize("game", [games.THREEFOLD, games.FIFTY_MOVES], ids=["threefold", "fifty moves"])
def test_a_draw_can_be_claimed_once_it_is_there_and_not_a_move_early(server, game):
    seats = xml_game(server)
    ann, bob = clients_of(seats)
    play(seats, game.moves[:-1])
    bob.do("ann", "<drawask />")
    ann.hears("bob", "<drawask />")
    play(seats[::-1], game.moves[-1:])
    ann.do("bob", "<drawask />")
    bob.hears("ann", "<draw />")
    assert server.ending() == (game.result, game.termination)


def test_repetitions_are_remembered_across_a_restart(server):
    play(correspondence_game(server), games.THREEFOLD.moves)
    server.restart()
    assert server.classic("ann").ask("draw game") == 0
    assert server.ending() == ("1/2-1/2", "threefold_repetition")


def test_fifty_plies_are_not_fifty_moves(server):
    play(arena_game(server), games.FIFTY_MOVES.moves[:-1])
    assert server.ending() == ("*", None)


@pytest.mark.parametrize("quiet_plies", [99, 149])
def test_mate_comes_before_the_move_count(server, quiet_plies):
    server.add_accounts("ann", "bob")
    client = Client("test", BROWSER_ABILITIES | ({Ability.AUTOMATIC_DRAW} if quiet_plies == 99 else set()))
    white, black = (server.core.accounts.get(name).seat(client) for name in ("ann", "bob"))
    game = server.core.games.start(Terms(white, black, start_fen=f"7k/8/6K1/8/8/8/8/R7 w - - {quiet_plies} 90"))
    server.classic("ann").move(game.id, "a1a8")
    assert server.ending() == ("1-0", "checkmate")


def test_a_null_move_is_refused_everywhere(server):
    assert correspondence_game(server)[0].client.ask("move game 0,0->0,0") == 1
    assert "not legal" in xml_game(server)[0].client.refused("bob", '<move from="a1" to="a1" />')
    browser = server.web("ann")
    assert [browser.act("game", "move", text) for text in ("0000", "--", "Z0")] == ["That move is not legal."] * 3
    assert arena_game(server)[0].client.ask("MOVE:0000").startswith("INVALID")
    assert server.sql("SELECT * FROM moves") == []


@pytest.mark.parametrize("protocol", ["classic", "xml", "ccp", "arena"])
def test_a_rooks_move_from_the_kings_square_is_not_castling(server, protocol):
    moves = games.uci("e4 e5 d3 d6 Be3 Be6 Nc3 Nc6 Qd2 Qd7 Ke2 Ke7 Re1 Re8 Ra1 Ra8 Re1 Re8 Rc1 Rc8")
    assert {"e1a1", "e8a8", "e1c1", "e8c8"} <= set(moves)
    play(new_game(server, protocol), moves)
    assert server.core.archive.get(server.newest_game()).board.fen() == games.board_after(moves).fen()


def test_castling_sent_as_king_takes_rook_is_relayed_and_stored_as_the_kings_move(server):
    xml, arena = xml_game(server), arena_game(server)
    for seats in (xml, arena):
        play(seats, CASTLING_READY)
    xml[0].move("e1h1")
    xml[1].hear("e1g1")
    assert arena[0].client.ask("MOVE:e1h1") == "NEXT:e1g1,"
    assert server.sql("SELECT uci FROM moves WHERE ply = 7") == [("e1g1",), ("e1g1",)]


def test_where_castling_is_defined_as_two_squares_king_takes_rook_is_illegal(server):
    classic, ccp = correspondence_game(server), new_game(server, "ccp")
    for seats in (classic, ccp):
        play(seats, CASTLING_READY)
    assert classic[0].client.step("game", "e1h1") == 1
    assert ccp[0].client.ask("MOVE 4 0 7 0") == "ERROR 3"


def test_a_draw_offer_lapses_after_two_days(server):
    ann, bob = clients_of(correspondence_game(server, "android"))
    assert ann.ask("draw game") == 0
    server.time.advance(2 * 24 * 3600 - 1)
    assert bob.record("game")[8] == 1
    server.time.advance(1)
    assert (bob.record("game")[8], bob.ask("draw game")) == (0, 5)
    ann.move("game", "e2e4")
