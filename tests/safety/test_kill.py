"""kill -9 at seeded random moments, under load on every protocol. `make kill-test` does it 200 times."""

import http.client
import itertools
import json
import os
import random
import signal

import chess
import gevent
import pytest

from tests.support import games
from tests.support.seats import CcpSeat, WebSeat, clients_of, new_game, play
from tests.support.tools import eventually

KILLS = int(os.environ.get("KILLS", "3"))
KILLS_PER_DATABASE = 10
LOAD = ["classic", "android", "xml", "ccp", "arena", "web"] * 2


def seat_players(server, protocol, label):
    if protocol != "web":
        return new_game(server, protocol, label)
    ann, bob = server.web(f"ann{label}"), server.web(f"bob{label}")
    game = ann.new_game()
    bob.join(game)
    return WebSeat(ann, game), WebSeat(bob, game)


def play_until_killed(seats, moves, told):
    """Count each move as soon as either side has heard of it."""
    try:
        for ply, move in enumerate(moves):
            mover, other = seats[ply % 2], seats[1 - ply % 2]
            mover.move(move)
            if not isinstance(mover, CcpSeat):
                told[ply:] = [move]
            other.hear(move)
            told[ply:] = [move]
    except (EOFError, OSError, http.client.HTTPException, json.JSONDecodeError):
        return


@pytest.mark.parametrize("first", range(0, KILLS, KILLS_PER_DATABASE))
def test_every_move_that_anyone_was_told_of_survives(launch, first):
    server = launch()
    for seed in range(first, min(first + KILLS_PER_DATABASE, KILLS)):
        chooser, labels, tables = random.Random(seed), itertools.count(seed * 100), []
        for protocol in LOAD:
            moves = [move.uci() for move in games.random_game(chooser.random(), 300).move_stack[:-1]]
            tables.append((seat_players(server, protocol, next(labels)), moves, [], server.newest_game()))
        players = [gevent.spawn(play_until_killed, *table[:3]) for table in tables]
        target = chooser.randrange(len(LOAD), 40 * len(LOAD))
        eventually(lambda: sum(len(table[2]) for table in tables) >= target)  # noqa: B023
        gevent.sleep(chooser.random() / 100)
        assert server.stop(signal.SIGKILL) == -signal.SIGKILL
        for player in players:
            player.get()
        assert "all is well" in server.ok("check")

        server.start()
        for protocol, (seats, moves, told, game_id) in zip(LOAD, tables, strict=True):
            assert server.moves(game_id) in (told, moves[: len(told) + 1]), (seed, protocol)
            assert server.ending(game_id) == ("*", "interrupted" if protocol in ("ccp", "arena") else None)
            for client in clients_of(seats):
                client.close()
    assert "Traceback" not in server.log()


@pytest.mark.parametrize("signal_number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_the_server_cleanly_within_five_seconds(launch, signal_number):
    server, game_ids = launch(), {}
    for protocol in set(LOAD):
        play(seat_players(server, protocol, protocol), ["e2e4"])
        game_ids[protocol] = server.newest_game()
    assert server.stop(signal_number) == 0
    board = chess.Board()
    board.push_uci("e2e4")
    for protocol, game_id in game_ids.items():
        status = "aborted" if protocol in ("ccp", "arena") else "playing"
        assert server.sql("SELECT status, fen FROM games WHERE public_id = ?", game_id) == [(status, board.fen())]
    assert "Traceback" not in server.log()
    assert not server.path.with_name("chess.db-wal").exists()


def test_it_stops_in_time_even_while_the_database_is_locked(launch):
    server = launch()
    classic, arena = new_game(server, "classic"), new_game(server, "arena")
    with server.write_locked():
        classic[0].client.send("move game 1,4->3,4")
        arena[0].client.send("MOVE:e2e4")
        eventually(lambda: "chesssrv_database_stalled 1" in server.web().get("/metrics").text)
        assert server.stop() == 0
    assert (classic[0].client.integer(), arena[1].client.rest()) == (-1, b"")
    server.start()
    assert (server.moves("game"), server.ending()) == ([], ("*", "interrupted"))
    assert "Traceback" not in server.log()
