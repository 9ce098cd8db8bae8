"""A game in memory, and the one way it changes: commit, then apply, then tell.

Memory is never ahead of the disk, so anyone may read a game without its lock, and a failed commit has
nothing to undo. What players may do is in `game`.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import chess
from gevent.lock import BoundedSemaphore

from chesssrv.core.archive.record import GameRecord, acting_color, color_among
from chesssrv.core.errors import GameOver, NoOpponent, NotAPlayer, NotYourTurn
from chesssrv.core.play.audience import Audience
from chesssrv.core.play.events import Ended, GameEvent, Listener
from chesssrv.core.rules.clock import Clock
from chesssrv.core.rules.outcome import Outcome, Termination
from chesssrv.core.rules.position import Position
from chesssrv.core.rules.seat import Seat
from chesssrv.core.timekeeper import Timekeeper, Timer
from chesssrv.failure import NotSaved
from chesssrv.store import game_writes
from chesssrv.store.statements import Job
from chesssrv.store.writer import MoveRow, Writer

_FLAG_POLL_SECONDS = 0.005
_FLAG_RETRY_SECONDS = 0.25


@dataclass(frozen=True, slots=True)
class Services:
    writer: Writer
    time: Timekeeper
    publish: Callable[[GameEvent], None]


class GameState:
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
        self.outcome = record.outcome
        self.clock = _restored_clock(record, self.position.board.turn, moves)
        self.players: tuple[Listener, ...] = ()
        """Listeners that hear of each event at once, ahead of the audience."""
        self.audience = Audience()
        self._is_imported = row.import_key is not None
        self._offer = (row.offered_by == "white", row.lapses_at) if row.lapses_at else None
        self._services = services
        self._lock = BoundedSemaphore()
        self._flag_timer: Timer | None = None
        self._flag_check_at = 0.0

    @property
    def status(self) -> str:
        if self.outcome is not None:
            return "aborted" if self.outcome.is_aborted else "finished"
        return "waiting" if self.black is None else "playing"

    @property
    def offered_by(self) -> chess.Color | None:
        if self._offer is None or self._offer[1] <= self._services.time.stamp():
            return None
        return self._offer[0]

    @property
    def seats(self) -> tuple[Seat, ...]:
        """White, then Black or whoever is invited to be."""
        second = self.black or self.invited
        return (self.white, second) if second else (self.white,)

    def seat(self, color: chess.Color) -> Seat:
        seat = self.white if color else self.black or self.invited
        if seat is None:
            raise NoOpponent
        return seat

    def color_of(self, account_id: int) -> chess.Color:
        color = color_among(self.white, self.black, account_id)
        if color is None:
            raise NotAPlayer
        return color

    def time_left(self, color: chess.Color) -> float | None:
        return self.clock.left(color, self._services.time.play_now()) if self.clock else None

    def take_seats(self, white: Seat, black: Seat) -> None:
        """Seat a new game's players in full. The database leaves out what only a live connection needs."""
        self.white, self.black = white, black
        if self.clock is not None:
            self.clock = Clock(white.time, black.time)

    def run_clock(self) -> None:
        """Start the clock of the side to move, if it should run and does not."""
        clock = self.clock
        if clock is None or clock.running is not None or self.is_paused or self.status != "playing":
            return
        clock.start(self.position.board.turn, self._services.time.play_now())
        self._watch_flag()

    def _require_playing(self, received: float, in_turn: chess.Color | None = None) -> None:
        if self.outcome is not None:
            raise GameOver
        if self.black is None:
            raise NoOpponent
        if self.clock is not None and (falls_at := self.clock.falls_at()) is not None and received >= falls_at:
            self._end(received, Outcome.on_time(self.position.board))
            raise GameOver
        if in_turn is not None and in_turn != acting_color(self.position.board, self.offered_by):
            raise NotYourTurn

    def _end(self, received: float, outcome: Outcome, color: chess.Color | None = None) -> None:
        position = self.position
        ending = self._ending_job(outcome, position.board.fen(), len(position.moves))
        self._commit(received, *self._clearing_jobs(), ending)
        if position.promotion is not None and position.promotion.from_square is not None:
            position.promotion = None
        self._apply_outcome(outcome)
        self._tell(Ended(self, outcome, color=color))

    def _commit(self, received: float, *jobs: Job, only_move: MoveRow | None = None) -> None:
        """Store a change with the clock stopped. The caller applies it, and then calls `_tell`."""
        if self.clock is not None:
            self.clock.stop(received)
        try:
            if only_move is None:
                self._services.writer.write(*jobs)
            else:
                self._services.writer.append_move(only_move)
        except BaseException:
            self.run_clock()
            raise

    def _tell(self, *events: GameEvent) -> None:
        self.run_clock()
        for event in events:
            self._services.publish(event)
        if self.outcome is not None:
            # They refer back to the game, and a cycle would keep it until the next full collection.
            self.players = ()

    def _clearing_jobs(self) -> list[Job]:
        """Remove the draw offer and the half-made promotion, neither of which outlasts a move or the game."""
        jobs = [game_writes.clear_offer(self.row_id)] if self._offer else []
        promotion = self.position.promotion
        if promotion is not None and promotion.from_square is not None:
            jobs.append(game_writes.clear_promotion(self.row_id))
        return jobs

    def _ending_job(self, outcome: Outcome, fen: str, plies: int) -> Job:
        between_accounts = all(seat.account_id is not None for seat in self.seats)
        was_played = not (self._is_imported or outcome.is_aborted or outcome.termination is Termination.NO_SHOW)
        return game_writes.change(
            self.row_id,
            **outcome.columns(),
            fen=fen,
            plies=plies,
            ended_at=self._services.time.stamp(),
            rating_due=between_accounts and was_played,
        )

    def _apply_outcome(self, outcome: Outcome | None) -> None:
        self._offer = None
        self.outcome = outcome
        if outcome is not None and self._flag_timer is not None:
            self._flag_timer.close()
            self._flag_timer = None

    def _watch_flag(self) -> None:
        # A check that comes early just sets the next one, so most moves need no new timer.
        falls_at = self.clock.falls_at() if self.clock else None
        if falls_at is None or (self._flag_timer is not None and self._flag_check_at <= falls_at):
            return
        if self._flag_timer is not None:
            self._flag_timer.close()
        time = self._services.time
        soonest = _FLAG_RETRY_SECONDS if self._services.writer.is_stalled() else _FLAG_POLL_SECONDS
        self._flag_check_at = falls_at
        self._flag_timer = time.call_later(max(falls_at - time.play_now(), soonest), self._check_flag)

    def _check_flag(self) -> None:
        self._flag_timer = None
        now = self._services.time.play_now()
        # If the ending cannot be stored, restarting the clock sets the next check.
        with self._lock, suppress(GameOver, NotSaved):
            self._require_playing(now)
            self._watch_flag()


def _restored_clock(record: GameRecord, turn: chess.Color, moves: list[tuple[str, int | None]]) -> Clock | None:
    if not record.is_timed:
        return None
    clock = Clock(record.white.time, record.black.time if record.black else record.white.time)
    for color, (_, reading) in zip((not turn, turn), reversed(moves), strict=False):
        clock.record_move(color, reading)
    return clock
