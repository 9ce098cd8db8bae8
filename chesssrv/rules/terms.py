"""What is agreed before a game starts, and the lineup that comes of it.

An open game, a link, a challenge, a rematch and a tournament pairing are all terms.
"""

import secrets
from dataclasses import dataclass, replace

import chess

from chesssrv import errors, limits
from chesssrv.rules.board import (
    draw_chess960_fen,
    has_counters_above,
    is_plainly_chess960,
    is_start_position,
    make_board,
    why_impossible,
)
from chesssrv.rules.clock import Clock, TimeControl
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.seat import Ability, Client, Seat
from chesssrv.rules.variant import Variant

COLOR_CHOICES: dict[str, chess.Color | None] = {"white": chess.WHITE, "black": chess.BLACK, "random": None}


@dataclass(frozen=True, slots=True)
class Lineup:
    """Who has which colour and time in a game that has started."""

    white: Seat
    black: Seat
    host_side: chess.Color
    first_move_seconds: int | None = None
    """The time for each side's first move, if those are free."""

    def __getitem__(self, color: chess.Color) -> Seat:
        return self.white if color == chess.WHITE else self.black

    def both_can(self, ability: Ability) -> bool:
        return self.white.can(ability) and self.black.can(ability)

    def either_can(self, ability: Ability) -> bool:
        return self.white.can(ability) or self.black.can(ability)

    def color_of(self, account_id: int) -> chess.Color | None:
        if self.white.account_id == account_id:
            return chess.WHITE
        return chess.BLACK if self.black.account_id == account_id else None

    @property
    def is_slow(self) -> bool:
        """Whether it has clocks of a day or more, and so needs nobody to stay connected."""
        times = [seat.time for seat in (self.white, self.black) if seat.time]
        return bool(times) and all(time.is_slow for time in times)

    @property
    def is_fast(self) -> bool:
        return bool(self.white.time or self.black.time) and not self.is_slow

    def as_correspondence(self) -> "Lineup":
        """Return the lineup for a game that has gone on in a legacy folder: no fast clock, and no aborting."""

        def slowed(seat: Seat) -> Seat:
            client = replace(seat.client, abilities=seat.client.abilities - {Ability.FAIR_START})
            return replace(seat, client=client, time=None if self.is_fast else seat.time)

        return Lineup(slowed(self.white), slowed(self.black), self.host_side)

    def new_clock(self) -> Clock | None:
        times = self.white.time, self.black.time
        return Clock(*times, self.first_move_seconds) if any(times) else None


