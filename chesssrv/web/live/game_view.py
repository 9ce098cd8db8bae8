"""A game as one visitor's page sees it."""

import chess

from chesssrv.core.accounts.account import Account
from chesssrv.core.core import Core
from chesssrv.core.play import draws, endings, takebacks
from chesssrv.core.play.game import Game
from chesssrv.core.ratings.glicko import Rating
from chesssrv.core.tournaments import round_runner
from chesssrv.errors import NotAPlayer
from chesssrv.rules.board import make_board
from chesssrv.rules.correction import Correction
from chesssrv.rules.offers import Kind
from chesssrv.rules.outcome import Termination
from chesssrv.rules.seat import Ability, Seat
from chesssrv.rules.variant import Variant
from chesssrv.web.display import game_url
from chesssrv.web.request_context import BROWSER, VIA

State = dict[str, object]


def color_of(game: Game, account: Account | None) -> chess.Color | None:
    try:
        return game.color_of(account.id) if account else None
    except NotAPlayer:
        return None


def reads_later(seat: Seat) -> bool:
    """Whether this seat would see chat that it missed. A browser shows it on its next page; programs never would."""
    return seat.via in (VIA, round_runner.VIA)


def would_read(core: Core, seat: Seat) -> bool:
    """Whether a chat line would reach this seat's player, now or later."""
    return seat.account_id is not None and (reads_later(seat) or core.presence.is_listening(seat.account_id))


