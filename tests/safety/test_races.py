"""The write lock holds each race open until all its runners are in it."""

import gevent
import pytest
from gevent.event import Event

from tests.support.seats import Table, clients_of, correspondence_game, xml_game
from tests.support.tools import PATIENCE, eventually


def race(server, *runners, meanwhile=lambda: None):
    with server.write_locked():
        greenlets = [gevent.spawn(runner) for runner in runners]
        eventually(server.core.store.writer.is_stalled)
        meanwhile()
    return [greenlet.get() for greenlet in greenlets]


def test_two_joins(server):
    ann, bob, cat = (server.classic(name) for name in ("ann", "bob", "cat"))
    assert ann.ask("creategame game") == 0
    codes = race(server, lambda: bob.ask("joingame game"), lambda: cat.ask("joingame game"))
    assert sorted(codes) == [0, 2]
    assert server.sql("SELECT black FROM game_list") == [(("bob", "cat")[codes.index(0)],)]


def test_two_moves_from_one_accounts_two_connections(server):
    first, second = correspondence_game(server)[0].client, server.classic("ann")
    codes = race(server, lambda: first.step("game", "e2e4"), lambda: second.step("game", "d2d4"))
    assert sorted(codes) == [0, 2]
    assert server.moves() == [("e2e4", "d2d4")[codes.index(0)]]


def test_two_signups_of_one_name(server):
    first, second = server.classic(), server.classic()
    codes = race(server, lambda: first.ask("create ann first"), lambda: second.ask("create ann second"))
    assert sorted(codes) == [0, 1]
    server.xml().log_in("ann", ("first", "second")[codes.index(0)])


def test_two_games_with_one_id(server):
    ann, bob = server.classic("ann"), server.classic("bob")
    assert sorted(race(server, lambda: ann.ask("creategame game"), lambda: bob.ask("creategame game"))) == [0, 1]


def test_two_users_who_invite_each_other(server):
    ann, bob = server.xml("ann"), server.xml("bob")
    invite = '<create timers="60" />'
    replies = race(server, lambda: ann.chess("bob", invite).tag, lambda: bob.chess("ann", invite).tag)
    assert sorted(replies) == ["ack", "nack"]
    assert server.sql("SELECT count(*) FROM games") == [(1,)]


def test_a_move_received_in_time_beats_the_flag_that_falls_during_its_commit(server):
    ann, _ = clients_of(xml_game(server))
    server.time.advance(299.9)
    move = '<move from="e2" to="e4" />'
    (reply,) = race(server, lambda: ann.chess("bob", move).tag, meanwhile=lambda: gevent.spawn(server.time.advance, 1))
    assert (reply, server.moves(), server.ending()) == ("ack", ["e2e4"], ("*", None))


@pytest.mark.parametrize("command", ['<move from="e2" to="e4" />', "<drawask />"])
def test_a_late_action_loses_to_the_flag_even_before_its_timer_fires(server, command):
    ann, bob = clients_of(xml_game(server))
    server.time.jump(300.1)
    assert ann.refused("bob", command) == "The game is over."
    server.time.advance(1)
    bob.hears("ann", '<end winner="black" />')
    bob.has_heard_nothing()
    assert (server.moves(), server.ending()) == ([], ("0-1", "timeout"))


def test_a_typed_move_is_read_in_the_position_that_it_is_made_in(server):
    table = Table(server)
    white, black = table.browsers["ann"], table.browsers["bob"]
    game, waiting = server.core.games.get(table.id), Event()

    def await_commit(wait=game.await_commit):
        waiting.set()
        wait()

    with server.write_locked():
        first = gevent.spawn(white.act, table.id, "move", "e4")
        eventually(game.lock.locked)
        game.await_commit = await_commit
        second = gevent.spawn(black.act, table.id, "move", "e5")
        assert waiting.wait(PATIENCE)
    assert (first.get(), second.get(), server.moves()) == (None, None, ["e2e4", "e7e5"])
