"""Rates finished games, each as a rating period of its own. Every week without one is a period too.

A game is marked `rating_due` in the commit that ends it, and unmarked in the commit that rates it, so it
counts exactly once wherever the server is killed. Each variant has ratings of its own.
"""

from datetime import datetime, timedelta
from typing import NamedTuple

import chess
from gevent.lock import BoundedSemaphore

from chesssrv.core.ratings.glicko import Rating
from chesssrv.rules.outcome import score_of
from chesssrv.rules.variant import Variant
from chesssrv.store import ratings as rows
from chesssrv.store.database import Store
from chesssrv.store.ratings import DueGame, RatingRow
from chesssrv.timekeeper import Timekeeper

__all__ = ["RatingRow", "Ratings", "Standing"]

_GAMES_PER_CHANGE = 20
_PERIOD = timedelta(weeks=1)


class Standing(NamedTuple):
    rating: Rating
    games: int


class Ratings:
    def __init__(self, store: Store, time: Timekeeper) -> None:
        self._store = store
        self._time = time
        self._lock = BoundedSemaphore()

    def history(self, account_id: int, count: int, variant: Variant = Variant.STANDARD) -> list[RatingRow]:
        """Return an account's latest ratings, oldest first."""
        return rows.newest(self._store, account_id, count, variant)[::-1]

    def standing(self, account_id: int, variant: Variant = Variant.STANDARD) -> Standing:
        """Return an account's rating today, with the deviation that its absence has brought."""
        return _standing(self._latest(account_id, variant), self._time.stamp())

    def is_due(self, game_number: int) -> bool:
        return rows.is_due(self._store, game_number)

    def before_and_after(
        self, account_id: int, game_number: int, variant: Variant = Variant.STANDARD
    ) -> tuple[Rating, Rating] | None:
        """Return an account's ratings around a game, or None if the game has not been rated."""
        around = rows.around_game(self._store, account_id, game_number, variant)
        found = [Rating(row.rating, row.deviation) for row in around]
        if not found:
            return None
        after, *earlier = found
        return earlier[0] if earlier else Rating(), after

    def leaderboard(self, count: int, variant: Variant = Variant.STANDARD) -> list[tuple[str, Standing]]:
        now = self._time.stamp()
        leaders = self._store.read_in_thread(rows.leaders, count, variant)
        return [(name, _standing(row, now)) for name, row in leaders]

    def win_draw_loss(self, account_id: int) -> tuple[int, int, int]:
        return self._store.read_in_thread(rows.win_draw_loss, account_id)

    def rate_due_games(self) -> None:
        with self._lock:
            while games := rows.due(self._store, _GAMES_PER_CHANGE):
                jobs = []
                for variant in {Variant(game.variant) for game in games}:
                    of_variant = [game for game in games if game.variant == variant]
                    jobs += rows.add(self._rate(of_variant, variant), variant)
                self._store.writer.write(*jobs)

    def _rate(self, games: list[DueGame], variant: Variant) -> list[RatingRow]:
        latest: dict[int, RatingRow] = {}
        new_rows = []
        for game_id, white, black, result, ended_at, _ in games:
            before = {one: _standing(latest.get(one) or self._latest(one, variant), ended_at) for one in (white, black)}
            score = score_of(result, chess.WHITE)
            for player, opponent, points in ((white, black, score), (black, white, 1 - score)):
                new = before[player].rating.after([(before[opponent].rating, points)])
                number = before[player].games + 1
                latest[player] = RatingRow(player, number, game_id, new.rating, new.deviation, new.volatility, ended_at)
                new_rows.append(latest[player])
        return new_rows

    def _latest(self, account_id: int, variant: Variant) -> RatingRow | None:
        return next(iter(self.history(account_id, 1, variant)), None)


def _standing(row: RatingRow | None, now: str) -> Standing:
    if row is None:
        return Standing(Rating(), 0)
    periods = (datetime.fromisoformat(now) - datetime.fromisoformat(row.played_at or now)) // _PERIOD
    return Standing(Rating(row.rating, row.deviation, row.volatility).after_absence(max(0, periods)), row.number)
