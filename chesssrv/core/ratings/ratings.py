"""Rates finished games, each as a rating period of its own. Every week without one is a period too.

A game is marked `rating_due` in the commit that ends it, and unmarked in the commit that rates it, so it
counts exactly once wherever the server is killed. Each variant has ratings of its own.
A correction is noted in its own commit in the same way, and followed in one commit.
"""

from collections import defaultdict

from gevent.lock import BoundedSemaphore

from chesssrv.core.game_faults import GameFaults
from chesssrv.core.ratings.glicko import Rating
from chesssrv.core.ratings.rerating import rerating_jobs
from chesssrv.core.ratings.standing import Standing, after_game, standing_at
from chesssrv.rules.variant import Variant
from chesssrv.store import ratings as rows
from chesssrv.store.database import Store
from chesssrv.store.ratings import DueGame, RatingRow
from chesssrv.timekeeper import Timekeeper

__all__ = ["RatingRow", "Ratings", "Standing"]

_GAMES_PER_CHANGE = 20


class Ratings:
    def __init__(self, store: Store, time: Timekeeper, faults: GameFaults) -> None:
        self._store = store
        self._time = time
        self._lock = BoundedSemaphore()
        self._faults = faults

    def history(self, account_id: int, count: int, variant: Variant = Variant.STANDARD) -> list[RatingRow]:
        """Return an account's latest ratings, oldest first."""
        return rows.newest(self._store, account_id, count, variant)[::-1]

    def standing(self, account_id: int, variant: Variant = Variant.STANDARD) -> Standing:
        """Return an account's rating today, with the deviation that its absence has brought."""
        return standing_at(self._latest(account_id, variant), self._time.stamp())

    def is_due(self, game_number: int) -> bool:
        """Whether a game has yet to be rated, or to be rated again after a correction."""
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
        return [(name, standing_at(row, now)) for name, row in leaders]

    def win_draw_loss(self, account_id: int) -> tuple[int, int, int]:
        return self._store.read_in_thread(rows.win_draw_loss, account_id)

    def rate_due_games(self) -> None:
        """Rate the games that have ended. One that cannot be rated stays due, and holds up no other."""
        with self._lock:
            passed_over = 0
            while games := rows.due(self._store, _GAMES_PER_CHANGE, after=passed_over):
                new_rows: defaultdict[Variant, list[RatingRow]] = defaultdict(list)
                for game in games:
                    try:
                        variant = Variant(game.variant)
                        new_rows[variant] += self._rate(game, variant, new_rows[variant])
                    except Exception as error:
                        self._faults.note(game.public_id, error)
                        passed_over += 1
                if jobs := [job for variant, new in new_rows.items() if new for job in rows.add(new, variant)]:
                    self._store.writer.write(*jobs)

    def to_correct(self) -> list[tuple[int, str]]:
        """Return the number of each correction that the ratings have yet to follow, with its game's ID."""
        return rows.to_correct(self._store)

    def correct(self, correction_number: int, game_number: int, *, is_rated: bool) -> None:
        """Rate a game by its ruling, or take it out of the ratings, and rate the games since then again."""
        self.rate_due_games()
        with self._lock:
            jobs = self._store.read_in_thread(rerating_jobs, game_number, is_rated=is_rated)
            self._store.writer.write(*jobs, rows.mark_corrected(correction_number))

    def _rate(self, game: DueGame, variant: Variant, unstored: list[RatingRow]) -> list[RatingRow]:
        """Return both players' ratings after a game. Those that are `unstored` are newer than any that is stored."""
        latest = {row.account_id: row for row in unstored}
        players = (game.white_account_id, game.black_account_id)
        return after_game(game, {one: latest.get(one) or self._latest(one, variant) for one in players})

    def _latest(self, account_id: int, variant: Variant) -> RatingRow | None:
        return next(iter(self.history(account_id, 1, variant)), None)
