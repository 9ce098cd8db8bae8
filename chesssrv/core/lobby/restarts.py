"""What becomes of unfinished games when the server stops and starts. Untimed ones need nothing."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import gevent

from chesssrv import limits
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.play import endings
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.errors import NotSaved
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.variant import Variant
from chesssrv.timekeeper import Timekeeper

log = logging.getLogger(__name__)


class Restarts:
    def __init__(self, games: GameRegistry, archive: GameArchive, presence: Presence, time: Timekeeper) -> None:
        self._games = games
        self._archive = archive
        self._presence = presence
        self._time = time
        self._missing: dict[Game, set[int | None]] = {}
        self._paused_for: dict[int | None, list[Game]] = {}

    def after_start(self, *registers: Callable[[Game], None]) -> None:
        """Drop what depended on a connection, set slow games going, and pause fast ones until their players return."""
        transient = []
        for record in self._archive.search.live():
            if record.status == "waiting" and record.terms.guest is None:
                continue
            with self._archive.faults.skip(record.id):
                game = self._games.get(record.id)
                for register in registers:
                    register(game)
                if record.row.is_transient:
                    transient.append(game)
                elif game.is_slow:
                    game.run_clock()
                elif game.status == "playing":
                    self._pause(game)
        if self._missing:
            log.info("%d timed games wait for their players", len(self._missing))
            self._presence.on_arrival = self._on_arrival
            self._time.call_later(limits.RESUME_SECONDS, self._abort_abandoned)
        _abort_all(transient, timeout_seconds=5)

    def before_stop(self) -> None:
        """Abort the games that cannot outlast their connections, so that closing those is nobody's loss."""
        _abort_all(
            [game for game in self._games.loaded() if game.is_transient and game.outcome is None], timeout_seconds=1.5
        )

    def _pause(self, game: Game) -> None:
        game.is_paused = True
        self._missing[game] = {seat.account_id for seat in game.seats if seat.account_id is not None}
        for account_id in self._missing[game]:
            self._paused_for.setdefault(account_id, []).append(game)

    def _on_arrival(self, account_id: int, variants: tuple[Variant, ...]) -> None:
        for game in self._paused_for.pop(account_id, []):
            if game not in self._missing:
                continue
            if game.terms.variant not in variants:
                self._paused_for.setdefault(account_id, []).append(game)
                continue
            self._missing[game].remove(account_id)
            if not self._missing[game]:
                del self._missing[game]
                gevent.spawn(game.resume)
            elif game.terms.pairing_id is not None:
                self._time.call_later(limits.TOURNAMENT_RESUME_SECONDS, partial(self._resume_regardless, game))

    def _resume_regardless(self, game: Game) -> None:
        """Start a tournament game's clock though a player is missing, since a round cannot wait."""
        if self._missing.pop(game, None):
            game.resume()

    def _abort_abandoned(self) -> None:
        abandoned = [game for game in self._missing if game.terms.pairing_id is None and game.is_paused]
        for game in abandoned:
            del self._missing[game]
        if not self._missing:
            self._paused_for.clear()
        _abort_all(abandoned, timeout_seconds=0)


def _abort_all(games: list[Game], timeout_seconds: float) -> None:
    # All at once, so that they share a commit. If the disk holds them up, they go on trying.
    gevent.joinall([gevent.spawn(_abort, game) for game in games], timeout=timeout_seconds)


def _abort(game: Game) -> None:
    with suppress(NotSaved):
        endings.leave(game, game.terms.host.account_id, Outcome(Termination.INTERRUPTED))
