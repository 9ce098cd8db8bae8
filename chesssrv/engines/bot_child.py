"""What drives one UCI engine for the `bot` command. It runs in a child, so that both can be killed if the engine hangs.

The caller keeps the time.
"""

from typing import Any

import chess
import chess.engine

from chesssrv.engines.uci_errors import explaining_engine_errors, plays_chess960
from chesssrv.rules.board import make_board
from chesssrv.rules.variant import Variant


class _Bridge:
    @explaining_engine_errors()
    def start(self, command: list[str], folder: str | None) -> None:
        self._engine = chess.engine.SimpleEngine.popen_uci(command, timeout=None, cwd=folder)

    def plays_chess960(self) -> bool:
        return plays_chess960(self._engine)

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
        self._start: tuple[str, Variant] | None = None
        self._moves: tuple[str, ...] = ()

    @explaining_engine_errors()
    def play(self, fen: str, moves: tuple[str, ...], variant: Variant, limit: dict[str, Any]) -> str:
        board = self._board_after(fen, moves, variant)
        move = self._engine.play(board, chess.engine.Limit(**limit)).move
        if not move:
            raise chess.engine.EngineError(f"it gave no move in {board.fen()}")
        return move.uci()

    def _board_after(self, fen: str, moves: tuple[str, ...], variant: Variant) -> chess.Board:
        """Play only the moves that are new, unless some have been taken back."""
        if (fen, variant) != self._start or moves[: len(self._moves)] != self._moves:
            self._board = make_board(fen, variant=variant)
        for uci in moves[len(self._board.move_stack) :]:
            self._board.push_uci(uci)
        self._start, self._moves = (fen, variant), moves
        return self._board


bridge = _Bridge()
