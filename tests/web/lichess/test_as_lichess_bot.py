import gevent
import pytest

from tests.support import games
from tests.support.lichess_bot import LichessBot
from tests.support.tools import eventually

BLITZ = {"kind": "challenge", "opponent": "dice", "clock": "timed", "minutes": 3}


@pytest.fixture
def bot(server, cooperative_requests):
    server.ok("user", "add", "Dice", "--bot", stdin="pw\n")
    url, token = f"http://127.0.0.1:{server.ports['web']}", server.ok("user", "token", "Dice").strip()
    bot = LichessBot(url, token, games.FOOLS_MATE.moves)
    bot.start()
    eventually(server.core.presence.programs)
    yield bot
    bot.greenlets.kill()


def test_it_plays_several_games_at_once_declines_and_agrees_to_a_draw(server, bot):
    ann = server.web("ann")
    won, drawn, _ = (ann.new_game(**BLITZ | terms) for terms in ({}, {}, {"minutes": 30}))
    eventually(lambda: server.sql("SELECT status FROM games") == [("playing",)] * 2)
    assert [ann.act(game, "move", "f3") for game in (won, drawn)] == [None, None]
    eventually(lambda: len(server.moves(won) + server.moves(drawn)) == 4)
    assert [ann.act(won, "move", "g4"), ann.act(drawn, "offer")] == [None, None]
    eventually(lambda: bot.endings)
    bot.moves = [*bot.moves[:3], "d7d6"]
    assert ann.act(drawn, "move", "g4") is None
    eventually(lambda: bot.endings == [("mate", "black"), ("draw", None)])
    assert (server.moves(drawn)[-1], server.ending(drawn)) == ("d7d6", ("1/2-1/2", "agreement"))
    assert "Dice Good luck!" in ann.get(f"/games/{won}").words


def test_a_move_that_times_out_and_comes_again_is_made_once(server, bot):
    ann = server.web("ann")
    game = ann.new_game(**BLITZ)
    eventually(lambda: server.sql("SELECT status FROM games") == [("playing",)])
    assert ann.act(game, "move", "f3") is None
    in_memory = server.core.games.get(game)
    eventually(lambda: len(in_memory.position.moves) == 2)
    with server.write_locked():
        replies = [gevent.spawn(ann.act, game, "move", "g4")]
        eventually(in_memory.lock.locked)
        replies.append(gevent.spawn(bot.request, "POST", f"/api/bot/game/{game}/move/d8h4"))
        eventually(lambda: bot.repeats)
    assert [reply.get() for reply in replies] == [None, {"ok": True}]
    eventually(lambda: bot.endings == [("mate", "black")])
    assert server.moves() == games.FOOLS_MATE.moves
