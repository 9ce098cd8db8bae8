"""A game in memory: its state, its clock, and the one way in which it changes: commit, apply, tell.

What players do is in `moves`, `draws`, `takebacks`, `endings` and `joining`. Each action there notes the time,
waits for the game's lock, and hands a `Change` to `Game.commit`. Memory is never ahead of the disk, so anyone may
read a game without its lock, and a failed commit has nothing to undo.

An action's `only_in_turn=True` asks for the etiquette of correspondence play: a player acts only in turn, and a
standing draw offer makes it the answering player's turn.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import chess
from gevent.lock import BoundedSemaphore

from chesssrv import errors
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.play.change import Change
from chesssrv.core.play.flag_timer import FlagTimer
from chesssrv.core.play.game_writer import GameWriter
from chesssrv.core.play.spectators import Spectators
from chesssrv.errors import NotSaved
from chesssrv.rules import events
from chesssrv.rules.clock import Clock
from chesssrv.rules.offers import NO_OFFERS, acting_color
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.position import Position
from chesssrv.rules.seat import Ability, Seat
from chesssrv.rules.terms import Lineup
from chesssrv.store.statements import Job

Listener = Callable[["Game", events.Event], None]
Moment = tuple[int, int]
"""A game's plies and takebacks, which together are never the same twice."""


@dataclass(frozen=True, slots=True)
class GameContext:
    game_writer: GameWriter
    archive: GameArchive
    publish: Listener


