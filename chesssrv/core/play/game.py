"""A game in memory: its parts, what its players can do, and the one way it changes: commit, apply, tell.

Memory is never ahead of the disk, so anyone may read a game without its lock, and a failed commit has nothing
to undo. Each action is stamped on receipt, and then waits its turn for the lock.

`in_turn=True` asks for the etiquette of correspondence play: a player acts only in turn, and a standing
draw offer makes it the answering player's turn.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import chess
from gevent.lock import BoundedSemaphore

from chesssrv import limits
from chesssrv.core import errors
from chesssrv.core.archive.record import GameRecord, color_among
from chesssrv.core.play.alarm import Alarm
from chesssrv.core.play.audience import Audience
from chesssrv.core.play.scribe import Change, Scribe
from chesssrv.core.rules import events
from chesssrv.core.rules.clock import Clock
from chesssrv.core.rules.offers import NO_OFFERS, DrawOffer, Offers, acting_color
from chesssrv.core.rules.outcome import Outcome, Termination
from chesssrv.core.rules.position import PROMOTION_PIECES, Position, Promotion
from chesssrv.core.rules.seat import Seat
from chesssrv.core.timekeeper import Timekeeper
from chesssrv.failure import NotSaved
from chesssrv.store.writer import Writer

Listener = Callable[["Game", events.Event], None]


@dataclass(frozen=True, slots=True)
class Services:
    writer: Writer
    time: Timekeeper
    publish: Listener


class Game:
    def __init__(self, services: Services, record: GameRecord, moves: list[tuple[str, int | None]]) -> None:
        row = record.row
        self.id = record.id
        self.row_id = row.id
        self.white = record.white
        self.black = record.black
        self.invited = record.invited
        self.is_invitation = bool(row.is_invitation)
        self.is_transient = bool(row.is_transient)
        self.is_cancelled = False
        self.is_paused = False
        self.pairing_id = row.pairing_id
        self.position = Position(row.start_fen, (uci for uci, _ in moves), record.promotion)
        self.offers = record.offers
        self.outcome = record.outcome
        self.clock = None
        if record.is_timed:
            self.clock = Clock(record.white.time, record.black.time if record.black else record.white.time)
            self.clock.restore(self.position.board.turn, [reading for _, reading in moves])
        self.listeners: tuple[Listener, ...] = ()
        """The players' own, which hear of each event at once, ahead of the audience."""
        self.audience = Audience[Game, events.Event]()
        self._is_imported = row.import_key is not None
        self._services = services
        self._time = services.time
        self._lock = BoundedSemaphore()
        self._alarm = Alarm(services.time, services.writer.is_stalled)
        self._scribe = Scribe(services.writer, services.time, row.id)

    @property
    def status(self) -> str:
        if self.outcome is not None:
            return "aborted" if self.outcome.is_aborted else "finished"
        return "waiting" if self.black is None else "playing"

    @property
    def offered_by(self) -> chess.Color | None:
        return self.offers.draw_by(self._time.stamp()) if self.offers.draw else None

    @property
    def seats(self) -> tuple[Seat, ...]:
        """White, then Black or whoever is invited to be."""
        second = self.black or self.invited
        return (self.white, second) if second else (self.white,)

    def seat(self, color: chess.Color) -> Seat:
        seat = self.white if color else self.black or self.invited
        if seat is None:
            raise errors.NoOpponent
        return seat

    def color_of(self, account_id: int) -> chess.Color:
        color = color_among(self.white, self.black, account_id)
        if color is None:
            raise errors.NotAPlayer
        return color

    def time_left(self, color: chess.Color) -> float | None:
        return self.clock.left(color, self._time.play_now()) if self.clock else None

    def claimable_draw(self) -> Outcome | None:
        return None if self.position.promotion else Outcome.claimable(self.position.board)

    def take_seats(self, white: Seat, black: Seat) -> None:
        """Seat a new game's players in full. The database leaves out what only a live connection needs."""
        self.white, self.black = white, black
        if self.clock is not None:
            self.clock = Clock(white.time, black.time)

    def join(self, seat: Seat) -> None:
        """Take Black's seat, on White's time control, and start the game."""
        with self._lock:
            if self.is_cancelled:
                raise errors.NoSuchGame
            if seat.account_id in (self.white.account_id, self.black and self.black.account_id):
                raise errors.AlreadyInGame
            if self.black is not None or (self.invited and self.invited.account_id != seat.account_id):
                raise errors.GameFull
            self._carry_out(0, Change((events.Started(),), black=replace(seat, time=self.white.time)))

    def cancel(self, color: chess.Color) -> None:
        """Withdraw or decline a game that has not started. Nothing of it is kept."""
        with self._lock:
            if self.is_cancelled:
                raise errors.NoSuchGame
            if self.black is not None:
                raise errors.GameFull("The game has started already.")
            self._carry_out(0, Change((events.Cancelled(color),), is_cancellation=True))

    def move(self, color: chess.Color, move: chess.Move, *, after_offer: bool = False) -> None:
        """Make a whole move, promotion included. It may complete a promotion begun with `step`.

        With `after_offer` it is refused while either side's draw offer stands.
        """
        received = self._time.play_now()
        with self._lock:
            self._require_move(color, received, in_turn=False, after_offer=after_offer)
            promotion = self.position.promotion
            if promotion is None:
                self._play(color, received, move)
            elif move.promotion and promotion == Promotion(move.from_square, move.to_square):
                self._promote(color, received, promotion, move.promotion)
            else:
                raise errors.PromotionPending

    def step(self, color: chess.Color, move: chess.Move, *, in_turn: bool = False) -> bool:
        """Carry a piece to a square. Return whether it is a pawn that now waits for `promote`."""
        received = self._time.play_now()
        with self._lock:
            self._require_move(color, received, in_turn=in_turn, after_offer=in_turn)
            if self.position.promotion is not None:
                raise errors.PromotionPending
            try:
                self._play(color, received, move, literally=True)
            except errors.PromotionPieceNeeded:
                offers, promotion = self._offers_after_move(), Promotion(move.from_square, move.to_square)
                begun = events.PromotionBegun(color, move, offers is not None)
                self._carry_out(received, Change((begun,), offers=offers, promotion=promotion))
                return True
            return False

    def promote(self, color: chess.Color, piece: chess.PieceType | None, *, in_turn: bool = False) -> None:
        with self._acting(color if in_turn else None) as received:
            promotion = self.position.promotion
            if promotion is None or color != self.position.board.turn:
                raise errors.NothingToPromote
            self._promote(color, received, promotion, piece)

    def offer_draw(self, color: chess.Color, *, in_turn: bool = False) -> None:
        """Claim a draw if the position allows it, accept the opponent's offer, or else make one."""
        with self._acting(color if in_turn else None) as received:
            if (claim := self.claimable_draw()) is not None:
                self._end(received, claim)
            elif self.offered_by == (not color):
                self._end(received, Outcome(Termination.AGREEMENT), color)
            elif self.offered_by == color:
                raise errors.AlreadyOffered
            elif self.seat(not color).is_transient:
                self._services.publish(self, events.DrawDeclined(not color))
            else:
                offers = Offers(DrawOffer(color, self._time.stamp(limits.DRAW_OFFER_SECONDS)))
                self._carry_out(received, Change((events.DrawOffered(color),), offers=offers))

    def accept_draw(self, color: chess.Color) -> None:
        with self._acting() as received:
            self._require_offer_to(color)
            self._end(received, Outcome(Termination.AGREEMENT), color)

    def decline_draw(self, color: chess.Color, *, in_turn: bool = False) -> None:
        with self._acting(color if in_turn else None) as received:
            self._require_offer_to(color)
            self._carry_out(received, Change((events.DrawDeclined(color),), offers=NO_OFFERS))

    def resign(self, color: chess.Color, *, in_turn: bool = False) -> None:
        with self._acting(color if in_turn else None) as received:
            self._end(received, Outcome(Termination.RESIGNATION, not color), color)

    def impose(self, outcome: Outcome) -> None:
        """End the game on the server's authority, unless it has ended. Waits out a failing disk."""
        received = self._time.play_now()

        def end() -> None:
            with self._lock, suppress(errors.GameOver):
                self._require_playing(received)
                self._end(received, outcome)

        self.until_stored(end)

    def walk_away(self, color: chess.Color, outcome: Outcome) -> None:
        """Cancel the game for this side if it is waiting, or else impose the outcome."""
        try:
            self.until_stored(self.cancel, color)
        except errors.GameFull:
            self.impose(outcome)
        except errors.NoSuchGame:
            return

    def until_stored(self, action: Callable[..., object], *arguments: object) -> None:
        """Do one of the actions above, waiting out a failing disk. For a client that cannot be told of one."""
        self._services.writer.persist(action, *arguments)

    def resume(self) -> None:
        with self._lock:
            self.is_paused = False
            self.run_clock()
            self._services.publish(self, events.Resumed())

    def run_clock(self) -> None:
        """Start the clock of the side to move, if it should run and does not."""
        clock = self.clock
        if clock is not None and clock.running is None and not self.is_paused and self.status == "playing":
            clock.start(self.position.board.turn, self._time.play_now())
            self._watch_flag(clock)

    @contextmanager
    def _acting(self, in_turn: chess.Color | None = None) -> Iterator[float]:
        """Hold the lock of a game that is in play, and yield the time at which the action was received."""
        received = self._time.play_now()
        with self._lock:
            self._require_playing(received, in_turn)
            yield received

    def _require_playing(self, received: float, in_turn: chess.Color | None = None) -> None:
        if self.outcome is not None:
            raise errors.GameOver
        if self.black is None:
            raise errors.NoOpponent
        if self.clock is not None and (falls_at := self.clock.falls_at()) is not None and received >= falls_at:
            self._end(received, Outcome.on_time(self.position.board))
            raise errors.GameOver
        if in_turn is not None and in_turn != acting_color(self.position.board, self.offered_by):
            raise errors.NotYourTurn

    def _require_move(self, color: chess.Color, received: float, *, in_turn: bool, after_offer: bool) -> None:
        self._require_playing(received, color if in_turn else None)
        if after_offer and self.offered_by is not None:
            raise errors.OfferUnanswered
        if color != self.position.board.turn:
            raise errors.NotYourTurn

    def _require_offer_to(self, color: chess.Color) -> None:
        if self.offered_by != (not color):
            raise errors.NoOffer

    def _play(self, color: chess.Color, received: float, move: chess.Move, *, literally: bool = False) -> None:
        position, clock = self.position, self.clock
        claim_draws = self.white.claims_draws or self.seat(chess.BLACK).claims_draws
        standard, outcome = position.stage(move, claim_draws=claim_draws, literally=literally)
        change = self._move_change(color, standard, outcome)
        change.move = standard.uci(), clock.reading_after_move(color, received) if clock else None
        self._carry_out(received, change)

    def _promote(
        self, color: chess.Color, received: float, promotion: Promotion, piece: chess.PieceType | None
    ) -> None:
        if piece is None or piece not in PROMOTION_PIECES:
            raise errors.BadPromotionPiece
        if promotion.from_square is not None:
            self._play(color, received, chess.Move(promotion.from_square, promotion.to_square, piece))
            return
        # An imported pawn came from nobody knows where, so there is no move to store: the game starts here.
        board = promotion.completed_on(self.position.board, piece)
        in_place = chess.Move(promotion.to_square, promotion.to_square, piece)
        change = self._move_change(color, in_place, Outcome.on_board(board))
        change.position = Position(board.fen())
        self._carry_out(received, change)

    def _move_change(self, color: chess.Color, move: chess.Move, outcome: Outcome | None) -> Change:
        offers, was_begun = self._offers_after_move(), self.position.promotion is not None
        moved = events.Moved(color, move, was_begun, outcome is not None, offers is not None)
        return Change((moved,), offers=offers) if outcome is None else self._ending(moved, events.Ended(outcome, moved))

    def _offers_after_move(self) -> Offers | None:
        return None if self.offers is NO_OFFERS else NO_OFFERS

    def _end(self, received: float, outcome: Outcome, color: chess.Color | None = None) -> None:
        self._carry_out(received, self._ending(None, events.Ended(outcome, color=color)))

    def _ending(self, moved: events.Moved | None, ended: events.Ended) -> Change:
        outcome, offers = ended.outcome, None if self.offers is NO_OFFERS else NO_OFFERS
        was_played = not (self._is_imported or outcome.is_aborted or outcome.termination is Termination.NO_SHOW)
        is_rated = was_played and all(seat.account_id is not None for seat in self.seats)
        return Change((moved, ended) if moved else (ended,), offers=offers, outcome=outcome, is_rated=is_rated)

    def _carry_out(self, received: float, change: Change) -> None:
        """The clocks stand from the moment of receipt until the change is on disk."""
        if self.clock is not None:
            self.clock.stop(received)
        try:
            self._scribe.commit(change, self.position)
        except BaseException:
            self.position.drop()
            self.run_clock()
            raise
        self._apply(change)
        self.run_clock()
        for event in change.events:
            self._services.publish(self, event)
        if self.outcome is not None:
            # They refer back to the game, and a cycle would keep it until the next full collection.
            self.listeners = ()

    def _apply(self, change: Change) -> None:
        position = self.position
        if change.move is not None:
            position.keep(change.move[0])
            if self.clock is not None:
                self.clock.record_move(not position.board.turn, change.move[1])
        elif change.promotion is not None:
            position.promotion = change.promotion
        elif change.position is not None:
            self.position = change.position
        elif change.black is not None:
            self.black, self.invited, self.is_transient = change.black, None, False
        elif change.is_cancellation:
            self.is_cancelled = True
        if change.offers is not None:
            self.offers = change.offers
        if change.outcome is not None:
            self.outcome = change.outcome
            self.position.give_up_promotion()
            self._alarm.cancel()

    def _watch_flag(self, clock: Clock) -> None:
        if (falls_at := clock.falls_at()) is not None:
            self._alarm.ring_by(falls_at, self._check_flag)

    def _check_flag(self) -> None:
        # If the ending cannot be stored, restarting the clock sets the next check.
        with suppress(errors.GameOver, NotSaved), self._acting():
            if self.clock is not None:
                self._watch_flag(self.clock)
