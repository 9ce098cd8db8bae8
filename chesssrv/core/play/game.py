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

from chesssrv import errors, limits
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.play.flag_timer import FlagTimer
from chesssrv.core.play.game_writer import Change, GameWriter, Takeback
from chesssrv.core.play.spectators import Spectators
from chesssrv.errors import NotSaved
from chesssrv.rules import events
from chesssrv.rules.clock import Clock
from chesssrv.rules.offers import NO_OFFERS, DrawOffer, acting_color
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.position import PROMOTION_PIECES, Position, Promotion
from chesssrv.rules.seat import Ability, Seat
from chesssrv.rules.terms import Lineup

Listener = Callable[["Game", events.Event], None]
Moment = tuple[int, int]
"""A game's plies and takebacks, which together are never the same twice."""


@dataclass(frozen=True, slots=True)
class GameContext:
    game_writer: GameWriter
    archive: GameArchive
    publish: Listener


class Game:
    def __init__(self, services: GameContext, record: GameRecord, lineup: Lineup | None = None) -> None:
        """A new game is given its lineup, since the database leaves out what only a live connection needs."""
        self._context = services
        self._game_writer = services.game_writer
        self._time = services.game_writer.time
        self._lock = BoundedSemaphore()
        self._flag_timer = FlagTimer(self._time, self._game_writer.writer.is_stalled)
        self.id = record.id
        self.number = record.number
        self.terms = record.terms
        self.position = services.archive.replay(record)
        self.offers = services.archive.offers(record)
        self.outcome = record.outcome
        self.takebacks = record.row.takebacks
        self.is_cancelled = False
        self.is_paused = False
        self.listeners: tuple[Listener, ...] = ()
        """The players' own, which hear of each event at once, ahead of the audience."""
        self.spectators = Spectators[Game, events.Event]()
        self.lineup: Lineup | None = None
        self.seats = self.terms.seats
        """White and Black, or until the game starts, its host and any guest."""
        self.clock: Clock | None = None
        self.is_slow = self._claims_draws = False
        if lineup := lineup or record.lineup:
            self._seat_players(lineup)
        if self.clock is not None and self.is_slow and self.outcome is None:
            self.clock.charge(
                self.position.turn, max(0, self._game_writer.total_play_time.reading() - record.row.turn_began)
            )

    @property
    def status(self) -> str:
        if self.outcome is not None:
            return "aborted" if self.outcome.is_aborted else "finished"
        return "waiting" if self.lineup is None else "playing"

    @property
    def moment(self) -> Moment:
        return len(self.position.moves), self.takebacks

    @property
    def is_transient(self) -> bool:
        """It cannot outlast the connections on which it was made."""
        return not self.lineup.both_can(Ability.RECONNECT) if self.lineup else self.terms.is_live

    @property
    def offered_by(self) -> chess.Color | None:
        return self.offers.draw_by(self._time.stamp()) if self.offers.draw else None

    @property
    def may_abort(self) -> bool:
        is_early = self.status == "playing" and len(self.position.moves) < 2 and self.terms.pairing_id is None
        return is_early and self._started.both_can(Ability.FAIR_START)

    @property
    def has_takebacks(self) -> bool:
        is_casual = not self.terms.is_rated and self.terms.pairing_id is None
        return is_casual and self.lineup is not None and self.lineup.both_can(Ability.TAKEBACK)

    def seat(self, color: chess.Color) -> Seat:
        return self._started[color]

    def color_of(self, account_id: int) -> chess.Color:
        """While the game waits, its host counts as White."""
        color = self.lineup.color_of(account_id) if self.lineup else self.terms.host.account_id == account_id or None
        if color is None:
            raise errors.NotAPlayer
        return color

    def time_left(self, color: chess.Color) -> float | None:
        return self.clock.left(color, self._time.play_now()) if self.clock else None

    def first_move_left(self, color: chess.Color) -> float | None:
        return self.clock.first_move_left(color, self._time.play_now()) if self.clock else None

    def claimable_draw(self) -> Outcome | None:
        return None if self.position.promotion else Outcome.claimable(self.position.board)

    def plies_to_take_back(self, color: chess.Color) -> int:
        """This side's last move and any reply to it, or none if it has not moved."""
        count = 2 if color == self.position.turn else 1
        return count if count <= len(self.position.moves) else 0

    def join(self, seat: Seat, on_start: Listener | None = None) -> None:
        """Take the guest's seat and start the game. `on_start` is the first to hear of it."""
        with self._lock:
            guest = self.terms.guest
            if self.is_cancelled:
                raise errors.NoSuchGame
            if seat.account_id in (one.account_id for one in (self.seats if self.lineup else self.seats[:1])):
                raise errors.AlreadyInGame
            if self.lineup is not None or (guest and guest.account_id != seat.account_id):
                raise errors.GameFull
            self._carry_out(0, Change((events.Started(),), lineup=self.terms.lineup_with(seat)), on_start)

    def cancel(self, account_id: int | None, reason: str = "") -> None:
        """Withdraw a game that has not started, as its host, or decline it as its guest. Nothing of it is kept."""
        with self._lock:
            if self.is_cancelled:
                raise errors.NoSuchGame
            if account_id not in (seat.account_id for seat in self.seats):
                raise errors.NotAPlayer
            if self.lineup is not None:
                raise errors.GameFull("The game has started already.")
            cancelled = events.Cancelled(account_id == self.terms.host.account_id, reason)
            self._carry_out(0, Change((cancelled,), is_cancellation=True))

    def move(
        self,
        color: chess.Color,
        move: chess.Move,
        *,
        after_offer: bool = False,
        at: Moment | None = None,
        agreeing: bool = False,
    ) -> None:
        """Make a whole move, promotion included. It may complete a promotion begun with `step`.

        With `after_offer` it is refused while either side's draw offer stands, and with `at` if the game has
        gone on since that moment. If it is `agreeing`, it accepts any draw that the opponent has offered.
        """
        received = self._time.play_now()
        with self._lock:
            self._require_move(color, received, in_turn=False, after_offer=after_offer)
            if at is not None and at != self.moment:
                raise errors.NotYourTurn("The position has changed since that move was made.")
            promotion = self.position.promotion
            if promotion is None:
                self._play(color, received, move, is_drawn=agreeing and self.offered_by == (not color))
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
                offers = self.offers.after_touching(color, lasting=self._has_lasting_offers)
                begun = events.PromotionBegun(color, move, offers.draw != self.offers.draw)
                promotion = Promotion(move.from_square, move.to_square)
                self._carry_out(received, Change((begun,), offers=offers, promotion=promotion))
                return True
            return False

    def promote(self, color: chess.Color, piece: chess.PieceType | None, *, in_turn: bool = False) -> None:
        with self._acting(color if in_turn else None) as received:
            promotion = self.position.promotion
            if promotion is None or color != self.position.turn:
                raise errors.NothingToPromote
            self._promote(color, received, promotion, piece)

    def offer_draw(self, color: chess.Color, *, in_turn: bool = False) -> None:
        """Claim a draw if the position allows it, accept the opponent's offer, or else make one."""
        with self._acting(color if in_turn else None) as received:
            if (claim := self.claimable_draw()) is not None:
                self._end(received, claim, color)
            elif self.offered_by == (not color):
                self._end(received, Outcome(Termination.AGREEMENT), color)
            elif self.offered_by == color:
                raise errors.AlreadyOffered
            elif not self.seat(not color).can(Ability.ANSWER_OFFER):
                self.announce(events.DrawDeclined(not color))
            else:
                offers = self.offers.with_draw(self._new_draw_offer(color))
                self._carry_out(received, Change((events.DrawOffered(color),), offers=offers))

    def accept_draw(self, color: chess.Color) -> None:
        with self._acting() as received:
            self._require_offer_to(color)
            self._end(received, Outcome(Termination.AGREEMENT), color)

    def decline_draw(self, color: chess.Color, *, in_turn: bool = False) -> None:
        with self._acting(color if in_turn else None) as received:
            self._require_offer_to(color)
            offers = self.offers.declining_draw(lasting=self._has_lasting_offers)
            self._carry_out(received, Change((events.DrawDeclined(color),), offers=offers))

    def offer_takeback(self, color: chess.Color) -> None:
        """Accept the opponent's request, or else ask to take one's own last move back."""
        with self._acting() as received:
            if not self.has_takebacks:
                raise errors.NotAllowed("Takebacks are for casual games, and both players' programs must allow them.")
            if self.offers.takeback_by == (not color):
                self._take_back(received, not color)
            elif not self.plies_to_take_back(color):
                raise errors.NotAllowed("You have no move to take back.")
            else:
                self._carry_out(
                    received, Change((events.TakebackOffered(color),), offers=self.offers.with_takeback(color))
                )

    def accept_takeback(self, color: chess.Color) -> None:
        with self._acting() as received:
            self._require_takeback_offer_to(color)
            self._take_back(received, not color)

    def decline_takeback(self, color: chess.Color) -> None:
        with self._acting() as received:
            self._require_takeback_offer_to(color)
            self._carry_out(
                received, Change((events.TakebackDeclined(color),), offers=self.offers.declining_takeback())
            )

    def abort(self, color: chess.Color) -> None:
        with self._acting() as received:
            if not self.may_abort:
                raise errors.NotAllowed("This game can no longer be aborted, or never could.")
            self._end(received, Outcome(Termination.ABORTED), color)

    def resign(self, color: chess.Color, *, in_turn: bool = False) -> None:
        with self._acting(color if in_turn else None) as received:
            self._end(received, Outcome(Termination.RESIGNATION, not color), color)

    def decide(self, outcome: Outcome) -> None:
        """End the game on an authority other than the rules of play."""
        with self._acting() as received:
            self._end(received, outcome)

    def become_correspondence(self) -> None:
        """Drop a fast clock, which players who have gone on in a legacy folder are not sitting at."""
        with self._acting() as received:
            if (lineup := self._started.as_correspondence()) != self.lineup:
                self._carry_out(received, Change((events.Resumed(),), lineup=lineup))

    def go_on_from(self, position: Position, import_key: str) -> None:
        """Take up a position that no known moves lead to. Those so far are set aside, and the game is casual."""
        with self._acting() as received:
            takeback = Takeback(self.takebacks + 1, [], self._clock_at(position))
            change = Change((events.TakenBack(),), offers=NO_OFFERS, position=position, takeback=takeback)
            change.import_key = import_key
            self._carry_out(received, change)

    def set_draw_offer(self, color: chess.Color | None) -> None:
        """Make a side's offer stand, or none, because a legacy folder has it so."""
        with self._acting() as received:
            if (standing := self.offered_by) == color:
                return
            event: events.Event
            if color is None:
                event, draw = events.DrawDeclined(not standing), None
            else:
                event, draw = events.DrawOffered(color), self._new_draw_offer(color)
            self._carry_out(received, Change((event,), offers=replace(self.offers, draw=draw)))

    def impose(self, outcome: Outcome) -> None:
        """As `decide`, unless the game has ended, and waiting out a failing disk."""
        with suppress(errors.GameOver):
            self.until_stored(self.decide, outcome)

    def walk_away(self, account_id: int | None, outcome: Outcome) -> None:
        """Cancel the game for this account if it is waiting, or else impose the outcome."""
        try:
            self.until_stored(self.cancel, account_id)
        except errors.GameFull:
            self.impose(outcome)
        except errors.NoSuchGame:
            return

    def until_stored(self, action: Callable[..., object], *arguments: object) -> None:
        """Do one of the actions above, waiting out a failing disk. For a client that cannot be told of one."""
        self._game_writer.writer.retry_until_stored(action, *arguments)

    def await_commit(self) -> None:
        """Wait until no change is being stored. Then the position holds until the caller next waits."""
        while self._lock.locked():
            self._lock.wait()

    def resume(self) -> None:
        with self._lock:
            self.is_paused = False
            self.run_clock()
            self.announce(events.Resumed())

    def announce(self, event: events.Event) -> None:
        """Tell of something that needs no storing."""
        self._context.publish(self, event)

    def rename(self, account_id: int, name: str) -> None:
        """Follow a change of name that has been stored."""

        def renamed(seat: Seat) -> Seat:
            return replace(seat, name=name) if seat.account_id == account_id else seat

        terms, lineup = self.terms, self.lineup
        self.terms = replace(terms, host=renamed(terms.host), guest=terms.guest and renamed(terms.guest))
        self.lineup = lineup and replace(lineup, white=renamed(lineup.white), black=renamed(lineup.black))
        self.seats = tuple(map(renamed, self.seats))

    def run_clock(self) -> None:
        """Start the clock of the side to move, if it should run and does not."""
        clock = self.clock
        if clock is not None and clock.running is None and self.outcome is None and not self.is_paused:
            clock.start(self.position.turn, self._time.play_now())
            self._watch_flag(clock)

    @property
    def _started(self) -> Lineup:
        if self.lineup is None:
            raise errors.NoOpponent
        return self.lineup

    @property
    def _has_lasting_offers(self) -> bool:
        return self._started.both_can(Ability.LASTING_OFFER)

    def _seat_players(self, lineup: Lineup) -> None:
        self.lineup, self.seats, self.is_slow = lineup, (lineup.white, lineup.black), lineup.is_slow
        self.clock = self._clock_at(self.position)
        self._claims_draws = lineup.either_can(Ability.AUTOMATIC_DRAW)

    def _clock_at(self, position: Position) -> Clock | None:
        clock = self.lineup.new_clock() if self.lineup else None
        if clock is not None and position.moves:
            clock.restore(position.turn, self._context.archive.readings(self.number)[: len(position.moves)])
        return clock

    def _new_draw_offer(self, color: chess.Color) -> DrawOffer:
        time = self.seat(not color).time
        seconds = max(limits.DRAW_OFFER_SECONDS, 2 * time.seconds if time and self._has_lasting_offers else 0)
        return DrawOffer(color, self._time.stamp(seconds))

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
        if self.lineup is None:
            raise errors.NoOpponent
        if self.clock is not None and (falls_at := self.clock.falls_at()) is not None and received >= falls_at:
            self._end(received, self._outcome_of_delay())
            raise errors.GameOver
        if in_turn is not None and in_turn != acting_color(self.position.board, self.offered_by):
            raise errors.NotYourTurn

    def _require_move(self, color: chess.Color, received: float, *, in_turn: bool, after_offer: bool) -> None:
        self._require_playing(received, color if in_turn else None)
        if after_offer and self.offered_by is not None:
            raise errors.OfferUnanswered
        if color != self.position.turn:
            raise errors.NotYourTurn

    def _require_offer_to(self, color: chess.Color) -> None:
        if self.offered_by != (not color):
            raise errors.NoOffer

    def _require_takeback_offer_to(self, color: chess.Color) -> None:
        if self.offers.takeback_by != (not color):
            raise errors.NoOffer("There is no takeback to answer.")

    def _outcome_of_delay(self) -> Outcome:
        board = self.position.board
        if self.first_move_left(board.turn) is None:
            return Outcome.on_time(board)
        return Outcome(Termination.NO_SHOW, not board.turn) if self.terms.pairing_id else Outcome(Termination.NO_START)

    def _take_back(self, received: float, asker: chess.Color) -> None:
        position, moves = self.position.without_last(self.plies_to_take_back(asker))
        takeback, offers = Takeback(self.takebacks + 1, moves, self._clock_at(position)), self.offers.after_takeback()
        self._carry_out(received, Change((events.TakenBack(),), offers=offers, position=position, takeback=takeback))

    def _play(
        self, color: chess.Color, received: float, move: chess.Move, *, literally: bool = False, is_drawn: bool = False
    ) -> None:
        position, clock = self.position, self.clock
        standard, outcome = position.stage(move, claim_draws=self._claims_draws, literally=literally)
        if is_drawn:
            outcome = outcome or Outcome(Termination.AGREEMENT)
        try:
            change = self._move_change(color, standard, outcome)
            change.move = standard.uci(), clock.reading_after_move(color, received) if clock else None
            self._carry_out(received, change)
        except BaseException:
            position.drop()
            raise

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
        before, was_begun = self.offers, self.position.promotion is not None
        if before is NO_OFFERS and outcome is None:
            return Change((events.Moved(color, move, was_begun),))
        offers = before.after_move(color, lasting=self._has_lasting_offers)
        moved = events.Moved(color, move, was_begun, outcome is not None, offers.draw is not before.draw)
        if outcome is not None:
            return self._ending(moved, events.Ended(outcome, moved))
        return Change((moved,), offers=None if offers == before else offers)

    def _end(self, received: float, outcome: Outcome, color: chess.Color | None = None) -> None:
        ended = events.Ended(outcome, color=color, had_offer=self.offers.draw is not None)
        self._carry_out(received, self._ending(None, ended))

    def _ending(self, moved: events.Moved | None, ended: events.Ended) -> Change:
        outcome, offers = ended.outcome, None if self.offers is NO_OFFERS else NO_OFFERS
        is_rated = self.terms.counts_for_ratings(outcome, len(self.position.moves) + bool(moved))
        return Change((moved, ended) if moved else (ended,), offers=offers, outcome=outcome, is_rated=is_rated)

    def _carry_out(self, received: float, change: Change, first_to_hear: Listener | None = None) -> None:
        """The clocks stand from the moment of receipt until the change is on disk."""
        if self.clock is not None:
            self.clock.stop(received)
        try:
            self._game_writer.commit(change, self.number, self.position, is_slow=self.is_slow)
        except BaseException:
            self.run_clock()
            raise
        self._apply(change)
        self.run_clock()
        for event in change.events:
            if first_to_hear is not None:
                first_to_hear(self, event)
            self._context.publish(self, event)
        if self.outcome is not None:
            # They refer back to the game, and a cycle would keep it until the next full collection.
            self.listeners = ()

    def _apply(self, change: Change) -> None:
        position = self.position
        if change.move is not None:
            position.keep(change.move[0])
            if self.clock is not None:
                self.clock.record_move(not position.turn, change.move[1])
        elif change.promotion is not None:
            position.promotion = change.promotion
        elif change.position is not None:
            self.position = change.position
            if change.import_key is not None:
                self.terms = replace(self.terms, start_fen=change.position.start_fen, is_rated=False)
        elif change.lineup is not None:
            self._seat_players(change.lineup)
            if self.clock is None:
                self.terms, self.is_paused = replace(self.terms, time=None), False
        elif change.is_cancellation:
            self.is_cancelled = True
        if change.offers is not None:
            self.offers = NO_OFFERS if change.offers == NO_OFFERS else change.offers
        if change.takeback is not None:
            self.takebacks, self.clock = change.takeback.number, change.takeback.clock
        if change.outcome is not None:
            self.outcome = change.outcome
            self.position.give_up_promotion()
            self._flag_timer.cancel()

    def _watch_flag(self, clock: Clock) -> None:
        if (falls_at := clock.falls_at()) is not None:
            self._flag_timer.call_by(falls_at, self._check_flag)

    def _check_flag(self) -> None:
        # If the ending cannot be stored, restarting the clock sets the next check.
        with suppress(errors.GameOver, NotSaved), self._acting():
            if self.clock is not None:
                self._watch_flag(self.clock)
