"""Reading and storing ratings."""

from collections import Counter
from typing import NamedTuple

from peewee import JOIN, SQL, Case, fn

from chesssrv.rules.variant import Variant
from chesssrv.store.database import Reader
from chesssrv.store.models import (
    Account,
    Chess960Rating,
    Game,
    LatestChess960Rating,
    LatestRating,
    Pairing,
    Rating,
    RatingToCorrect,
)
from chesssrv.store.statements import Job, Prepared, arg, as_job, delete, insert_many, update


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


class History(NamedTuple):
    """One account's ratings from some moment on, oldest first, and its last before then."""

    before: RatingRow | None
    since: list[RatingRow]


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
_IS_TO_CORRECT = Game.id.in_(RatingToCorrect.select(RatingToCorrect.game))
_IS_DUE = Prepared(Game.select(Game.id).where(Game.id == arg("game"), SQL("rating_due") | _IS_TO_CORRECT))
_RULED_COLUMNS = Game._meta.columns | {"result": fn.coalesce(Pairing.ruling, Game.result)}
_AS_RULED = Prepared(
    Game.select(*(_RULED_COLUMNS[name] for name in DueGame._fields))
    .join(Pairing, JOIN.LEFT_OUTER)
    .where(Game.id.in_(SQL("(SELECT value FROM json_each(:ids))")))
)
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


def to_correct(store: Reader) -> list[tuple[int, str]]:
    """Return the number of each correction that the ratings have yet to follow, with its game's ID."""
    game_id = Game.select(Game.public_id).where(Game.id == RatingToCorrect.game)
    return store.rows(RatingToCorrect.select(RatingToCorrect.id, game_id).order_by(RatingToCorrect.id))


def mark_corrected(number: int) -> Job:
    return delete(RatingToCorrect, number)


def as_ruled(store: Reader, game_ids: list[int]) -> dict[int, DueGame]:
    """Return games by row ID, each with its organiser's ruling for a result if it has one."""
    return {row[0]: DueGame._make(row) for row in _AS_RULED.rows(store.database, ids=str(game_ids))}


def histories_since(store: Reader, stamp: str, variant: Variant, also_of: set[int]) -> dict[int, History]:
    """Return the history of every account that has been rated at this time or later, and of some others."""
    ratings, columns = _TABLES[variant].ratings, _TABLES[variant].columns
    firsts = ratings.select(ratings.account, fn.min(ratings.number)).where(ratings.played_at >= stamp)
    histories = {one: History(next(iter(newest(store, one, 1, variant)), None), []) for one in also_of}
    for account_id, first in store.rows(firsts.group_by(ratings.account)):
        own = ratings.select(*columns).where(ratings.account == account_id, ratings.number >= first - 1)
        found = [RatingRow._make(row) for row in store.rows(own.order_by(ratings.number))]
        before = found.pop(0) if found[0].number < first else None
        histories[account_id] = History(before, found)
    return histories


def replace_history(account_id: int, old: History, new: list[RatingRow], variant: Variant) -> list[Job]:
    ratings, kept = _TABLES[variant].ratings, old.before.number if old.before else 0
    removal = as_job(ratings.delete().where(ratings.account == account_id, ratings.number > kept))
    return [removal, insert_many(ratings, RatingRow._fields, new)]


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
