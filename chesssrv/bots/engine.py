"""A UCI engine as a bot."""

from collections.abc import Iterator
from contextlib import contextmanager

import chess
import chess.engine

from chesssrv.engines.command import resolve
from chesssrv.failure import Failure

_SHARE_OF_MOVE_TIME = 0.7
_RESERVE_SECONDS = 0.03


def thinking_time(movetime: float, most: float | None = None) -> float:
    """Seconds to think, with room left for the engine's overrun, a busy machine and the network."""
    safe = max(0.001, movetime * _SHARE_OF_MOVE_TIME - _RESERVE_SECONDS)
    return safe if most is None else min(safe, most)


class Engine:
    def __init__(self, command: str, options: dict[str, str], think: float | None = None) -> None:
        self._command = command
        self._think = think
        self._limit = chess.engine.Limit(time=thinking_time(1, think))
        self._games = 0
        with self._explaining("did not start"):
            self._process = chess.engine.SimpleEngine.popen_uci(resolve(command))
        try:
            with self._explaining("refused an option"):
                self._process.configure(options)
                self._process.ping()
        except Failure:
            self.close()
            raise

    def start_game(self, movetime: float) -> None:
        self._games += 1
        self._limit = chess.engine.Limit(time=thinking_time(movetime, self._think))

    def choose(self, board: chess.Board) -> chess.Move:
        with self._explaining("failed during a game"):
            move = self._process.play(board, self._limit, game=self._games).move
        if move is None:
            raise Failure(f"the engine {self._command} gave no move in {board.fen()}")
        return move

    def close(self) -> None:
        self._process.close()

    @contextmanager
    def _explaining(self, what: str) -> Iterator[None]:
        try:
            yield
        except TimeoutError:
            raise Failure(f"the engine {self._command} {what}: it does not answer in UCI") from None
        except (chess.engine.EngineError, OSError) as error:
            raise Failure(f"the engine {self._command} {what}: {error}") from None
