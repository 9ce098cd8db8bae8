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
    ADJUDICATION = auto()
    RECORDED = auto()
    """An imported result whose reason is unknown."""
    INTERRUPTED = auto()
    ABORTED = auto()
    """By a player before both had moved, or by the operator."""
    NO_START = auto()
    """A free first move did not come in time."""
    UNFINISHED = auto()
    """An imported game with no result."""


_REASONS = {
    Termination.CHECKMATE: "checkmate",
    Termination.STALEMATE: "stalemate",
    Termination.INSUFFICIENT_MATERIAL: "insufficient material",
    Termination.FIVEFOLD_REPETITION: "fivefold repetition",
    Termination.SEVENTYFIVE_MOVES: "the 75-move rule",
    Termination.THREEFOLD_REPETITION: "threefold repetition",
    Termination.FIFTY_MOVES: "the 50-move rule",
    Termination.AGREEMENT: "agreement",
    Termination.RESIGNATION: "resignation",
    Termination.TIMEOUT: "timeout",
    Termination.ABANDONMENT: "abandonment",
    Termination.INFRACTION: "rules infraction",
    Termination.NO_SHOW: "no-show",
    Termination.ADJUDICATION: "adjudication",
    Termination.RECORDED: "recorded",
    Termination.INTERRUPTED: "interrupted",
    Termination.ABORTED: "aborted",
    Termination.NO_START: "no first move",
    Termination.UNFINISHED: "unfinished",
}
"""The arena protocol sends these words, so they must not change."""
_WITHOUT_RESULT = {
    Termination.INTERRUPTED: "Aborted",
    Termination.ABORTED: "Aborted",
    Termination.NO_START: "Aborted for want of a first move",
    Termination.UNFINISHED: "Unfinished",
}
_RESULTS = {chess.WHITE: "1-0", chess.BLACK: "0-1", None: "1/2-1/2"}
WINNERS = {result: winner for winner, result in _RESULTS.items()}


@dataclass(frozen=True, slots=True)
class Outcome:
    termination: Termination
    winner: chess.Color | None = None

    @classmethod
    def on_board(cls, board: chess.Board) -> "Outcome | None":
        """Return the ending that needs nobody to ask for it, if the position has one."""
        if _is_plainly_in_play(board):
            return None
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
        """Return the outcome when the side to move has run out of time."""
        return cls.by_default(Termination.TIMEOUT, board, not board.turn)

    @classmethod
    def by_default(cls, termination: Termination, board: chess.Board, color: chess.Color) -> "Outcome":
        """Return a win for this side, or a draw if it has too little material ever to mate."""
        return cls(termination, None if board.has_insufficient_material(color) else color)

    @property
    def is_aborted(self) -> bool:
        return self.termination in _WITHOUT_RESULT

    @property
    def result(self) -> str:
        """The result as PGN writes it."""
        return "*" if self.is_aborted else _RESULTS[self.winner]

    @property
    def reason(self) -> str:
        if self.termination is Termination.TIMEOUT and self.winner is None:
            return "timeout against insufficient material"
        return _REASONS[self.termination]

    def __str__(self) -> str:
        """A sentence for people, such as "White won by checkmate".

        Exports end with it, and know their own files by it, so to reword it would make old ones look annotated.
        """
        if self.is_aborted:
            return _WITHOUT_RESULT[self.termination]
        verdict = "Drawn" if self.winner is None else f"{chess.COLOR_NAMES[self.winner].title()} won"
        return verdict if self.termination is Termination.RECORDED else f"{verdict} by {self.reason}"


def score_of(result: str, color: chess.Color) -> float:
    """Return a side's points for a result as PGN writes it: 1, 0.5 or 0."""
    winner = WINNERS[result]
    if winner is None:
        return 0.5
    return 1.0 if winner == color else 0.0


def _is_plainly_in_play(board: chess.Board) -> bool:
    """Whether `board.outcome()` is sure to be None. Nearly every position is, and this shows it in less time."""
    if board.has_insufficient_material(board.turn) or board.is_seventyfive_moves() or board.is_fivefold_repetition():
        return False
    return any(board.generate_legal_moves())