class GameView:
    """Positions are the start's FEN and then each move. A state leaves out those that earlier ones have had."""

    def __init__(self, core: Core, game: Game, account: Account | None) -> None:
        self.game = game
        self.color = color_of(game, account)
        self._core = core
        self._account = account
        self._known_plies = 0
        self._takebacks = game.takebacks
        self._offers = game.offers
        self._is_promoting = False
        self._ratings: dict[str, State] | None = None
        self._is_rating_final = False
        self._correction: Correction | None = None

    @property
    def opponent_id(self) -> int | None:
        """The account that the visitor plays against here."""
        lineup = self.game.lineup
        return None if self.color is None or lineup is None else lineup[not self.color].account_id

    @property
    def tournament(self) -> tuple[str, int] | None:
        """The name of the game's tournament, and its round."""
        pairing_id = self.game.terms.pairing_id
        return None if pairing_id is None else self._core.tournaments.name_and_round(pairing_id)

    @property
    def is_fast(self) -> bool:
        """Whether the game is in play on a clock of less than a day."""
        return self.game.clock is not None and self.game.outcome is None and not self.game.is_slow

    @property
    def awaits_rating(self) -> bool:
        return self.game.outcome is not None and not self._is_rating_final

    @property
    def is_newly_corrected(self) -> bool:
        """A command may correct a result, so no event tells of it."""
        return self._present_correction() != self._correction

    def after_move(self) -> State:
        """Return what a move changes, or the whole state if it may have changed more."""
        game = self.game
        is_ordinary = (
            game.outcome is None
            and self._known_plies >= 2
            and game.offers is self._offers
            and game.takebacks == self._takebacks
            and game.position.promotion is None
            and not self._is_promoting
        )
        return self._turn_state(resend=0) if is_ordinary else self.whole()

    def whole(self) -> State:
        game, core = self.game, self._core
        self.color, self._offers = color_of(game, self._account), game.offers
        color, is_playing = self.color, game.status == "playing"
        promotion = game.position.promotion if is_playing else None
        self._is_promoting = promotion is not None
        if self.is_newly_corrected:
            self._correction, self._is_rating_final = self._present_correction(), False
        counted = self._correction or game.outcome
        may_write = self._may_write()
        # The latest position is sent again, since an imported promotion replaces it.
        state = self._turn_state(resend=1) | {
            "status": "cancelled" if game.is_cancelled else game.status,
            "result": counted.result if counted else None,
            "correction": f"As played: {game.outcome}" if self._correction else None,
            "you": _side(color),
            "isChess960": game.position.variant == Variant.CHESS960,
            "isFast": self.is_fast,
            "promotion": promotion
            and {"square": chess.square_name(promotion.to_square), "fen": game.position.shown().fen()},
            "mustPromote": promotion is not None and color == game.position.turn,
            "takebacks": game.takebacks,
            "offeredBy": _side(game.offered_by),
            "takebackBy": _side(game.offers.takeback_by),
            "firstMoveLeft": game.first_move_left(game.position.turn) if is_playing else None,
            "gone": {_side(side): core.absences.claim_in(game, side) for side in chess.COLORS},
            "ratings": self._rated_seats() if game.lineup else {},
            "mayWrite": may_write,
            "canChat": may_write and would_read(core, game.seat(not color)),
        }
        if color is not None and is_playing:
            offers, can_answer = game.offers, game.seat(not color).can(Ability.ANSWER_OFFER)
            may_ask = (
                takebacks.are_allowed(game)
                and offers.takeback_by is None
                and not offers.is_barred(Kind.TAKEBACK, color)
            )
            state |= {
                "hasHints": game.terms.computer_level is not None,
                "canAbort": endings.may_abort(game),
                "canOffer": can_answer and not offers.is_barred(Kind.DRAW, color),
                "hasTakebacks": takebacks.are_allowed(game),
                "canTakeBack": may_ask and takebacks.plies_to_undo(game, color) > 0,
            }
        if game.outcome is not None and not game.is_cancelled:
            state |= {"rematch": self._rematch(), "pastClocks": self._past_clocks()}
        return state

    def _present_correction(self) -> Correction | None:
        game = self.game
        return None if game.is_cancelled else self._core.tournaments.correction_of(game.terms.pairing_id, game.outcome)

    def _turn_state(self, resend: int) -> State:
        game, color = self.game, self.color
        if game.takebacks != self._takebacks:
            self._known_plies, self._takebacks = 0, game.takebacks
        known = self._known_plies + 1 - resend if self._known_plies else 0
        position, self._known_plies = game.position, len(game.position.moves)
        turn, is_playing = position.turn, game.lineup is not None and game.outcome is None
        start = [] if known else [{"fen": make_board(position.start_fen, variant=position.variant).fen()}]
        return {
            "headline": self._headline(turn),
            "knownPlies": known,
            "positions": start + [{"uci": uci} for uci in position.moves[max(known - 1, 0) :]],
            "canMove": is_playing and color == turn and position.promotion is None,
            "clocks": {"white": self._seconds_left(chess.WHITE), "black": self._seconds_left(chess.BLACK)},
            "running": _side(turn) if is_playing and not game.is_paused else None,
            "canClaim": is_playing and color is not None and draws.claimable(game) is not None,
            "hasStandIn": is_playing and self._core.computer.is_standing_in(game),
        }

    def _may_write(self) -> bool:
        account, opponent_id = self._account, self.opponent_id
        if account is None or opponent_id is None:
            return False
        return self._core.chat.may_write(account.id, opponent_id, self.game)

    def _seconds_left(self, color: chess.Color) -> float | None:
        game, outcome = self.game, self.game.outcome
        if (left := game.time_left(color)) is None:
            return None
        has_fallen = outcome and outcome.termination is Termination.TIMEOUT and color == game.position.turn
        return 0 if has_fallen else round(left, 3)

    def _headline(self, turn: chess.Color) -> str:
        game = self.game
        if game.is_cancelled:
            return "This game was deleted" if game.outcome else self._why_called_off()
        if game.outcome is not None:
            return self._correction.sentence if self._correction else str(game.outcome)
        if game.lineup is None:
            return f"Waiting for {game.terms.guest.name if game.terms.guest else 'an opponent'}"
        task = "promote" if game.position.promotion else "move"
        headline = f"Your turn to {task}" if self.color == turn else f"{chess.COLOR_NAMES[turn].title()} to {task}"
        return f"{headline}. The clocks wait until both players are back" if game.is_paused else headline

    def _why_called_off(self) -> str:
        _, cancelled = self._core.invitations.lately_cancelled.get(self.game.id, (None, None))
        if cancelled is None:
            return "This game was withdrawn"
        return "This challenge was withdrawn" if cancelled.by_host else "This challenge was declined"

    def _rated_seats(self) -> dict[str, State]:
        game, ratings, variant = self.game, self._core.ratings, self.game.terms.variant
        if self._ratings is not None and not self.awaits_rating:
            return self._ratings
        self._ratings, self._is_rating_final = {}, game.outcome is not None and not ratings.is_due(game.number)
        for side, seat in zip(("white", "black"), game.seats, strict=True):
            if seat.account_id is None:
                continue
            if game.outcome and (around := ratings.before_and_after(seat.account_id, game.number, variant)):
                self._ratings[side] = _rating(around[0]) | {"change": round(around[1].rating) - round(around[0].rating)}
            else:
                self._ratings[side] = _rating(ratings.standing(seat.account_id, variant).rating)
        return self._ratings

    def _rematch(self) -> State | None:
        game, account, invitations = self.game, self._account, self._core.invitations
        if account is None or self.color is None:
            return None
        if (rematch := invitations.rematch_of(game)) is not None:
            if rematch.lineup is not None:
                stage = "begun"
            else:
                stage = "offered" if rematch.terms.host.account_id == account.id else "asked"
            return {"stage": stage, "url": game_url(rematch.id)}
        is_possible = game.terms.computer_level is not None or invitations.rematch_terms(game, account.seat(BROWSER))
        return {"stage": "possible"} if is_possible else None

    def _past_clocks(self) -> list[float | None]:
        """Return White's and Black's time at the start, and then the mover's after each move."""
        readings = self._core.archive.readings(self.game.number)
        starts = [seat.time.seconds if seat.time else None for seat in self.game.seats]
        return starts + [None if reading is None else reading / 1000 for reading in readings]


def _rating(rating: Rating) -> State:
    return {"rating": round(rating.rating), "isProvisional": rating.is_provisional}


def _side(color: chess.Color | None) -> str | None:
    return None if color is None else chess.COLOR_NAMES[color]
