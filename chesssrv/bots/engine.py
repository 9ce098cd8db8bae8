"""A UCI engine as a bot, on the arena or through the Lichess API."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import chess
from gevent import GreenletExit
from gevent.lock import Semaphore

from chesssrv.bots import thinking
from chesssrv.bots.client import GiveUp
from chesssrv.bots.game_state import GameState, MoveHistory
from chesssrv.engines.finding import resolve
from chesssrv.errors import Failure
from chesssrv.workers.children import Child, ChildFailed

START_SECONDS = 120

_HANG_SECONDS = 2


class Engine:
    """Its process is started when needed, and again after any failure."""

    def __init__(
        self,
        command: str,
        options: dict[str, str],
        think: float | None = None,
        *,
        folder: Path | None = None,
        timeout: float = START_SECONDS,
    ) -> None:
        self.failure: Failure | None = None
        """What went wrong in the latest game."""
        self.plays_chess960 = False
        """Known once it has started."""
        self._name = command
        self._command = resolve(command, folder)
        self._options = options
        self._think = think
        self._folder = folder and str(folder)
        self._timeout = timeout
        self._movetime = 1.0
        self._bridge: Child | None = None
        self._is_ready = False
        self._preparing = Semaphore()

    def prepare(self) -> None:
        """Get ready for a game, before any clock runs."""
        with self._preparing:
            if self._is_ready:
                return
            if self._bridge is not None:
                # One that has died since its last move is simply started again.
                with suppress(Failure):
                    self._ask("is not ready", self._timeout, "prepare")
            if self._bridge is None:
                self._start()
            self._is_ready = True

    def start_game(self, movetime: float = 0) -> None:
        """Only `choose` needs the move time."""
        self._movetime, self._is_ready, self.failure = movetime, False, None

    def choose(self, board: chess.Board) -> chess.Move:
        """Choose a move on the arena."""
        history = MoveHistory(board.root().fen(), tuple(move.uci() for move in board.move_stack))
        return self._search(history, thinking.for_move_time(self._movetime, self._think))

    def choose_in(self, state: GameState) -> chess.Move:
        """Choose a move in a game of the API."""
        return self._search(state.history, thinking.for_game(state, self._think))

    def close(self) -> None:
        bridge, self._bridge = self._bridge, None
        if bridge is not None:
            bridge.close()

    def _start(self) -> None:
        self._bridge = Child("chesssrv.engines.bot_child")
        self._ask("did not start", self._timeout, "start", self._command, self._folder)
        self.plays_chess960 = self._ask("did not start", self._timeout, "plays_chess960")
        self._ask("refused an option", self._timeout, "configure", self._options)
        self._ask("did not get ready", self._timeout, "prepare")

    def _search(self, history: MoveHistory, allowance: thinking.Allowance) -> chess.Move:
        question = history.start_fen, history.moves, history.variant, allowance.limit
        try:
            uci = self._ask("failed during a game", allowance.seconds + _HANG_SECONDS, "play", *question)
        except Failure as failure:
            self.failure = failure
            raise GiveUp from None
        return chess.Move.from_uci(uci)

    def _ask(self, complaint: str, seconds: float, method: str, *arguments: object) -> Any:
        assert self._bridge is not None
        try:
            return self._bridge.call(f"bridge.{method}", *arguments, seconds=seconds)
        except ChildFailed as error:
            self.close()
            raise Failure(f"the engine {self._name} {complaint}: {error}") from None
        except GreenletExit:
            # Its late answer would be taken for that to the next question.
            self.close()
            raise