class Game:
    def __init__(self, context: GameContext, record: GameRecord, lineup: Lineup | None = None) -> None:
        """Load a stored game. A new one is given its lineup, since the database lacks a live seat's margin."""
        self._context = context
        self._game_writer = context.game_writer
        self.time = context.game_writer.time
        self.lock = BoundedSemaphore()
        self._flag_timer = FlagTimer(self.time, self._game_writer.writer.is_stalled)
        self.id = record.id
        self.number = record.number
        self.terms = record.terms
        self.position = context.archive.replay(record)
        self.offers = context.archive.offers(record)
        self.outcome = record.outcome
        self.takebacks = record.row.takebacks
        self.is_cancelled = False
        self.is_paused = False
        self.listeners: tuple[Listener, ...] = ()
        """The players' own, which hear of each event at once, ahead of the spectators."""
        self.spectators = Spectators[Game, events.Event]()
        self.lineup: Lineup | None = None
        self.seats = self.terms.seats
        """White and Black, or until the game starts, its host and any guest."""
        self.clock: Clock | None = None
        self.is_slow = False
        self.claims_draws = False
        """Repetition and fifty moves end the game by themselves, since a player cannot claim them."""
        if lineup := lineup or record.lineup:
            self._seat_players(lineup)
        if self.clock is not None and self.is_slow and self.outcome is None:
            spent = self._game_writer.total_play_time.seconds() - record.row.turn_began
            self.clock.charge(self.position.turn, max(0, spent))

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
        """Whether the game ends with the connections on which it was made."""
        return not self.lineup.both_can(Ability.RECONNECT) if self.lineup else self.terms.is_live

    @property
    def offered_by(self) -> chess.Color | None:
        """The side whose draw offer stands."""
        return self.offers.draw_by(self.time.stamp()) if self.offers.draw else None

    def seat(self, color: chess.Color) -> Seat:
        if self.lineup is None:
            raise errors.NoOpponent
        return self.lineup[color]

    def color_of(self, account_id: int) -> chess.Color:
        """Return a player's colour, or raise `NotAPlayer`. While the game waits, its host counts as White."""
        if self.lineup is None and self.terms.host.account_id == account_id:
            return chess.WHITE
        color = self.lineup.color_of(account_id) if self.lineup else None
        if color is None:
            raise errors.NotAPlayer
        return color

    def time_left(self, color: chess.Color) -> float | None:
        return self.clock.left(color, self.time.play_now()) if self.clock else None

    def first_move_left(self, color: chess.Color) -> float | None:
        return self.clock.first_move_left(color, self.time.play_now()) if self.clock else None

    def retry_until_stored(self, action: Callable[..., object], *arguments: object) -> None:
        """Call `action(game, *arguments)`, waiting out a failing disk. For a client that cannot be told of one."""
        self._game_writer.writer.retry_until_stored(action, self, *arguments)

    def await_commit(self) -> None:
        """Wait until no change is being stored. Then the position holds until the caller next waits."""
        while self.lock.locked():
            self.lock.wait()

    def resume(self) -> None:
        """Start the clock of a game that a restart has paused."""
        with self.lock:
            self.is_paused = False
            self.run_clock()
            self.announce(events.Resumed())

    def announce(self, event: events.Event) -> None:
        """Publish an event that needs no storing."""
        self._context.publish(self, event)

    def rename(self, account_id: int, name: str, new_id: int | None = None) -> None:
        """Show an account's new name, or with `new_id` the account that has taken its seat. That is stored already."""

        def renamed(seat: Seat) -> Seat:
            return replace(seat, name=name, account_id=new_id or account_id) if seat.account_id == account_id else seat

        terms, lineup = self.terms, self.lineup
        self.terms = replace(terms, host=renamed(terms.host), guest=terms.guest and renamed(terms.guest))
        self.lineup = lineup and replace(lineup, white=renamed(lineup.white), black=renamed(lineup.black))
        self.seats = tuple(map(renamed, self.seats))

    def run_clock(self) -> None:
        """Start the clock of the side to move, if it should run and does not."""
        clock = self.clock
        if clock is not None and clock.running is None and self.outcome is None and not self.is_paused:
            clock.start(self.position.turn, self.time.play_now())
            self._watch_flag(clock)

    @property
    def has_lasting_offers(self) -> bool:
        return self.lineup is not None and self.lineup.both_can(Ability.LASTING_OFFER)

    def _seat_players(self, lineup: Lineup) -> None:
        self.lineup, self.seats, self.is_slow = lineup, (lineup.white, lineup.black), lineup.is_slow
        self.clock = self.clock_at(self.position)
        self.claims_draws = lineup.either_can(Ability.AUTOMATIC_DRAW)

    def clock_at(self, position: Position) -> Clock | None:
        """Return new clocks, set as they were when the game had this position's moves."""
        clock = self.lineup.new_clock() if self.lineup else None
        if clock is not None and position.moves:
            clock.restore(position.turn, self._context.archive.readings(self.number)[: len(position.moves)])
        return clock

    @contextmanager
    def acting(self, must_act: chess.Color | None = None) -> Iterator[float]:
        """Hold the lock of a game that is in play, and yield the time at which the action was received."""
        received = self.time.play_now()
        with self.lock:
            self.require_playing(received, must_act)
            yield received

    def require_playing(self, received: float, must_act: chess.Color | None = None) -> None:
        """Refuse unless the game is in play, and `must_act` is to act. A flag that has fallen ends it here."""
        if self.outcome is not None:
            raise errors.GameOver
        if self.lineup is None:
            raise errors.NoOpponent
        if self.clock is not None and (falls_at := self.clock.falls_at()) is not None and received >= falls_at:
            self.end(received, self._outcome_of_delay())
            raise errors.GameOver
        if must_act is not None and must_act != acting_color(self.position.board, self.offered_by):
            raise errors.NotYourTurn

    def _outcome_of_delay(self) -> Outcome:
        board = self.position.board
        if self.first_move_left(board.turn) is None:
            return Outcome.on_time(board)
        if self.terms.pairing_id is not None:
            return Outcome(Termination.NO_SHOW, winner=not board.turn)
        return Outcome(Termination.NO_START)

    def end(
        self, received: float, outcome: Outcome, color: chess.Color | None = None, extra_jobs: tuple[Job, ...] = ()
    ) -> None:
        """Commit an ending that no move brings. `color` is the player who asked for it. The caller holds the lock."""
        change = self.ending_change(events.Ended(outcome, color=color, had_offer=self.offers.draw is not None))
        change.extra_jobs = extra_jobs
        self.commit(received, change)

    def ending_change(self, ended: events.Ended) -> Change:
        plies = len(self.position.moves)
        change = Change((ended,), outcome=ended.outcome)
        if ended.last_move is not None:
            change.events = (ended.last_move, ended)
            plies += 1
        if self.offers is not NO_OFFERS:
            change.offers = NO_OFFERS
        change.is_rated = self.terms.counts_for_ratings(ended.outcome, plies)
        return change

    def commit(self, received: float, change: Change, first_to_hear: Listener | None = None) -> None:
        """Store a change, apply it and publish its events. The caller holds the lock.

        The clocks stand from the moment `received` until the change is on disk.
        """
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
        if change.move is not None:
            uci, reading = change.move
            self.position.keep(uci)
            if self.clock is not None:
                self.clock.record_move(not self.position.turn, reading)
        elif change.promotion is not None:
            self.position.promotion = change.promotion
        elif change.promoted_start is not None:
            self.position = change.promoted_start
        elif replacement := change.takeback or change.jump:
            self.position, self.clock, self.takebacks = replacement.position, replacement.clock, replacement.number
            if change.jump is not None:
                self.terms = replace(self.terms, start_fen=self.position.start_fen, is_rated=False)
        elif change.lineup is not None:
            self._seat_players(change.lineup)
            if self.clock is None:
                self.terms, self.is_paused = replace(self.terms, time=None), False
        elif change.is_cancellation:
            self.is_cancelled = True
        if change.offers is not None:
            # The one shared empty value lets a move see at a glance that no offer stands.
            self.offers = NO_OFFERS if change.offers == NO_OFFERS else change.offers
        if change.outcome is not None:
            self.outcome = change.outcome
            self.position.give_up_promotion()
            self._flag_timer.cancel()

    def _watch_flag(self, clock: Clock) -> None:
        if (falls_at := clock.falls_at()) is not None:
            self._flag_timer.call_by(falls_at, self._check_flag)

    def _check_flag(self) -> None:
        # If the ending cannot be stored, restarting the clock sets the next check.
        with suppress(errors.GameOver, NotSaved), self.acting():
            if self.clock is not None:
                self._watch_flag(self.clock)
