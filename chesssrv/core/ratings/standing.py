"""What an account's stored rating comes to at some moment, and after one more game."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

import chess

from chesssrv.core.ratings.glicko import Rating
from chesssrv.rules.outcome import score_of
from chesssrv.store.ratings import DueGame, RatingRow

_PERIOD = timedelta(weeks=1)


class Standing(NamedTuple):
    rating: Rating
    games: int


def standing_at(row: RatingRow | None, now: str) -> Standing:
    # First, so that a time that cannot be read is never stored with a rating.
    moment = datetime.fromisoformat(now)
    if row is None:
        return Standing(Rating(), 0)
    periods = (moment - datetime.fromisoformat(row.played_at or now)) // _PERIOD
    return Standing(Rating(row.rating, row.deviation, row.volatility).after_absence(max(0, periods)), row.number)


def after_game(game: DueGame, latest: Mapping[int, RatingRow | None]) -> list[RatingRow]:
    """Return both players' ratings after a game, given each account's last before it."""
    white, black, ended_at = game.white_account_id, game.black_account_id, game.ended_at
    before = {one: standing_at(latest[one], ended_at) for one in (white, black)}
    score, new_rows = score_of(game.result, chess.WHITE), []
    for player, opponent, points in ((white, black, score), (black, white, 1 - score)):
        new = before[player].rating.after([(before[opponent].rating, points)])
        number = before[player].games + 1
        new_rows.append(RatingRow(player, number, game.id, new.rating, new.deviation, new.volatility, ended_at))
    return new_rows