@dataclass(frozen=True, slots=True)
class Terms:
    host: Seat
    guest: Seat | None = None
    """Without one, whoever knows the game's ID may join."""
    color: chess.Color | None = chess.WHITE
    """The host's, or None for a random one."""
    time: TimeControl | None = None
    start_fen: str = ""
    """If it is empty, `checked` puts in the usual position, or for Chess960 draws one."""
    variant: Variant = Variant.STANDARD
    is_rated: bool = True
    is_open: bool = False
    """It is listed for anyone to join."""
    is_invitation: bool = False
    is_live: bool = False
    """It is withdrawn if the server stops before the game starts."""
    pairing_id: int | None = None
    first_move_seconds: int | None = None
    """In place of the usual time for a free first move."""
    rematch_of: int | None = None
    computer_level: int | None = None
    drawn_color: chess.Color = chess.WHITE
    """The host's colour as drawn, which a guest who can only be Black overrules."""

    def checked(self) -> "Terms":
        """Return these terms as they are stored: checked, with the colour drawn, and casual if they cannot be rated."""
        start_fen = self._checked_fen()
        is_ratable = is_start_position(start_fen, self.variant) or self.pairing_id is not None
        has_accounts = all(seat.account_id is not None for seat in self.seats)
        drawn_color = secrets.choice(chess.COLORS) if self.color is None else self.color
        return replace(
            self, start_fen=start_fen, is_rated=self.is_rated and is_ratable and has_accounts, drawn_color=drawn_color
        )

    @property
    def seats(self) -> tuple[Seat, ...]:
        return (self.host, self.guest) if self.guest else (self.host,)

    @property
    def is_fast(self) -> bool:
        return self.time is not None and not self.time.is_slow

    @property
    def challenges_a_program(self) -> bool:
        """Whether it is a challenge to a program that plays many games at once."""
        return self.is_invitation and self.guest is not None and self.guest.can(Ability.MANY_GAMES)

    def is_playable_by(self, client: Client) -> bool:
        """Whether a guest with this client can play on these terms."""
        can, time = client.abilities, self.time
        return (
            (self.color != chess.BLACK or Ability.ANY_COLOR in can)
            and self.variant in client.variants
            and (self.start_fen in ("", chess.STARTING_FEN) or Ability.START_POSITION in can)
            and (time is None or not (time.per_move and time.is_slow) or Ability.DAYS in can)
        )

    def lineup_with(self, guest: Seat) -> Lineup:
        if not self.is_playable_by(guest.client):
            raise errors.UnsuitableTerms
        host_side = self.drawn_color if guest.can(Ability.ANY_COLOR) else chess.WHITE
        host, guest = self._timed(self.host), self._timed(guest)
        first_move_seconds = None
        if self.time is not None and host.can(Ability.FAIR_START) and guest.can(Ability.FAIR_START):
            first_move_seconds = self.first_move_seconds or _usual_first_move_seconds(self.time)
        white, black = (host, guest) if host_side == chess.WHITE else (guest, host)
        return Lineup(white, black, host_side, first_move_seconds)

    def for_rematch(self, host: Seat, had_color: chess.Color, game_number: int) -> "Terms":
        """Return the terms of a rematch that this player asks for."""
        return Terms(
            host,
            color=not had_color,
            time=self.time,
            start_fen=self.start_fen,
            variant=self.variant,
            is_rated=self.is_rated,
            rematch_of=game_number,
        )

    def counts_for_ratings(self, outcome: Outcome, plies: int) -> bool:
        return self.is_rated and plies >= 2 and not outcome.is_aborted and outcome.termination != Termination.NO_SHOW

    def _checked_fen(self) -> str:
        if not self.start_fen:
            return draw_chess960_fen() if self.variant == Variant.CHESS960 else chess.STARTING_FEN
        if self.start_fen == chess.STARTING_FEN:
            return self.start_fen
        board = _playable(self.start_fen, self.variant)
        if has_counters_above(board, limits.MOVE_NUMBER):
            if self.pairing_id is None and self.rematch_of is None:
                raise errors.BadPosition(f"A start position's move number is at most {limits.MOVE_NUMBER}.")
            # The position is stored already, and its players could do nothing about a refusal.
            board.fullmove_number = 1
        return board.fen()

    def _timed(self, seat: Seat) -> Seat:
        return seat if seat.time or seat.can(Ability.NO_CLOCK) else replace(seat, time=self.time)


def _usual_first_move_seconds(time: TimeControl) -> int:
    if not time.is_slow:
        return limits.FIRST_MOVE_SECONDS
    return round(time.seconds) if time.per_move else limits.DAY_SECONDS


def _playable(fen: str, variant: Variant) -> chess.Board:
    try:
        board = make_board(fen.strip(), variant=variant)
    except ValueError:
        raise errors.BadPosition("The start position is not FEN.") from None
    if variant == Variant.STANDARD and is_plainly_chess960(fen.strip()):
        raise errors.BadPosition(
            "The start position has castling rights that only Chess960 allows. Choose that variant, or take them out."
        )
    # Board editors leave the castling rights on, whatever is left of the rooks.
    board.castling_rights = board.clean_castling_rights()
    if fault := why_impossible(board):
        raise errors.BadPosition(f"The start position is impossible ({fault}).")
    if outcome := Outcome.on_board(board):
        raise errors.BadPosition(f"In the start position the game is over, by {outcome.reason}.")
    return board
