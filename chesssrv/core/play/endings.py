"""Ending a game other than on the board or the clock: by resigning, aborting, leaving or a ruling."""

from contextlib import suppress

import chess

from chesssrv import errors
from chesssrv.core.play import joining
from chesssrv.core.play.game import Game
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.seat import Ability
from chesssrv.store.statements import Job


def resign(game: Game, color: chess.Color, *, only_in_turn: bool = False) -> None:
    with game.acting(color if only_in_turn else None) as received:
        game.end(received, Outcome(Termination.RESIGNATION, not color), color)


def may_abort(game: Game) -> bool:
    """A player may abort until both have moved, except in a tournament."""
    if game.lineup is None or game.outcome is not None or game.terms.pairing_id is not None:
        return False
    return len(game.position.moves) < 2 and game.lineup.both_can(Ability.FAIR_START)


def abort(game: Game, color: chess.Color) -> None:
    with game.acting() as received:
        if not may_abort(game):
            raise errors.NotAllowed("This game can no longer be aborted, or never could.")
        game.end(received, Outcome(Termination.ABORTED), color)


def decide(game: Game, outcome: Outcome, *extra_jobs: Job) -> None:
    """End a game in play with this outcome, whatever its position. Raises `GameOver` if it has ended."""
    with game.acting() as received:
        game.end(received, outcome, extra_jobs=extra_jobs)


def force_end(game: Game, outcome: Outcome) -> None:
    """See that the game has ended, with this outcome unless it has one. It waits out a failing disk."""
    with suppress(errors.GameOver):
        game.retry_until_stored(decide, outcome)


def leave(game: Game, account_id: int | None, outcome: Outcome) -> None:
    """Cancel the game for this account if it is waiting, or else end it with the outcome."""
    try:
        game.retry_until_stored(joining.cancel, account_id)
    except errors.GameFull:
        force_end(game, outcome)
    except errors.NoSuchGame:
        return
