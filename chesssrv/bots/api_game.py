"""Plays one game through the Lichess API.

The API cannot say which position a move is for. So a position gets one choice of move, which is sent only while the
stream still shows that position. If a request fails, that same move is sent again, which the server takes as a repeat.
"""

import logging

import chess
import gevent

from chesssrv.bots.api_client import ApiClient, Refused, Unreachable
from chesssrv.bots.client import GiveUp
from chesssrv.bots.game_state import GameState, MoveHistory
from chesssrv.bots.game_stream import GameStream
from chesssrv.bots.players import Player
from chesssrv.bots.reconnecting import growing_pauses

log = logging.getLogger(__name__)


class ApiGame:
    def __init__(self, client: ApiClient, game_id: str, stream: GameStream, player: Player) -> None:
        self._client = client
        self._game_id = game_id
        self._stream = stream
        self._player = player
        self._has_given_up = False
        self._chosen_for: MoveHistory | None = None
        self._chosen = chess.Move.null()
        self._is_sent = False
        self._pauses = growing_pauses()

    def play(self) -> GameState:
        """Play to the end, and return the last state."""
        while not (state := self._stream.current()).is_over:
            if state.history != self._chosen_for:
                self._chosen_for, self._is_sent = None, False
            if self._has_given_up:
                self._send(state, "resign")
            elif state.is_own_turn and self._chosen_for is None:
                self._think(state)
            elif state.is_own_turn and not self._is_sent:
                self._is_sent = self._send(state, f"move/{self._chosen.uci()}")
            elif offer := state.opponents_offer():
                self._send(state, f"{offer}/no")
            else:
                self._stream.await_change(state)
        return state

    def _think(self, state: GameState) -> None:
        """Choose a move, unless the game ends first."""
        thinking = gevent.spawn(lambda: self._choose(state))
        try:
            gevent.wait([thinking, self._stream.reader], count=1)
            # After its flag has fallen, the engine's own time limit tells a slow engine from one that hangs.
            if thinking.ready() or self._stream.current().is_out_of_time:
                thinking.get()
        finally:
            thinking.kill()

    def _choose(self, state: GameState) -> None:
        try:
            self._chosen = self._player.choose_in(state)
            self._chosen_for = state.history
        except GiveUp:
            self._has_given_up = True

    def _send(self, state: GameState, action: str) -> bool:
        """Send an action, and wait to see what has come of it. Return whether the server took it."""
        try:
            self._client.post(f"/api/bot/game/{self._game_id}/{action}")
        except (Unreachable, Refused) as error:
            # Usually the game has just ended or the server has gone, and the stream is about to show that.
            if not self._stream.await_change(state, next(self._pauses)):
                log.warning("game %s: %s: %s; trying again", self._game_id, action, error)
            return False
        self._pauses = growing_pauses()
        self._stream.await_change(state)
        return True
