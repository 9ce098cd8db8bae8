"""A game as it is stored: read-only, and cheap enough to list by the thousand."""

from functools import cached_property

import chess

from chesssrv.core.rules.clock import TimeControl
from chesssrv.core.rules.offers import NO_OFFERS, DrawOffer, Offers, acting_color
from chesssrv.core.rules.outcome import WINNERS, Outcome, Termination
from chesssrv.core.rules.position import Promotion
from chesssrv.core.rules.seat import Seat
from chesssrv.store.game_reads import GameRow

STATUSES = ("waiting", "playing", "finished", "aborted")


class GameRecord:
    def __init__(self, row: GameRow, now: str) -> None:
        self.row = row
        self.id = row.public_id
        self.status = row.status
        self.white = _seat(row.white_name, row.white_account_id, row.white_via, row.white_time)
        second = None
        if row.black_name is not None:
            second = _seat(row.black_name, row.black_account_id, row.black_via, row.black_time)
        self.invited = second if row.status == "waiting" else None
        self.black = None if row.status == "waiting" else second
        self.outcome = None
        if row.termination is not None:
            self.outcome = Outcome(Termination(row.termination), WINNERS.get(row.result or "*"))
        self.promotion = None
        if row.to_square is not None:
            origin = chess.parse_square(row.from_square) if row.from_square else None
            self.promotion = Promotion(origin, chess.parse_square(row.to_square))
        self.offers = Offers(DrawOffer(row.offered_by == "white", row.lapses_at)) if row.lapses_at else NO_OFFERS
        self.offered_by = self.offers.draw_by(now)
        self._latest = (row.latest_moves or "").split()
        self._trailing = self._latest[1:] if row.plies else self._latest
        self.plies = row.plies + len(self._trailing)

    @property
    def result(self) -> str:
        return self.row.result or "*"

    @property
    def is_timed(self) -> bool:
        return bool(self.row.white_time or self.row.black_time)

    @property
    def last_move(self) -> str | None:
        return self._latest[-1] if self._latest else None

    @cached_property
    def board(self) -> chess.Board:
        """The position after the last whole move, without the history that repetition needs."""
        board = chess.Board(self.row.fen if self.row.plies else self.row.start_fen)
        for uci in self._trailing:
            board.push_uci(uci)
        return board

    @cached_property
    def shown(self) -> chess.Board:
        """The position as players see it, with a pawn that awaits promotion on its last rank."""
        return self.promotion.shown_on(self.board) if self.promotion else self.board

    @property
    def acting(self) -> chess.Color:
        return acting_color(self.board, self.offered_by)

    def color_of(self, account_id: int) -> chess.Color | None:
        return color_among(self.white, self.black, account_id)


def color_among(white: Seat, black: Seat | None, account_id: int) -> chess.Color | None:
    if white.account_id == account_id:
        return chess.WHITE
    return chess.BLACK if black is not None and black.account_id == account_id else None


def _seat(name: str, account_id: int | None, via: str | None, time: str | None) -> Seat:
    return Seat(name, account_id, via or "", TimeControl.parse(time) if time else None)
