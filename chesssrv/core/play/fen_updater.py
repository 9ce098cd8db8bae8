"""Updates the column `games.fen` in the background, shortly after each move.

The moves are the truth. Writing the FEN with each of them would cost more than the move itself.
"""

import math
import time
from itertools import takewhile

from gevent.event import Event

from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.play.game import Game
from chesssrv.store import game_writes
from chesssrv.store.writer import Writer
from chesssrv.workers.pacing import paced

_DELAY_SECONDS = 0.7
_PER_CHANGE = 200


class FenUpdater:
    def __init__(self, writer: Writer, archive: GameArchive) -> None:
        self._writer = writer
        self._archive = archive
        self._behind_since: dict[Game, float] = {}
        self._has_work = Event()

    def note(self, game: Game) -> None:
        """Remember that a game's stored FEN is behind."""
        if game not in self._behind_since:
            self._behind_since[game] = time.monotonic()
            self._has_work.set()

    def forget(self, game: Game) -> None:
        self._behind_since.pop(game, None)

    def flush_due(self) -> None:
        """Store the FENs that have been behind for a while. Called often, it spreads the work evenly.

        If none is behind, it first waits for one.
        """
        if not self._behind_since:
            self._has_work.clear()
            self._has_work.wait()
        self.flush(before=time.monotonic() - _DELAY_SECONDS)

    def flush(self, before: float = math.inf) -> None:
        games = [game for game, _ in takewhile(lambda entry: entry[1] < before, self._behind_since.items())]
        for start in range(0, len(games), _PER_CHANGE):
            self._store(games[start : start + _PER_CHANGE])

    def repair(self) -> None:
        """Catch up the games that a killed server left behind."""
        behind = []
        for record in self._archive.search.trailing():
            with self._archive.faults.skip(record.id):
                behind.append((record.number, record.plies, record.board.fen(), record.row.takebacks))
        if behind:
            self._writer.retry_until_stored(self._writer.write, game_writes.catch_up(behind))

    def _store(self, games: list[Game]) -> None:
        moments, positions = [], []
        for game in paced(games):
            moments.append(game.moment)
            with self._archive.faults.skip(game.id):
                positions.append((game.number, len(game.position.moves), game.position.board.fen(), game.takebacks))
        self._writer.write(game_writes.catch_up(positions))
        for game, moment in zip(games, moments, strict=True):
            was_behind = self._behind_since.pop(game, None) is not None
            # It may have moved on while that was stored.
            if was_behind and game.moment != moment:
                self.note(game)
