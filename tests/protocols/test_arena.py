import chess
import pytest

from tests.support import games
from tests.support.seats import arena_game, clients_of, hang_up, play


@pytest.fixture
def players(server):
    return clients_of(arena_game(server))


def spectator(server, name="eye"):
    server.add_accounts(name, spectator=True)
    client = server.arena(name)
    assert client.role == "Spectator"
    return client


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("nobody,pw", "Bad username"),
        (",pw", "Bad username"),
        (" ann,ann-pw", "Bad username"),
        ("under_score,under_score-pw", "Bad username"),
        ("ann,wrong", "Incorrect password"),
        ("ann,ann-pw", "User already logged in"),
    ],
)
def test_login_failures(server, arguments, reason):
    server.add_accounts("under_score")
    server.arena("ann")
    client = server.arena()
    client.send(f"LOGIN:{arguments}")
    client.ends_with(f"LOGIN/FAILURE:{reason}")


def test_arguments_are_real_csv(server):
    server.ok("user", "add", "Deep Pawn", stdin='a,"b"\n')
    assert server.arena().ask('LOGIN:"Deep Pawn","a,""b"""') == "LOGIN/SUCCESS:P1"


@pytest.mark.parametrize(
    "body", ["MOVE:e2e4", "LOGIN:ann", "LOGIN", "", 'LOGIN:"ann,pw', "LOGIN:a,b\nc,d", b"LOGIN:\xff,x"]
)
def test_anything_but_a_login_is_invalid_at_first(server, body):
    client = server.arena()
    client.send(body)
    assert client.parsed()[0] == "INVALID"
    assert client.rest() == b""


def test_a_long_message_is_refused_at_its_prefix(server):
    client = server.arena()
    client.write((511).to_bytes(2))
    client.ends_with("INVALID:A message has at most 510 bytes.")


def test_a_whole_exchange(server):
    white, black = server.arena("ann"), server.arena("bob")
    assert [white.receive(), black.receive()] == [f"START:{chess.STARTING_FEN},5000"] * 2
    for mover, move, told in ((white, "f2f3", "f2f3,"), (black, "e7e5", ",e7e5"), (white, "g2g4", "g2g4,")):
        mover.send(f"MOVE:{move}")
        assert [white.receive(), black.receive()] == [f"NEXT:{told}"] * 2
    black.send("MOVE:d8h4")
    white.ends_with("END:0-1,checkmate,,d8h4")
    assert server.arena("bob").role == "P1"


def test_the_promotion_letter_may_be_a_capital(server):
    seats = arena_game(server)
    play(seats, games.BEFORE_PROMOTION)
    assert seats[0].client.ask("MOVE:b7b8Q") == "NEXT:b7b8q,"


@pytest.mark.parametrize("body", ["MOVE:e2e5", "MOVE:0000", "MOVE:", "MOVE:e4", "MOVE:Q@e4", "MOVE:e2e4,x", "x" * 510])
def test_a_bad_move_loses(server, players, body):
    white, black = players
    white.send(body)
    assert white.parsed()[0] == "INVALID"
    assert server.ending() == ("0-1", "infraction")
    assert white.rest() == b""
    black.ends_with("END:0-1,rules infraction,,")


@pytest.mark.parametrize(
    ("body", "answer"),
    [("MOVE:e7e5", "INVALID:It is not your turn."), ("LOGIN:bob,bob-pw", "LOGIN/FAILURE:Client already logged in")],
)
def test_a_move_out_of_turn_or_a_second_login_loses(players, body, answer):
    white, black = players
    black.send(body)
    black.ends_with(answer)
    white.ends_with("END:1-0,rules infraction,,")


def test_leaving_loses(players):
    players[0].close()
    players[1].ends_with("END:0-1,abandonment,,")


def test_a_bot_that_left_while_waiting_is_not_paired(server):
    hang_up(server, server.arena("cat"))
    play(arena_game(server), ["e2e4"])


def test_each_move_has_the_move_time_and_the_margin(start):
    server = start(arena_movetime=1000, arena_margin=200)
    seats = arena_game(server)
    for ply, move in enumerate(games.SHUFFLE):
        server.time.advance(1.19)
        play(seats[::-1] if ply % 2 else seats, [move])
    server.time.advance(1.21)
    for client in clients_of(seats):
        client.ends_with("END:0-1,timeout,,")


def test_spectators_watch_the_newest_game_or_else_the_next(server):
    early = spectator(server, "early")
    first = arena_game(server)
    second = arena_game(server, ("cat", "dan"))
    play(second, ["f2f3", "e7e5"])
    late = spectator(server, "late")
    play(first, ["d2d4"])
    play(second, ["g2g4", "d8h4"], "0-1")
    assert [early.receive(), early.receive()] == [f"START:{chess.STARTING_FEN},5000", "NEXT:d2d4,"]
    assert late.receive() == f"START:{games.board_after(['f2f3', 'e7e5']).fen()},5000"
    assert late.receive() == "NEXT:g2g4,"
    late.ends_with("END:0-1,checkmate,,d8h4")
    assert spectator(server, "late").receive() == f"START:{games.board_after(['d2d4']).fen()},5000"


def test_a_spectator_that_moves_is_dropped_and_the_game_goes_on(server):
    seats = arena_game(server)
    eye = spectator(server)
    eye.receive()
    eye.send("MOVE:e2e4")
    eye.ends_with("INVALID:A spectator cannot move.")
    play(seats, games.FOOLS_MATE.moves, "0-1")
