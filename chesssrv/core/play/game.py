"""What players can do in a game. Each action is stamped on receipt, and waits its turn for the game's lock.

`in_turn=True` asks for the etiquette of correspondence play: a player acts only in turn, and a standing
draw offer makes it the answering player's turn.
"""

from collections.abc import Callable
from dataclasses import replace

import chess

from chesssrv import limits
from chesssrv.core import errors
from chesssrv.core.play import events
from chesssrv.core.play.game_state import GameState
from chesssrv.core.rules.outcome import Outcome, Termination
from chesssrv.core.rules.position import PROMOTION_PIECES, Position, Promotion
from chesssrv.core.rules.seat import Seat
from chesssrv.store import game_writes
from chesssrv.store.writer import add_moves


class Game(GameState):
    def join(self, seat: Seat) -> None:
        """Take Black's seat, on White's time control, and start the game."""
        with self._lock:
            if self.is_cancelled:
                raise errors.NoSuchGame
            if seat.account_id in (self.white.account_id, self.black and self.black.account_id):
                raise errors.AlreadyInGame
            if self.black is not None or (self.invited and self.invited.account_id != seat.account_id):
                raise errors.GameFull
            seat = replace(seat, time=self.white.time)
            started = {"status": "playing", "started_at": self._services.time.stamp()}
            closed = {"is_open": False, "is_transient": False}
            self._commit(0, game_writes.change(self.row_id, **seat.columns("black"), **started, **closed))
            self.black, self.invited, self.is_transient = seat, None, False
            self._tell(events.Started(self))

    def cancel(self, color: chess.Color) -> None:
        """Withdraw or decline a game that has not started. Nothing of it is kept."""
        with self._lock:
            if self.is_cancelled:
                raise errors.NoSuchGame
            if self.black is not None:
                raise errors.GameFull("The game has started already.")
            self._commit(0, game_writes.remove(self.row_id))
            self.is_cancelled = True
            self._tell(events.Cancelled(self, color))

    def move(self, color: chess.Color, move: chess.Move, *, after_offer: bool = False) -> None:
        """Make a whole move, promotion included. It may complete a promotion begun with `step`.

        With `after_offer` it is refused while either side's draw offer stands.
        """
        received = self._services.time.play_now()
        with self._lock:
            self._require_move(color, received, in_turn=False)
            if after_offer and self.offered_by is not None:
                raise errors.OfferUnanswered("The draw offer has to be answered first.")
            promotion = self.position.promotion
            if promotion is None:
                self._play(color, received, move)
            elif move.promotion and promotion == Promotion(move.from_square, move.to_square):
                self._promote(color, received, promotion, move.promotion)
            else:
                raise errors.PromotionPending

    def step(self, color: chess.Color, move: chess.Move, *, in_turn: bool = False) -> bool:
        """Carry a piece to a square. Return whether it is a pawn that now waits for `promote`."""
        received = self._services.time.play_now()
        with self._lock:
            self._require_move(color, received, in_turn=in_turn)
            if self.position.promotion is not None:
                raise errors.PromotionPending
            try:
                self._play(color, received, move, literally=True)
            except errors.PromotionPieceNeeded:
                self._begin_promotion(received, move)
                return True
            return False

    def promote(self, color: chess.Color, piece: chess.PieceType | None, *, in_turn: bool = False) -> None:
        received = self._services.time.play_now()
        with self._lock:
            self._require_playing(received, color if in_turn else None)
            promotion = self.position.promotion
            if promotion is None or color != self.position.board.turn:
                raise errors.NothingToPromote
            self._promote(color, received, promotion, piece)

    def offer_draw(self, color: chess.Color, *, in_turn: bool = False) -> None:
        """Claim a draw if the position allows it, accept the opponent's offer, or else make one."""
        received = self._services.time.play_now()
        with self._lock:
            self._require_playing(received, color if in_turn else None)
            if (claim := self.claimable_draw()) is not None:
                self._end(received, claim)
            elif self.offered_by == (not color):
                self._end(received, Outcome(Termination.AGREEMENT), color)
            elif self.offered_by == color:
                raise errors.AlreadyOffered
            elif self.seat(not color).is_transient:
                self._tell(events.DrawDeclined(self, not color))
            else:
                lapses_at = self._services.time.stamp(limits.DRAW_OFFER_SECONDS)
                offer = game_writes.add_offer(self.row_id, chess.COLOR_NAMES[color], lapses_at)
                self._commit(received, game_writes.clear_offer(self.row_id), offer)
                self._offer = (color, lapses_at)
                self._tell(events.DrawOffered(self, color))

    def accept_draw(self, color: chess.Color) -> None:
        received = self._services.time.play_now()
        with self._lock:
            self._require_offer_to(color, received, in_turn=False)
            self._end(received, Outcome(Termination.AGREEMENT), color)

    def decline_draw(self, color: chess.Color, *, in_turn: bool = False) -> None:
        received = self._services.time.play_now()
        with self._lock:
            self._require_offer_to(color, received, in_turn=in_turn)
            self._commit(received, game_writes.clear_offer(self.row_id))
            self._offer = None
            self._tell(events.DrawDeclined(self, color))

    def resign(self, color: chess.Color, *, in_turn: bool = False) -> None:
        received = self._services.time.play_now()
        with self._lock:
            self._require_playing(received, color if in_turn else None)
            self._end(received, Outcome(Termination.RESIGNATION, not color), color)

    def impose(self, outcome: Outcome) -> None:
        """End the game on the server's authority, unless it has ended. Waits out a failing disk."""
        self._services.writer.persist(self._impose, outcome, self._services.time.play_now())

    def walk_away(self, color: chess.Color, outcome: Outcome) -> None:
        """Cancel the game for this side if it is waiting, or else impose the outcome."""
        try:
            self._services.writer.persist(self.cancel, color)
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
            self._tell(events.Resumed(self))

    def claimable_draw(self) -> Outcome | None:
        return None if self.position.promotion else Outcome.claimable(self.position.board)

    def _impose(self, outcome: Outcome, received: float) -> None:
        with self._lock:
            try:
                self._require_playing(received)
            except errors.GameOver:
                return
            self._end(received, outcome)

    def _require_move(self, color: chess.Color, received: float, *, in_turn: bool) -> None:
        self._require_playing(received, color if in_turn else None)
        if in_turn and self.offered_by is not None:
            raise errors.OfferUnanswered
        if color != self.position.board.turn:
            raise errors.NotYourTurn

    def _require_offer_to(self, color: chess.Color, received: float, *, in_turn: bool) -> None:
        self._require_playing(received, color if in_turn else None)
        if self.offered_by != (not color):
            raise errors.NoOffer

    def _play(self, color: chess.Color, received: float, move: chess.Move, *, literally: bool = False) -> None:
        position, clock = self.position, self.clock
        claim_draws = self.white.claims_draws or self.seat(chess.BLACK).claims_draws
        try:
            standard, outcome = position.stage(move, claim_draws=claim_draws)
            # The king was put on its rook, which python-chess takes for castling.
            if literally and standard.to_square != move.to_square:
                raise errors.IllegalMove
            uci, reading = standard.uci(), None
            if clock is not None:
                clock.stop(received)
                reading = clock.reading_after_move(color)
            self._commit_move(received, uci, reading, outcome)
        except BaseException:
            position.drop()
            raise
        was_begun, lapses_offer = position.promotion is not None, self._offer is not None
        moved = events.Moved(self, color, standard, was_begun, outcome is not None, lapses_offer)
        position.keep(uci)
        if clock is not None:
            clock.record_move(color, reading)
        self._conclude(moved, outcome)

    def _commit_move(self, received: float, uci: str, reading: int | None, outcome: Outcome | None) -> None:
        ply = len(self.position.moves) + 1
        row, jobs = (self.row_id, ply, uci, reading), self._clearing_jobs()
        if outcome is not None:
            jobs.append(self._ending_job(outcome, self.position.staged_fen(), ply))
        if jobs:
            self._commit(received, add_moves([row]), *jobs)
        else:
            self._commit(received, only_move=row)

    def _conclude(self, moved: events.Moved, outcome: Outcome | None) -> None:
        self._apply_outcome(outcome)
        if outcome is None:
            self._tell(moved)
        else:
            self._tell(moved, events.Ended(self, outcome, moved))

    def _begin_promotion(self, received: float, move: chess.Move) -> None:
        squares = chess.square_name(move.from_square), chess.square_name(move.to_square)
        self._commit(received, *self._clearing_jobs(), game_writes.add_promotion(self.row_id, *squares))
        begun = events.PromotionBegun(self, self.position.board.turn, move, self._offer is not None)
        self._offer = None
        self.position.promotion = Promotion(move.from_square, move.to_square)
        self._tell(begun)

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
        fen, outcome = board.fen(), Outcome.on_board(board)
        jobs = [*self._clearing_jobs(), game_writes.clear_promotion(self.row_id)]
        jobs.append(game_writes.change(self.row_id, start_fen=fen, fen=fen))
        self._commit(received, *jobs, *([self._ending_job(outcome, fen, 0)] if outcome else []))
        self.position = Position(fen)
        in_place = chess.Move(promotion.to_square, promotion.to_square, piece)
        self._conclude(events.Moved(self, color, in_place, True, outcome is not None), outcome)
