"""An engine's review of a game that has ended: worked out on request, one game at a time, and stored."""

import logging
from dataclasses import dataclass

import chess
import gevent

from chesssrv import errors, limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.play.game import Game
from chesssrv.engines.messages import EngineAnswer, EngineRequest
from chesssrv.engines.pool import EnginePool
from chesssrv.errors import Failure
from chesssrv.rules.outcome import Outcome, score_of
from chesssrv.store import evaluations as rows
from chesssrv.store.database import Store

__all__ = ["EngineAnswer", "Reviews", "judgement"]

log = logging.getLogger(__name__)

_SECONDS, _DEPTH = 0.15, 16
_QUEUED_FOR_ONE_ACCOUNT = 2
_JUDGEMENTS = ((0.15, "blunder"), (0.1, "mistake"), (0.05, "inaccuracy"))
"""By the share of a point that the move gave away."""


@dataclass
class _Request:
    account: Account
    verdicts: list[EngineAnswer]


def judgement(before: EngineAnswer, after: EngineAnswer, mover: chess.Color, uci: str) -> str | None:
    """Return "blunder", "mistake" or "inaccuracy" for a move that deserves it. The engine's own choice never does."""
    if uci == before.move:
        return None
    white_loss = before.white_share - after.white_share
    loss = white_loss if mover == chess.WHITE else -white_loss
    return next((name for least, name in _JUDGEMENTS if loss >= least), None)


class Reviews:
    def __init__(self, store: Store, pool: EnginePool) -> None:
        self._store = store
        self._pool = pool
        self._queue: dict[Game, _Request] = {}
        self._worker: gevent.Greenlet[..., None] | None = None

    def is_possible(self, game: Game) -> bool:
        has_moves = 0 < len(game.position.moves) <= limits.REVIEWED_PLIES
        return self._pool.has_engine and game.outcome is not None and has_moves

    def stored(self, game: Game) -> list[EngineAnswer]:
        """Return a verdict for the start and one for each move, or none if there is no review."""
        return [EngineAnswer(*row) for row in rows.of_game(self._store, game.number)]

    def progress(self, game: Game) -> float | None:
        """Return the share that is done, or None if the game is not in the queue."""
        request = self._queue.get(game)
        return None if request is None else len(request.verdicts) / (len(game.position.moves) + 1)

    def request(self, game: Game, account: Account) -> None:
        if not self.is_possible(game):
            most = limits.REVIEWED_PLIES
            raise errors.NotAllowed(f"A review needs an engine, and a finished game of 1 to {most} plies.")
        if game in self._queue or self.stored(game):
            return
        own = sum(request.account.id == account.id for request in self._queue.values())
        # Anyone can be any number of guests, so all of them share one small part of the queue.
        by_guests = sum(request.account.is_guest for request in self._queue.values())
        is_full_for_guests = account.is_guest and by_guests >= limits.REVIEWS_QUEUED_BY_GUESTS
        if len(self._queue) >= limits.QUEUED_REVIEWS or own >= _QUEUED_FOR_ONE_ACCOUNT or is_full_for_guests:
            raise errors.OverLimit("Too many reviews are waiting. Please try again in a minute.")
        self._queue[game] = _Request(account, [])
        if self._worker is None or self._worker.dead:
            self._worker = gevent.spawn(self._review_queued)

    def evaluate(self, game: Game, moves: list[str], board: chess.Board) -> EngineAnswer:
        """Return the verdict on the board that these moves from the game's start lead to."""
        if ending := Outcome.on_board(board):
            return EngineAnswer(None, white_share=score_of(ending.result, chess.WHITE))
        return self._pool.ask(EngineRequest.about(game.position, moves, _SECONDS, _DEPTH))

    def close(self) -> None:
        if self._worker is not None:
            self._worker.kill()

    def _review_queued(self) -> None:
        while self._queue:
            game, request = next(iter(self._queue.items()))
            try:
                self._review(game, request.verdicts)
            except Failure as failure:
                log.warning("game %r could not be reviewed: %s", game.id, failure)
            finally:
                del self._queue[game]

    def _review(self, game: Game, verdicts: list[EngineAnswer]) -> None:
        # One position at a time, so that moves in games against the computer come in between.
        position = game.position
        for ply in range(len(position.moves)):
            verdicts.append(self._pool.ask(EngineRequest.about(position, position.moves[:ply], _SECONDS, _DEPTH)))
        verdicts.append(self.evaluate(game, position.moves, position.board))
        self._store.writer.write(rows.add(game.number, verdicts))
