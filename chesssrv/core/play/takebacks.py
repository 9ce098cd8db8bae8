"""Asking for a takeback, and answering."""

import chess

from chesssrv import errors
from chesssrv.core.play.change import Change, Takeback
from chesssrv.core.play.game import Game
from chesssrv.rules import events
from chesssrv.rules.seat import Ability


def are_allowed(game: Game) -> bool:
    is_casual = not game.terms.is_rated and game.terms.pairing_id is None
    return is_casual and game.lineup is not None and game.lineup.both_can(Ability.TAKEBACK)


def plies_to_undo(game: Game, color: chess.Color) -> int:
    """Count this side's last move and any reply to it. That is 0 if it has not moved."""
    count = 2 if color == game.position.turn else 1
    return count if count <= len(game.position.moves) else 0


def offer(game: Game, color: chess.Color) -> None:
    """Accept the opponent's request, or else ask to take one's own last move back."""
    with game.acting() as received:
        if not are_allowed(game):
            raise errors.NotAllowed("Takebacks are for casual games, and both players' programs must allow them.")
        if game.offers.takeback_by == (not color):
            _take_back(game, received, asker=not color)
        elif not plies_to_undo(game, color):
            raise errors.NotAllowed("You have no move to take back.")
        else:
            offers = game.offers.with_takeback(color)
            game.commit(received, Change((events.TakebackOffered(color),), offers=offers))


def accept(game: Game, color: chess.Color) -> None:
    with game.acting() as received:
        _require_offer_to(game, color)
        _take_back(game, received, asker=not color)


def decline(game: Game, color: chess.Color) -> None:
    with game.acting() as received:
        _require_offer_to(game, color)
        game.commit(received, Change((events.TakebackDeclined(color),), offers=game.offers.declining_takeback()))


def _require_offer_to(game: Game, color: chess.Color) -> None:
    if game.offers.takeback_by != (not color):
        raise errors.NoOffer("There is no takeback to answer.")


def _take_back(game: Game, received: float, asker: chess.Color) -> None:
    position, moves = game.position.without_last(plies_to_undo(game, asker))
    takeback = Takeback(position, game.clock_at(position), game.takebacks + 1, moves)
    game.commit(received, Change((events.TakenBack(),), offers=game.offers.after_takeback(), takeback=takeback))
