"""Reading and storing ratings."""

from collections import Counter
from typing import NamedTuple

from peewee import JOIN, SQL, Case, fn

from chesssrv.rules.variant import Variant
from chesssrv.store.database import Reader
from chesssrv.store.models import Account, Chess960Rating, Game, LatestChess960Rating, LatestRating, Rating
from chesssrv.store.statements import Job, Prepared, arg, insert_many, update


class RatingRow(NamedTuple):
    account_id: int
    number: int
    game_id: int | None
    rating: float
    deviation: float
    volatility: float
    played_at: str | None


class DueGame(NamedTuple):
    id: int
    public_id: str
    white_account_id: int
    black_account_id: int
    result: str
    ended_at: str
    variant: str


class _Tables:
    """Where one variant's ratings are kept, and the queries that are run most on them."""

    def __init__(self, ratings: type[Rating], latest: type[LatestRating]) -> None:
        self.ratings = ratings
        self.latest = latest
        self.columns = [ratings._meta.columns[name] for name in RatingRow._fields]
        own = ratings.select(*self.columns).where(ratings.account == arg("account")).order_by(ratings.number.desc())
        game_number = SQL(
            f"(SELECT number FROM {ratings._meta.table_name} WHERE game_id = :game AND account_id = :account)"
        )
        self.newest = Prepared(own.limit(arg("count")))
        self.around_game = Prepared(own.where(ratings.number <= game_number).limit(SQL("2")))


_TABLES = {
    Variant.STANDARD: _Tables(Rating, LatestRating),
    Variant.CHESS960: _Tables(Chess960Rating, LatestChess960Rating),
}
_IS_DUE = Prepared(Game.select(Game.id).where(Game.id == arg("game"), SQL("rating_due")))
_DUE = Prepared(
    Game.select(*(Game._meta.columns[name] for name in DueGame._fields))
    .where(SQL("rating_due"))
    .order_by(Game.ended_at, Game.id)
    .limit(arg("count"))
    .offset(arg("after"))
)


def newest(store: Reader, account_id: int, count: int, variant: Variant) -> list[RatingRow]:
    """Return an account's latest ratings, newest first."""
    rows = _TABLES[variant].newest.rows(store.database, account=account_id, count=count)
    return [RatingRow._make(row) for row in rows]


def around_game(store: Reader, account_id: int, game_id: int, variant: Variant) -> list[RatingRow]:
    """Return an account's rating after a game that counted, and then the one before it, if any."""
    rows = _TABLES[variant].around_game.rows(store.database, account=account_id, game=game_id)
    return [RatingRow._make(row) for row in rows]


def is_due(store: Reader, game_id: int) -> bool:
    return bool(_IS_DUE.rows(store.database, game=game_id))


def due(store: Reader, count: int, after: int = 0) -> list[DueGame]:
    """Return the games that are not yet rated, oldest first, leaving out the first `after` of them."""
    return [DueGame._make(row) for row in _DUE.rows(store.database, count=count, after=after)]


def add(ratings: list[RatingRow], variant: Variant = Variant.STANDARD) -> list[Job]:
    """Store ratings, and mark their games as rated."""
    games = {rating.game_id for rating in ratings if rating.game_id}
    marks = [update(Game, game_id, rating_due=False) for game_id in games]
    return [insert_many(_TABLES[variant].ratings, RatingRow._fields, ratings), *marks]


def leaders(store: Reader, count: int, variant: Variant) -> list[tuple[str, RatingRow]]:
    """Return the names and latest ratings of the best accounts that are not disabled."""
    tables = _TABLES[variant]
    ratings, latest = tables.ratings, tables.latest
    # CROSS JOIN makes SQLite walk the index of ratings from the top.
    query = latest.select(Account.name, *tables.columns).join(Account, JOIN.CROSS).join(ratings, JOIN.CROSS)
    query = query.where(Account.id == latest.account_id, ~Account.is_disabled)
    query = query.where(ratings.account == Account.id, ratings.number == latest.number)
    rows = store.rows(query.order_by(latest.rating.desc(), Account.name).limit(count))
    return [(name, RatingRow._make(row)) for name, *row in rows]


def win_draw_loss(store: Reader, account_id: int) -> tuple[int, int, int]:
    """Count an account's wins, draws and losses in all variants, rated or not."""
    own_win = Case(None, [(Game.white_account == account_id, "1-0")], "0-1")
    kind = Case(Game.result, [("1/2-1/2", "drawn"), (own_win, "won")], "lost")
    counts = Counter[str]()
    # An imported game may have one account on both sides.
    as_black = (Game.black_account == account_id) & SQL("white_account_id IS NOT black_account_id")
    for seated in (Game.white_account == account_id, as_black):
        query = Game.select(kind, fn.count(Game.id)).where(seated, SQL("status = 'finished'"))
        counts.update(dict(store.rows(query.group_by(SQL("1")))))
    return counts["won"], counts["drawn"], counts["lost"]
