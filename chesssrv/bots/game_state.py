"""A game as the Lichess API's stream describes it to one of its players."""

from dataclasses import dataclass

import chess

from chesssrv.bots.api_client import Json
from chesssrv.bots.client import GameResult
from chesssrv.rules.board import make_board
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.variant import Variant

VARIANTS = {"standard": Variant.STANDARD, "fromPosition": Variant.STANDARD, "chess960": Variant.CHESS960}

_COLORS = {"white": chess.WHITE, "black": chess.BLACK}
_LETTERS = {chess.WHITE: "w", chess.BLACK: "b"}
_TERMINATIONS = {
    "resign": Termination.RESIGNATION,
    "timeout": Termination.ABANDONMENT,
    "outoftime": Termination.TIMEOUT,
    "noStart": Termination.NO_SHOW,
}


@dataclass(frozen=True)
class MoveHistory:
    start_fen: str
    moves: tuple[str, ...]
    variant: Variant = Variant.STANDARD

    def board(self) -> chess.Board:
        return make_board(self.start_fen, self.moves, self.variant)


class GameState:
    """It never changes: each line of the stream makes a new one."""

    def __init__(self, account_id: str, full: Json, state: Json) -> None:
        """`full` is the stream's `gameFull`, and `state` the latest `gameState`."""
        self.color = chess.WHITE if full["white"]["id"] == account_id else chess.BLACK
        self._full = full
        self._state = state
        fen = chess.STARTING_FEN if full["initialFen"] == "startpos" else full["initialFen"]
        self.history = MoveHistory(fen, tuple(state["moves"].split()), VARIANTS[full["variant"]["key"]])

    @property
    def is_over(self) -> bool:
        return bool(self._state["status"] != "started")

    @property
    def is_out_of_time(self) -> bool:
        return bool(self._state["status"] == "outoftime")

    @property
    def is_own_turn(self) -> bool:
        # Counted, since replaying the moves would cost milliseconds of the clock.
        first = make_board(self.history.start_fen, variant=self.history.variant).turn
        turn = first if len(self.history.moves) % 2 == 0 else not first
        return turn == self.color

    @property
    def has_clock(self) -> bool:
        """Days for each move do not count as one."""
        return "clock" in self._full

    def seconds_left(self, color: chess.Color) -> float:
        return float(self._state[f"{_LETTERS[color]}time"] / 1000)

    def increment(self, color: chess.Color) -> float:
        return float(self._state[f"{_LETTERS[color]}inc"] / 1000)

    def opponents_offer(self) -> str | None:
        """Return `draw` or `takeback`, if the opponent is asking for one."""
        letter = _LETTERS[not self.color]
        return next((offer for offer in ("draw", "takeback") if self._state.get(letter + offer)), None)

    def result(self) -> GameResult | None:
        """Return how the game has ended, or None if it was aborted."""
        status, board = self._state["status"], self.history.board()
        if status == "aborted":
            return None
        winner = _COLORS.get(self._state.get("winner", ""))
        # The API has one word for nearly all draws. The bot agrees to none, so the board or an organiser made it.
        outcome = Outcome.on_board(board) or Outcome.claimable(board)
        if status in _TERMINATIONS or outcome is None or outcome.winner != winner:
            outcome = Outcome(_TERMINATIONS.get(status, Termination.ADJUDICATION), winner)
        return GameResult(self.color, outcome.result, outcome.reason, board)
