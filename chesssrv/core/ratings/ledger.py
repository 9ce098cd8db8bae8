"""Rates finished games, each as a rating period of its own.

A game is marked `rating_due` in the commit that ends it, and unmarked in the commit that rates it, so it
counts exactly once wherever the server is killed.
"""

from chesssrv.core.ratings.glicko import Rating
from chesssrv.store import ratings as rows
from chesssrv.store.database import Store
from chesssrv.store.ratings import LeaderboardRow, RatingRow

__all__ = ["Ledger", "RatingRow"]

_WHITE_SCORES = {"1-0": 1.0, "1/2-1/2": 0.5, "0-1": 0.0}
_GAMES_PER_CHANGE = 20


class Ledger:
    def __init__(self, store: Store) -> None:
        self._store = store

    def history(self, account_id: int, count: int) -> list[RatingRow]:
        """An account's latest ratings, oldest first."""
        return rows.newest(self._store, account_id, count)[::-1]

    def leaderboard(self, count: int) -> list[LeaderboardRow]:
        return self._store.aside(rows.leaderboard, count)

    def tally(self, account_id: int) -> tuple[int, int, int]:
        return self._store.aside(rows.tally, account_id)

    def rate_due_games(self) -> None:
        while games := rows.due(self._store, _GAMES_PER_CHANGE):
            current: dict[int, tuple[int, Rating]] = {}
            new_rows = []
            for game_id, white, black, result in games:
                before = {one: current.get(one) or self._stored(one) for one in (white, black)}
                score = _WHITE_SCORES[result]
                for player, opponent, points in ((white, black, score), (black, white, 1 - score)):
                    number, new = (before[player][0] + 1, before[player][1].after([(before[opponent][1], points)]))
                    current[player] = number, new
                    new_rows.append(RatingRow(player, number, game_id, new.rating, new.deviation, new.volatility))
            self._store.writer.write(*rows.add(new_rows))

    def _stored(self, account_id: int) -> tuple[int, Rating]:
        """The number of rated games, and the rating after them."""
        for row in self.history(account_id, 1):
            return row.number, Rating(row.rating, row.deviation, row.volatility)
        return 0, Rating()
