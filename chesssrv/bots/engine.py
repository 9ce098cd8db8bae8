"""A UCI engine as a bot."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import chess

from chesssrv.bots.client import GiveUp
from chesssrv.engines.finding import resolve
from chesssrv.errors import Failure
from chesssrv.workers.children import Child, ChildFailed

START_SECONDS = 120

_HANG_SECONDS = 2
_SHARE_OF_MOVE_TIME = 0.7
_RESERVE_SECONDS = 0.03


def thinking_time(movetime: float, most: float | None = None) -> float:
    """Return the seconds to think, with room left for the engine's overrun, a busy machine and the network."""
    safe = max(0.001, movetime * _SHARE_OF_MOVE_TIME - _RESERVE_SECONDS)
    return safe if most is None else min(safe, most)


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
        self._name = command
        self._command = resolve(command, folder)
        self._options = options
        self._think = think
        self._folder = folder and str(folder)
        self._timeout = timeout
        self._movetime = 1.0
        self._bridge: Child | None = None
        self._is_ready = False

    def prepare(self) -> None:
        """Get ready for a game, before any clock runs."""
        if self._is_ready:
            return
        if self._bridge is not None:
            # One that has died since its last move is simply started again.
            with suppress(Failure):
                self._ask("is not ready", self._timeout, "prepare")
        if self._bridge is None:
            self._bridge = Child("chesssrv.engines.bot_child")
            self._ask("did not start", self._timeout, "start", self._command, self._folder)
            self._ask("refused an option", self._timeout, "configure", self._options)
            self._ask("did not get ready", self._timeout, "prepare")
        self._is_ready = True

    def start_game(self, movetime: float) -> None:
        self._movetime, self._is_ready, self.failure = movetime, False, None

    def choose(self, board: chess.Board) -> chess.Move:
        question = board.root().fen(), list(map(str, board.move_stack)), thinking_time(self._movetime, self._think)
        try:
            uci = self._ask("failed during a game", self._movetime + _HANG_SECONDS, "play", *question)
        except Failure as failure:
            self.failure = failure
            raise GiveUp from None
        return chess.Move.from_uci(uci)

    def close(self) -> None:
        if self._bridge is not None:
            self._bridge.close()
            self._bridge = None

    def _ask(self, complaint: str, seconds: float, method: str, *arguments: object) -> Any:
        assert self._bridge is not None
        try:
            return self._bridge.call(f"bridge.{method}", *arguments, seconds=seconds)
        except ChildFailed as error:
            self.close()
            raise Failure(f"the engine {self._name} {complaint}: {error}") from None
