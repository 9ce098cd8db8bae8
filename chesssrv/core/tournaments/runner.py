"""The interface of what seats a tournament's players. There is one runner for each kind of tournament."""

from abc import ABC, abstractmethod

from chesssrv.core.play.game import Game
from chesssrv.core.play.registry import GameRegistry
from chesssrv.rules import events
from chesssrv.rules.outcome import Outcome


class Runner(ABC):
    """A runner turns stored pairings into games. Who meets whom is a `Schedule`'s business."""

    def __init__(self, games: GameRegistry) -> None:
        self.changes = 0
        """Rises with anything that a page about its tournaments would show."""
        self._games = games
        games.observers.append(self._on_event)

    @abstractmethod
    def advance(self) -> None:
        """Do whatever has come due in any of its tournaments. The server calls this at least once a second."""

    @abstractmethod
    def _on_game_ended(self, game: Game, pairing_id: int, outcome: Outcome) -> None:
        """Hear of the end of any tournament game, of whatever kind. This must not block."""

    def _on_event(self, game: Game, event: events.Event) -> None:
        if isinstance(event, events.Ended) and game.terms.pairing_id is not None:
            self._on_game_ended(game, game.terms.pairing_id, event.outcome)
