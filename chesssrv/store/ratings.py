"""Reading and storing ratings."""

from typing import NamedTuple

from peewee import SQL, Case, Table, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Game, Rating
from chesssrv.store.statements import Job, Prepared, arg, insert_many, update


class RatingRow(NamedTuple):
    account_id: int
    number: int
    game_id: int
    rating: float
    deviation: float
    volatility: float


class LeaderboardRow(NamedTuple):
    player: str
    rating: float
    deviation: float
    games: int


_NEWEST = Prepared(
    Rating.select(*(Rating._meta.columns[name] for name in RatingRow._fields))
    .where(Rating.account == arg("account"))
    .order_by(Rating.number.desc())
    .limit(arg("count"))
)
_DUE = Prepared(
    Game.select(Game.id, Game.white_account, Game.black_account, Game.result)
    .where(SQL("rating_due"))
    .order_by(Game.ended_at, Game.id)
    .limit(arg("count"))
)


def newest(store: Reader, account_id: int, count: int) -> list[RatingRow]:
    """An account's latest ratings, newest first."""
    return [RatingRow._make(row) for row in _NEWEST.rows(store.reader, account=account_id, count=count)]


def due(store: Reader, count: int) -> list[tuple[int, int, int, str]]:
    """Row ID, White's and Black's accounts and result of the games not yet rated, in the order they ended."""
    return _DUE.rows(store.reader, count=count)


def add(ratings: list[RatingRow]) -> list[Job]:
    """Store ratings, and mark their games as rated."""
    games = {rating.game_id for rating in ratings}
    marks = [update(Game, game_id, rating_due=False) for game_id in games]
    return [insert_many(Rating, RatingRow._fields, ratings), *marks]


def leaderboard(store: Reader, count: int) -> list[LeaderboardRow]:
    query = Table("leaderboard", LeaderboardRow._fields).select().limit(count)
    return [LeaderboardRow._make(row) for row in store.rows(query)]


def tally(store: Reader, account_id: int) -> tuple[int, int, int]:
    """An account's wins, draws and losses, rated or not."""
    own_win = Case(None, [(Game.white_account == account_id, "1-0")], "0-1")
    kind = Case(Game.result, [("1/2-1/2", "drawn"), (own_win, "won")], "lost")
    query = Game.select(kind, fn.count(Game.id)).where(
        (Game.white_account == account_id) | (Game.black_account == account_id), Game.result.is_null(False)
    )
    counts = dict(store.rows(query.group_by(SQL("1"))))
    return counts.get("won", 0), counts.get("drawn", 0), counts.get("lost", 0)
