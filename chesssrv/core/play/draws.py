"""Offering, claiming, accepting and declining a draw."""

import chess

from chesssrv import errors, limits
from chesssrv.core.play.change import Change
from chesssrv.core.play.game import Game
from chesssrv.rules import events
from chesssrv.rules.offers import DrawOffer
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.seat import Ability


def claimable(game: Game) -> Outcome | None:
    """Return the draw that either player could claim now, by repetition or by fifty moves."""
    return None if game.position.promotion else Outcome.claimable(game.position.board)


def offer(game: Game, color: chess.Color, *, only_in_turn: bool = False) -> None:
    """Claim a draw if the position allows it, accept the opponent's offer, or else make one."""
    with game.acting(color if only_in_turn else None) as received:
        if (claim := claimable(game)) is not None:
            game.end(received, claim, color)
        elif game.offered_by == (not color):
            game.end(received, Outcome(Termination.AGREEMENT), color)
        elif game.offered_by == color:
            raise errors.AlreadyOffered
        elif not game.seat(not color).can(Ability.ANSWER_OFFER):
            game.announce(events.DrawDeclined(not color))
        else:
            offers = game.offers.with_draw(new_offer(game, color))
            game.commit(received, Change((events.DrawOffered(color),), offers=offers))


def accept(game: Game, color: chess.Color) -> None:
    with game.acting() as received:
        _require_offer_to(game, color)
        game.end(received, Outcome(Termination.AGREEMENT), color)


def decline(game: Game, color: chess.Color, *, only_in_turn: bool = False) -> None:
    with game.acting(color if only_in_turn else None) as received:
        _require_offer_to(game, color)
        offers = game.offers.declining_draw(lasting=game.has_lasting_offers)
        game.commit(received, Change((events.DrawDeclined(color),), offers=offers))


def new_offer(game: Game, color: chess.Color) -> DrawOffer:
    """Return an offer that lapses in two days. A lasting one stands for at least twice the opponent's time."""
    seconds: float = limits.DRAW_OFFER_SECONDS
    if game.has_lasting_offers and (time := game.seat(not color).time):
        seconds = max(seconds, 2 * time.seconds)
    return DrawOffer(color, game.time.stamp(seconds))


def _require_offer_to(game: Game, color: chess.Color) -> None:
    if game.offered_by != (not color):
        raise errors.NoOffer
