"""Who has left a fast game, and what their opponent may then claim."""

import math
from dataclasses import dataclass, field

import chess

from chesssrv import limits
from chesssrv.core.play import endings
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.errors import NotAllowed
from chesssrv.rules import events
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.seat import Ability
from chesssrv.timekeeper import Timekeeper
from chesssrv.workers.pacing import paced

_COUNTDOWN_STEP_SECONDS = 5


@dataclass(slots=True)
class _Watch:
    since: float
    """Nobody has been away from a game for longer than it has been running."""
    announced: dict[chess.Color, int | None] = field(default_factory=dict)
    """For a side that has gone, the steps that were left of its countdown."""


class Absences:
    def __init__(self, games: GameRegistry, presence: Presence, time: Timekeeper) -> None:
        self._presence = presence
        self._time = time
        self._watched: dict[Game, _Watch] = {}
        games.observers.append(self._on_event)

    def claim_in(self, game: Game, color: chess.Color) -> float | None:
        """Return the seconds until this side's opponent may claim the game, or None if it has not left."""
        watch = self._watched.get(game)
        if watch is None or (account_id := game.seat(color).account_id) is None:
            return None
        # A tournament gives its players longer than this to come to the board.
        if game.terms.pairing_id is not None and len(game.position.moves) < 2:
            return None
        away = min(self._presence.seconds_away(account_id), self._time.now() - watch.since)
        return max(0, limits.RECONNECT_SECONDS - away) if away >= limits.GONE_SECONDS else None

    def claim(self, game: Game, color: chess.Color, *, as_draw: bool) -> None:
        wait = self.claim_in(game, not color)
        if game.outcome is None and wait != 0:
            raise NotAllowed(
                f"You can claim the game in {math.ceil(wait)} seconds." if wait else "Your opponent is here."
            )
        win = Outcome.by_default(Termination.ABANDONMENT, game.position.board, color)
        endings.decide(game, Outcome(Termination.ABANDONMENT) if as_draw else win)

    def review(self) -> None:
        """Tell each fast game's players of anyone who has left or come back, and of the countdown."""
        for game, watch in paced(list(self._watched.items()), 100):
            for color in chess.COLORS:
                wait = self.claim_in(game, color)
                steps = None if wait is None else math.ceil(wait / _COUNTDOWN_STEP_SECONDS)
                if steps != watch.announced.get(color) and game.outcome is None:
                    watch.announced[color] = steps
                    game.announce(events.Absence(color))

    def _on_event(self, game: Game, event: events.Event) -> None:
        if isinstance(event, events.Started | events.Resumed):
            lineup = game.lineup
            if lineup and lineup.is_fast and lineup.either_can(Ability.CLAIM_ABSENCE) and game.outcome is None:
                self._watched[game] = _Watch(self._time.now())
            else:
                self._watched.pop(game, None)
        elif isinstance(event, events.Ended):
            self._watched.pop(game, None)
