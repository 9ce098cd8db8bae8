"""What drives one UCI engine for the `bot` command. It runs in a child, so that both can be killed if the engine hangs.

The caller keeps the time.
"""

import chess
import chess.engine

from chesssrv.engines.uci_errors import explaining_engine_errors
from chesssrv.rules.board import make_board


class _Bridge:
    @explaining_engine_errors()
    def start(self, command: list[str], folder: str | None) -> None:
        self._engine = chess.engine.SimpleEngine.popen_uci(command, timeout=None, cwd=folder)

    @explaining_engine_errors()
    def configure(self, options: dict[str, str]) -> None:
        self._engine.configure(options)

    @explaining_engine_errors()
    def prepare(self) -> None:
        # python-chess would send this inside the first move of a game, on the bot's clock.
        protocol = self._engine.protocol
        assert isinstance(protocol, chess.engine.UciProtocol)
        protocol.loop.call_soon_threadsafe(protocol.send_line, "ucinewgame")
        protocol.first_game = False
        self._engine.ping()
        self._board: chess.Board | None = None

    @explaining_engine_errors()
    def play(self, fen: str, moves: list[str], seconds: float) -> str:
        if self._board is None:
            self._board = make_board(fen)
        board = self._board
        for uci in moves[len(board.move_stack) :]:
            board.push_uci(uci)
        move = self._engine.play(board, chess.engine.Limit(time=seconds)).move
        if not move:
            raise chess.engine.EngineError(f"it gave no move in {board.fen()}")
        return move.uci()


bridge = _Bridge()
