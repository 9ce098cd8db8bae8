"""A process that drives one UCI engine for the `bot` command, which can then kill both if the engine hangs.

Each line names a method of `_Bridge` and its arguments. The caller keeps the time.
"""

import json
import os
import signal
import sys
from contextlib import suppress

import chess
import chess.engine


class _Bridge:
    def start(self, command: list[str], folder: str | None) -> None:
        self._engine = chess.engine.SimpleEngine.popen_uci(command, timeout=None, cwd=folder)

    def configure(self, options: dict[str, str]) -> None:
        self._engine.configure(options)

    def prepare(self) -> None:
        # python-chess would send this inside the first move of a game, on the bot's clock.
        protocol = self._engine.protocol
        assert isinstance(protocol, chess.engine.UciProtocol)
        protocol.loop.call_soon_threadsafe(protocol.send_line, "ucinewgame")
        protocol.first_game = False
        self._engine.ping()
        self._board: chess.Board | None = None

    def play(self, fen: str, moves: list[str], seconds: float) -> list[str]:
        board = self._board = self._board or chess.Board(fen)
        for uci in moves[len(board.move_stack) :]:
            board.push_uci(uci)
        move = self._engine.play(board, chess.engine.Limit(time=seconds)).move
        if not move:
            raise chess.engine.EngineError(f"it gave no move in {board.fen()}")
        return [move.uci()]


def main() -> None:
    bridge = _Bridge()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        try:
            answer = getattr(bridge, name)(*arguments)
        except (chess.engine.EngineError, OSError) as error:
            answer = str(error) or "it does not answer in UCI"
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    with suppress(OSError):
        main()
    # The bot is gone. This process leads a group of its own, which holds only itself and the engine.
    os.killpg(os.getpid(), signal.SIGKILL)
