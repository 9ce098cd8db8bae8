"""Seekers: CCP clients and arena bots, which connect and then wait to be given a game."""

from collections.abc import Callable
from typing import Protocol

import chess

from chesssrv.core.play import endings
from chesssrv.core.play.game import Game, Listener
from chesssrv.rules.events import Event
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.seat import Seat


class Seeker(Protocol):
    """A client that wants a game. None of these methods may block."""

    def seat(self, color: chess.Color) -> Seat: ...

    def is_connected(self) -> bool: ...

    def assign(self, color: chess.Color) -> None:
        """Called once, on entering: the colour that the client is to expect."""

    def begin(self, game: Game, color: chess.Color) -> None: ...

    def dismiss(self) -> None:
        """End the connection, since it will get no game."""


def seat_seekers(start: Callable[[Listener], Game], *, host: Seeker | None, guest: Seeker | None) -> Game:
    """Start a game for its seekers, or dismiss them if that fails. `start` is given what must hear of it first."""
    seated: dict[chess.Color, Seeker] = {}

    def begin(game: Game, _: Event) -> None:
        assert game.lineup is not None
        host_color = game.lineup.host_side
        for seeker, color in ((host, host_color), (guest, not host_color)):
            if seeker is not None:
                seated[color] = seeker
                seeker.begin(game, color)

    try:
        game = start(begin)
    except Exception:
        for seeker in (host, guest):
            if seeker is not None:
                seeker.dismiss()
        raise
    # Whoever left while the game was being stored had no game to abandon yet.
    for color, seeker in seated.items():
        if not seeker.is_connected():
            endings.force_end(game, Outcome(Termination.ABANDONMENT, winner=not color))
    return game
