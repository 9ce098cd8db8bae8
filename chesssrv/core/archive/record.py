"""`GameRecord`: a game as it is stored, read-only, and cheap enough to list by the thousand.

Making one never fails. Whatever a damaged row cannot give raises `DamagedGame` when it is asked for.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import chess

from chesssrv import limits
from chesssrv.errors import DamagedGame
from chesssrv.rules.board import has_counters_above, make_board
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.offers import acting_color
from chesssrv.rules.outcome import WINNERS, Outcome, Termination
from chesssrv.rules.position import Promotion
from chesssrv.rules.seat import Client, Seat
from chesssrv.rules.terms import COLOR_CHOICES, Lineup, Terms
from chesssrv.rules.variant import Variant
from chesssrv.store.game_columns import color_named
from chesssrv.store.game_reads import GameRow

STATUSES = ("waiting", "playing", "finished", "aborted")


class GameRecord:
    def __init__(self, row: GameRow, now: str) -> None:
        self.row = row
        self.id = row.public_id
        self.number = row.id
        """The row ID, which rises from each game to the next."""
        self.status = row.status
        self._fault: ValueError | None = None
        self.white = self._seat(row.white_name, row.white_account_id, row.white_via, row.white_can, row.white_time)
        """While the game waits, its host."""
        self._second = None
        if row.black_name is not None:
            self._second = self._seat(
                row.black_name, row.black_account_id, row.black_via, row.black_can, row.black_time
            )
        self.black = None if row.status == "waiting" else self._second
        self.outcome = self.promotion = None
        self.variant = Variant.STANDARD
        try:
            self.variant = Variant(row.variant)
            if row.termination is not None:
                self.outcome = Outcome(Termination(row.termination), WINNERS.get(row.result or "*"))
            if row.to_square is not None:
                origin = chess.parse_square(row.from_square) if row.from_square else None
                self.promotion = Promotion(origin, chess.parse_square(row.to_square))
            if row.start_fen != chess.STARTING_FEN and has_counters_above(row.start_fen, limits.STORED_MOVE_NUMBER):
                raise ValueError(f"its start position counts more than {limits.STORED_MOVE_NUMBER} moves")
        except ValueError as error:
            self._fault = error
        self.offered_by = None
        if row.lapses_at is not None and row.lapses_at > now:
            self.offered_by = color_named(row.offered_by)
        self._latest = (row.latest_moves or "").split()
        self._trailing = self._latest[1:] if row.plies else self._latest
        self.plies = row.plies + len(self._trailing)

    @cached_property
    def terms(self) -> Terms:
        row = self.row
        host, guest = self.white, self._second
        if self.black is not None and row.host_side == "black":
            host, guest = self.black, self.white
        time = host.time
        if guest and guest.time and host.time and host.time.per_move:
            # A bot has its own time for each move, so the agreed time is its opponent's.
            time = guest.time
        return Terms(
            replace(host, time=None),
            guest and replace(guest, time=None),
            color=COLOR_CHOICES.get(row.host_color),
            time=time,
            start_fen=row.start_fen,
            variant=self.variant,
            is_rated=bool(row.is_rated),
            is_open=bool(row.is_open),
            is_invitation=bool(row.is_invitation),
            is_live=bool(row.is_transient) and self.black is None,
            pairing_id=row.pairing_id,
            rematch_of=row.rematch_of,
            computer_level=row.computer_level,
            drawn_color=color_named(row.host_side),
        )

    @property
    def lineup(self) -> Lineup | None:
        if self.black is None:
            return None
        return Lineup(self.white, self.black, color_named(self.row.host_side), self.row.first_move_seconds)

    @property
    def result(self) -> str:
        return self.row.result or "*"

    @property
    def is_imported(self) -> bool:
        return self.row.import_key is not None

    @property
    def played_at(self) -> str | None:
        return self.row.ended_at or self.row.started_at

    @property
    def last_move(self) -> str | None:
        return self._latest[-1] if self._latest else None

    @cached_property
    def board(self) -> chess.Board:
        """The position after the last whole move, without the history that repetition needs."""
        try:
            self.require_readable()
            if self.last_move is not None:
                # Only to find out whether it is damaged.
                chess.Move.from_uci(self.last_move)
            board = make_board(self.row.fen if self.row.plies else self.row.start_fen, self._trailing, self.variant)
        except ValueError as error:
            raise DamagedGame(self.id, error) from None
        return board

    @property
    def has_board(self) -> bool:
        """Whether `board` can be had. A list shows the others without one, or leaves them out."""
        with suppress(DamagedGame):
            return self.shown is not None
        return False

    @cached_property
    def shown(self) -> chess.Board:
        """The position as players see it, with a pawn that awaits promotion on its last rank."""
        try:
            return self.promotion.shown_on(self.board) if self.promotion else self.board
        except AssertionError:
            raise DamagedGame(self.id, "its pending promotion has no pawn") from None

    @property
    def acting(self) -> chess.Color:
        """The side that is to move, or to answer a draw offer."""
        return acting_color(self.board, self.offered_by)

    def color_of(self, account_id: int) -> chess.Color | None:
        if self.white.account_id == account_id:
            return chess.WHITE
        return chess.BLACK if self.black is not None and self.black.account_id == account_id else None

    @property
    def is_readable(self) -> bool:
        """Whether its columns make sense. Its moves are not looked at."""
        return self._fault is None

    def require_readable(self) -> None:
        if self._fault is not None:
            raise DamagedGame(self.id, self._fault)

    def _seat(self, name: str, account_id: int | None, via: str | None, can: str, time: str | None) -> Seat:
        try:
            return Seat(name, account_id, Client.parse(via, can), TimeControl.parse(time) if time else None)
        except ValueError as error:
            self._fault = error
            return Seat(name, account_id, Client(via or ""))
