"""Making a move: whole, or a promotion in two steps."""

import chess

from chesssrv import errors
from chesssrv.core.play.change import Change
from chesssrv.core.play.game import Game, Moment
from chesssrv.rules import events
from chesssrv.rules.offers import NO_OFFERS
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.position import PROMOTION_PIECES, Position, Promotion


def make_move(
    game: Game,
    color: chess.Color,
    move: chess.Move,
    *,
    offers_first: bool = False,
    at: Moment | None = None,
    accepts_draw: bool = False,
) -> None:
    """Make a whole move, promotion included. It may complete a promotion that `move_piece` began.

    With `offers_first` it is refused while either side's draw offer stands, and with `at` if the game has
    gone on since that moment. With `accepts_draw` it also accepts any draw that the opponent has offered.
    """
    received = game.time.play_now()
    with game.lock:
        _require_turn(game, color, received, only_in_turn=False, offers_first=offers_first)
        if at is not None and at != game.moment:
            raise errors.NotYourTurn("The position has changed since that move was made.")
        promotion = game.position.promotion
        if promotion is None:
            _play(game, color, received, move, is_drawn=accepts_draw and game.offered_by == (not color))
        elif move.promotion and promotion == Promotion(move.from_square, move.to_square):
            _promote(game, color, received, promotion, move.promotion)
        else:
            raise errors.PromotionPending


def move_piece(game: Game, color: chess.Color, move: chess.Move, *, only_in_turn: bool = False) -> bool:
    """Carry a piece from one square to another. Return whether it is a pawn that now waits for `promote`."""
    received = game.time.play_now()
    with game.lock:
        _require_turn(game, color, received, only_in_turn=only_in_turn, offers_first=only_in_turn)
        if game.position.promotion is not None:
            raise errors.PromotionPending
        try:
            _play(game, color, received, move, literally=True)
        except errors.PromotionPieceNeeded:
            offers = game.offers.after_touching(color, lasting=game.has_lasting_offers)
            begun = events.PromotionBegun(color, move, lapses_offer=offers.draw != game.offers.draw)
            promotion = Promotion(move.from_square, move.to_square)
            game.commit(received, Change((begun,), offers=offers, promotion=promotion))
            return True
        return False


def promote(game: Game, color: chess.Color, piece: chess.PieceType | None, *, only_in_turn: bool = False) -> None:
    """Give the waiting pawn its piece, which completes the move."""
    with game.acting(color if only_in_turn else None) as received:
        promotion = game.position.promotion
        if promotion is None or color != game.position.turn:
            raise errors.NothingToPromote
        _promote(game, color, received, promotion, piece)


def _require_turn(game: Game, color: chess.Color, received: float, *, only_in_turn: bool, offers_first: bool) -> None:
    game.require_playing(received, color if only_in_turn else None)
    if offers_first and game.offered_by is not None:
        raise errors.OfferUnanswered
    if color != game.position.turn:
        raise errors.NotYourTurn


def _play(
    game: Game,
    color: chess.Color,
    received: float,
    move: chess.Move,
    *,
    literally: bool = False,
    is_drawn: bool = False,
) -> None:
    position, clock = game.position, game.clock
    standard, outcome = position.stage(move, claim_draws=game.claims_draws, literally=literally)
    if is_drawn:
        outcome = outcome or Outcome(Termination.AGREEMENT)
    try:
        change = _change_for(game, color, standard, outcome)
        change.move = standard.uci(), clock.reading_after_move(color, received) if clock else None
        game.commit(received, change)
    except BaseException:
        position.drop()
        raise


def _promote(
    game: Game, color: chess.Color, received: float, promotion: Promotion, piece: chess.PieceType | None
) -> None:
    if piece is None or piece not in PROMOTION_PIECES:
        raise errors.BadPromotionPiece
    if promotion.from_square is not None:
        _play(game, color, received, chess.Move(promotion.from_square, promotion.to_square, piece))
        return
    # Nobody knows where an imported pawn came from, so there is no move to store: the game starts here.
    board = promotion.completed_on(game.position.board, piece)
    in_place = chess.Move(promotion.to_square, promotion.to_square, piece)
    change = _change_for(game, color, in_place, Outcome.on_board(board))
    change.promoted_start = Position(board.fen(), variant=game.position.variant)
    game.commit(received, change)


def _change_for(game: Game, color: chess.Color, move: chess.Move, outcome: Outcome | None) -> Change:
    """Return the events, offers and ending that a move brings."""
    before, was_begun = game.offers, game.position.promotion is not None
    if before is NO_OFFERS and outcome is None:
        return Change((events.Moved(color, move, was_begun),))
    offers = before.after_move(color, lasting=game.has_lasting_offers)
    moved = events.Moved(
        color, move, was_begun, is_last=outcome is not None, lapses_offer=offers.draw is not before.draw
    )
    if outcome is not None:
        return game.ending_change(events.Ended(outcome, moved))
    return Change((moved,), offers=None if offers == before else offers)
