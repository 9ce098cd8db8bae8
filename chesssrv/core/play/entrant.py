"""A connected client that wants to be given a game, and how two seats become one."""

from typing import Any, Protocol

import chess

from chesssrv.core.play.game import Game
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.rules.outcome import Outcome, Termination
from chesssrv.core.rules.seat import Seat


class Entrant(Protocol):
    """None of these methods may block."""

    def seat(self, color: chess.Color) -> Seat: ...

    def is_connected(self) -> bool: ...

    def assign(self, color: chess.Color) -> None:
        """Called once, on entering: the colour that the client is to expect."""

    def begin(self, game: Game, color: chess.Color) -> None: ...

    def dismiss(self) -> None:
        """There will be no game on this connection."""


def start_game(
    games: GameRegistry, white: Seat, black: Seat, entrants: dict[chess.Color, Entrant], **options: Any
) -> Game:
    """Start a game for entrants, or dismiss them if it cannot be stored."""

    def seat_entrants(game: Game) -> None:
        for color, entrant in entrants.items():
            entrant.begin(game, color)

    try:
        game = games.start(white, black, seat_entrants, **options)
    except Exception:
        for entrant in entrants.values():
            entrant.dismiss()
        raise
    # Whoever left while the game was being stored had no game to abandon yet.
    for color, entrant in entrants.items():
        if not entrant.is_connected():
            game.impose(Outcome(Termination.ABANDONMENT, not color))
    return game
