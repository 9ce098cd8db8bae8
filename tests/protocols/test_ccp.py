import chess
import pytest

from tests.support import games
from tests.support.seats import CcpSeat, ccp_game, clients_of, play, waiting_ccp
from tests.support.tools import eventually


@pytest.fixture
def voting(server):
    seats = ccp_game(server)
    play(seats, games.FOOLS_MATE.moves)
    return seats


def test_a_client_that_left_while_waiting_is_never_paired(server):
    waiting_ccp(server).close()
    server.ccp().close()
    play(ccp_game(server), ["e2e4"])
    assert server.sql("SELECT white_name, black_name, white_account_id FROM games") == [
        ("guest-white", "guest-black", None)
    ]


def test_errors_go_to_the_sender_alone_and_change_nothing(server):
    assert server.ccp().ask("MOVE 4 1 4 3") == "ERROR 1"
    server.restart()
    white, black = clients_of(ccp_game(server))
    errors = {
        1: ["HELLO", "move 4 1 4 3", "COLOR WHITE", "REPLAY Yes", "PROMOTION 4 0 7", "M" * 2000],
        2: ["MOVE", "MOVE 4 1 4", "MOVE 4 1 4 3 1"],
        3: ["MOVE 4 1 4 4", "MOVE 4 1 4 8", "MOVE -1 1 4 3", "MOVE e 2 e 4", "MOVE 4 4 4 5", "MOVE 0 0 0 0"],
        6: ["MOVE 4 6 4 4"],
    }
    for code, lines in errors.items():
        assert [white.ask(line) for line in lines] == [f"ERROR {code}"] * len(lines)
    assert black.ask("MOVE 4 6 4 4") == "ERROR 1"
    assert server.moves() == []


def test_a_promotion_takes_two_messages(server):
    seats = ccp_game(server)
    white, black = clients_of(seats)
    play(seats, games.BEFORE_PROMOTION)
    white.send("MOVE 1 6 1 7")
    assert black.line() == "MOVE 1 6 1 7"
    for line, code in (("0 1 7", 4), ("5 1 7", 4), ("Q 1 7", 4), ("4 0 7", 4), ("4 1 8", 3), ("4 1", 2)):
        assert white.ask(f"PROMOTION {line}") == f"ERROR {code}"
    assert [white.ask("MOVE 4 1 4 3"), black.ask("MOVE 4 6 4 4"), black.ask("PROMOTION 4 1 7")] == ["ERROR 1"] * 3
    white.send("PROMOTION 2 1 7")
    assert black.line() == "PROMOTION 2 1 7"
    assert server.moves()[-1] == "b7b8n"


def test_two_yes_votes_start_a_new_game_with_the_same_colours(server, voting):
    white, black = clients_of(voting)
    assert [white.ask("REPLAY yes"), white.ask("MOVE 0 1 0 2")] == ["ERROR 5", "ERROR 1"]
    white.send("REPLAY Yes")
    assert white.ask("REPLAY Yes") == "ERROR 1"
    assert [black.ask("REPLAY Yes"), white.line()] == ["REPLAY Yes"] * 2
    server.time.advance(1000)
    play(voting, games.STALEMATE.moves, "1/2-1/2")
    assert server.sql("SELECT termination FROM games") == [("checkmate",), ("stalemate",)]


def test_a_no_is_announced_once_both_have_voted(voting):
    white, black = clients_of(voting)
    white.send("REPLAY No")
    white.has_heard_nothing()
    black.send("REPLAY Yes")
    assert [white.rest(), black.rest()] == [b"REPLAY No\n"] * 2


def test_the_vote_ends_when_one_leaves(server, voting):
    voting[0].client.close()
    assert voting[1].client.rest() == b"REPLAY No\n"
    assert server.ending() == ("0-1", "checkmate")


def test_the_vote_ends_after_two_minutes(server, voting):
    server.time.advance(119)
    voting[0].client.has_heard_nothing()
    server.time.advance(1)
    assert [client.rest() for client in clients_of(voting)] == [b"REPLAY No\n"] * 2


@pytest.mark.parametrize(("leaver", "result"), [(0, "0-1"), (1, "1-0")])
def test_whoever_leaves_loses_and_the_other_is_closed(server, leaver, result):
    clients = clients_of(ccp_game(server))
    clients[leaver].close()
    assert clients[1 - leaver].rest() == b""
    assert server.ending() == (result, "abandonment")


def test_clients_beyond_the_cap_wait_for_a_place(start):
    server = start(ccp_max_games=1)
    first = ccp_game(server)
    third, fourth = server.ccp(), server.ccp()
    play(first, ["e2e4", "e7e5"])
    assert server.connections() == 2
    for client in clients_of(first):
        client.close()
    play((CcpSeat(third, chess.WHITE), CcpSeat(fourth, chess.BLACK)), ["d2d4"])
    eventually(lambda: server.connections() == 2)
