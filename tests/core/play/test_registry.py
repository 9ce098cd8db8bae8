import chess
import pytest

from chesssrv import limits
from chesssrv.rules.clock import TimeControl
from tests.support import games
from tests.support.seats import clients_of, correspondence_game, new_game, play
from tests.support.tools import eventually


def test_the_cache_is_bounded_and_an_evicted_game_goes_on(server, monkeypatch):
    monkeypatch.setattr(limits, "CACHED_GAMES", 2)
    tables = [correspondence_game(server, game_id=f"game{number}") for number in range(5)]
    for seats in tables:
        play(seats, games.FOOLS_MATE.moves[:2])
    server.core.games.fen_updater.flush()
    assert len(server.core.games.loaded()) == 2
    for seats in tables:
        play(seats, games.FOOLS_MATE.moves[2:], "0-1")


def test_a_game_that_someone_still_holds_is_never_loaded_twice(server, monkeypatch):
    monkeypatch.setattr(limits, "CACHED_GAMES", 1)
    correspondence_game(server, game_id="held")
    held = server.core.games.get("held")
    correspondence_game(server, game_id="other")
    assert server.core.games.get("held") is held


@pytest.mark.parametrize("protocol", ["classic", "xml", "ccp", "arena"])
def test_a_finished_game_leaves_memory(server, protocol):
    seats = new_game(server, protocol)
    play(seats, games.FOOLS_MATE.moves, "0-1")
    for client in clients_of(seats):
        client.close()
    eventually(lambda: not server.core.games.loaded())


@pytest.mark.expects_errors
def test_a_failing_listener_does_not_keep_others_from_hearing(server, caplog):
    seats = new_game(server, "xml")
    server.core.games.get(server.newest_game()).listeners += (lambda game, event: 1 / 0,)
    play(seats, ["e2e4"])
    assert "ZeroDivisionError" in caplog.text


def test_a_crowd_hears_every_event_in_order(server):
    seats = correspondence_game(server)
    heard = [[] for _ in range(30)]
    for log in heard:
        server.core.games.get("game").spectators.add(
            lambda _, event, log=log: log.append(getattr(event, "move", "end"))
        )
    play(seats, games.FOOLS_MATE.moves, "0-1")
    eventually(lambda: heard == [[*map(chess.Move.from_uci, games.FOOLS_MATE.moves), "end"]] * 30)


@pytest.mark.parametrize(
    ("control", "text"),
    [(TimeControl(300), "300"), (TimeControl(604800, 2), "604800+2"), (TimeControl(0.1, per_move=True), "1/0.1")],
)
def test_time_controls_are_written_as_in_pgn(control, text):
    assert (str(control), TimeControl.parse(text)) == (text, control)
