"""The comments that an export writes. An import does not count these as somebody's annotations."""

import re

import chess

from chesssrv.rules.correction import ALL_CORRECTIONS, Correction
from chesssrv.rules.outcome import WINNERS, Outcome, Termination

EARLIER_MOVES = "Earlier moves: "
"""Marks the comment that lists the moves from before a game went on from a legacy folder's position."""
AND_LATER = ", and later "
"""Comes between two stretches of such moves."""
_NUMBER_OR_MOVE = re.compile(r"\d+\.|(\d+\.\.\.)?([KQRBN]?[a-h]?[1-8]?x?[a-h][1-8](=[QRBN])?|O-O(-O)?)[+#]?")


def on_ending(outcome: Outcome, correction: Correction | None = None) -> str:
    return f"{outcome}. {correction.sentence.removesuffix('.')}" if correction else str(outcome)


def on_pending_promotion(square: chess.Square) -> str:
    return f"The piece on {chess.square_name(square)} is a pawn yet to be promoted"


_OWN_COMMENTS = {
    *(
        f"{on_ending(Outcome(termination, winner), correction)}."
        for termination in Termination
        for winner in WINNERS.values()
        for correction in (None, *ALL_CORRECTIONS)
    ),
    *(f"{on_pending_promotion(square)}." for square in chess.SquareSet(chess.BB_BACKRANKS)),
}


def is_own(comment: str) -> bool:
    """Whether this is word for word one of the comments above. Its words are never read for their meaning."""
    return comment in _OWN_COMMENTS or _lists_earlier_moves(comment)


def _lists_earlier_moves(comment: str) -> bool:
    if not (comment.startswith(EARLIER_MOVES) and comment.endswith(".")):
        return False
    words = comment.removeprefix(EARLIER_MOVES).removesuffix(".").replace(AND_LATER, " ").split()
    return all(_NUMBER_OR_MOVE.fullmatch(word) for word in words)
