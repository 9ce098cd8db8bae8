"""What the engine tells a learner: a hint against the computer, and whether a second try at a move is good."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import chess

from chesssrv import errors
from chesssrv.core.accounts.account import Account
from chesssrv.core.computer.reviews import Reviews, judgement
from chesssrv.core.play.game import Game
from chesssrv.engines.messages import EngineRequest
from chesssrv.engines.pool import EnginePool
from chesssrv.rules.board import make_board, push_stored
from chesssrv.workers.children import ChildFailed

_HINT_SECONDS, _HINT_DEPTH = 0.2, 12


class Hint(NamedTuple):
    uci: str | None
    is_from_stand_in: bool
    """The engine failed, so this is the built-in opponent's choice."""


class Advice:
    def __init__(self, pool: EnginePool, reviews: Reviews) -> None:
        self._pool = pool
        self._reviews = reviews
        self._asking: set[int] = set()

    def hint(self, game: Game, account: Account) -> Hint:
        """Return a good move for someone whose turn it is against the computer."""
        color, position = game.color_of(account.id), game.position
        if game.terms.computer_level is None:
            raise errors.NotAllowed("There are hints only against the computer.")
        if game.outcome is not None:
            raise errors.GameOver
        if position.turn != color:
            raise errors.NotYourTurn
        request = EngineRequest.about(position, position.moves, _HINT_SECONDS)
        with self._one_question_from(account):
            if self._pool.has_engine:
                with suppress(ChildFailed):
                    return Hint(self._pool.ask(request._replace(depth=_HINT_DEPTH)).move, is_from_stand_in=False)
            return Hint(self._pool.ask(request).move, is_from_stand_in=self._pool.has_engine)

    def judge(self, game: Game, account: Account, ply: int, uci: str) -> str | None:
        """Return what a reviewed game's review would have called this move after `ply` moves, or None if it is good."""
        verdicts, position = self._reviews.stored(game), game.position
        if not 0 <= ply < len(verdicts) - 1:
            raise errors.NotAllowed("That position has not been reviewed.")
        board = make_board(position.start_fen, position.moves[:ply], position.variant)
        mover: chess.Color = board.turn
        try:
            push_stored(board, uci)
        except ValueError:
            raise errors.IllegalMove from None
        if uci == verdicts[ply].move:
            return None
        if not self._pool.has_engine:
            raise errors.NotAvailable("This server has no engine to judge that move.")
        with self._one_question_from(account):
            after = self._reviews.evaluate(game, [*position.moves[:ply], uci], board)
        return judgement(verdicts[ply], after, mover, uci)

    @contextmanager
    def _one_question_from(self, account: Account) -> Iterator[None]:
        """Everyone shares the engines, so nobody may queue up questions."""
        if account.id in self._asking:
            raise errors.OverLimit("The engine is still thinking about your last question.")
        self._asking.add(account.id)
        try:
            yield
        except ChildFailed:
            raise errors.NotAvailable("The engine failed. Please try again.") from None
        finally:
            self._asking.remove(account.id)
