"""How a game ended."""

from dataclasses import dataclass
from enum import StrEnum, auto

import chess


class Termination(StrEnum):
    CHECKMATE = auto()
    STALEMATE = auto()
    INSUFFICIENT_MATERIAL = auto()
    FIVEFOLD_REPETITION = auto()
    SEVENTYFIVE_MOVES = auto()
    THREEFOLD_REPETITION = auto()
    FIFTY_MOVES = auto()
    AGREEMENT = auto()
    RESIGNATION = auto()
    TIMEOUT = auto()
    ABANDONMENT = auto()
    INFRACTION = auto()
    NO_SHOW = auto()
    RECORDED = auto()
    """An imported result whose reason is unknown."""
    INTERRUPTED = auto()
    UNFINISHED = auto()
    """An imported game with no result."""


_PHRASES = {
    Termination.SEVENTYFIVE_MOVES: "the 75-move rule",
    Termination.FIFTY_MOVES: "the 50-move rule",
    Termination.INFRACTION: "rules infraction",
    Termination.NO_SHOW: "no-show",
}
_RESULTS = {chess.WHITE: "1-0", chess.BLACK: "0-1", None: "1/2-1/2"}
WINNERS = {result: winner for winner, result in _RESULTS.items()}


@dataclass(frozen=True, slots=True)
class Outcome:
    termination: Termination
    winner: chess.Color | None = None

    @classmethod
    def on_board(cls, board: chess.Board) -> "Outcome | None":
        """The ending that needs nobody to ask for it, if the position has one."""
        outcome = board.outcome()
        return None if outcome is None else cls(Termination[outcome.termination.name], outcome.winner)

    @classmethod
    def claimable(cls, board: chess.Board) -> "Outcome | None":
        # `can_claim_draw` would look one move ahead, and so declare a draw one move early.
        if board.is_repetition(3):
            return cls(Termination.THREEFOLD_REPETITION)
        return cls(Termination.FIFTY_MOVES) if board.is_fifty_moves() else None

    @classmethod
    def on_time(cls, board: chess.Board) -> "Outcome":
        """The side to move ran out of time."""
        opponent = not board.turn
        return cls(Termination.TIMEOUT, None if board.has_insufficient_material(opponent) else opponent)

    @property
    def is_aborted(self) -> bool:
        return self.termination in (Termination.INTERRUPTED, Termination.UNFINISHED)

    @property
    def result(self) -> str:
        """As in PGN."""
        return "*" if self.is_aborted else _RESULTS[self.winner]

    @property
    def reason(self) -> str:
        if self.termination is Termination.TIMEOUT and self.winner is None:
            return "timeout against insufficient material"
        return _PHRASES.get(self.termination, self.termination.replace("_", " "))

    def columns(self) -> dict[str, object]:
        return {
            "status": "aborted" if self.is_aborted else "finished",
            "result": None if self.is_aborted else self.result,
            "termination": self.termination.value,
        }

    def __str__(self) -> str:
        if self.is_aborted:
            return "Aborted" if self.termination is Termination.INTERRUPTED else "Unfinished"
        verdict = "Drawn" if self.winner is None else f"{chess.COLOR_NAMES[self.winner].title()} won"
        return verdict if self.termination is Termination.RECORDED else f"{verdict} by {self.reason}"
