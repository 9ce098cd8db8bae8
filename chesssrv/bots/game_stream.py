"""Keeps one game's state current from its stream, across lost connections."""

import logging

import gevent
from gevent.event import Event

from chesssrv.bots.api_client import ApiClient, Json, Unreachable
from chesssrv.bots.game_state import GameState
from chesssrv.bots.reconnecting import growing_pauses

log = logging.getLogger(__name__)


class GameStream:
    """It reads in a greenlet of its own, so that the state is current even after a long think."""

    def __init__(self, client: ApiClient, game_id: str, account_id: str, connected: Event) -> None:
        """`connected` is set while the server is known to be up."""
        self._client = client
        self._game_id = game_id
        self._account_id = account_id
        self._connected = connected
        self._state: GameState | None = None
        """None while the stream is down, since the game may have gone on."""
        self._error: Exception | None = None
        self._changed = Event()
        self.reader: gevent.Greenlet[[], None] = gevent.spawn(self._read_until_over)
        """It ends when the game does, or can no longer be followed."""

    def current(self) -> GameState:
        """Return the game's state, waiting while it is unknown. Raises whatever has stopped the stream for good."""
        while self._state is None:
            if self._error is not None:
                raise self._error
            self._changed.clear()
            self._changed.wait()
        return self._state

    def await_change(self, state: GameState, seconds: float | None = None) -> bool:
        """Wait until this state is no longer the current one. Return whether that came about in time."""
        if self._state is state:
            self._changed.clear()
            self._changed.wait(seconds)
        return self._state is not state

    def close(self) -> None:
        self.reader.kill()

    def _read_until_over(self) -> None:
        pauses = growing_pauses()
        while True:
            self._connected.wait()
            try:
                self._read()
                return
            except Unreachable as error:
                log.debug("game %s: %s", self._game_id, error)
                if self._state is not None:
                    pauses = growing_pauses()
                self._publish(None)
            except Exception as error:
                self._error = error
                self._publish(None)
                return
            gevent.sleep(next(pauses))

    def _read(self) -> None:
        full: Json = {}
        with self._client.stream(f"/api/bot/game/stream/{self._game_id}") as stream:
            for news in stream:
                if news["type"] == "gameFull":
                    full = news
                    state = GameState(self._account_id, full, full["state"])
                elif news["type"] == "gameState":
                    state = GameState(self._account_id, full, news)
                else:
                    continue
                self._publish(state)
                if state.is_over:
                    return

    def _publish(self, state: GameState | None) -> None:
        self._state = state
        self._changed.set()
