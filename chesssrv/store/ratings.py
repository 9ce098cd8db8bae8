"""Reading and storing ratings."""

from collections import Counter
from typing import NamedTuple

from peewee import JOIN, SQL, Case, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, Game, LatestRating, Rating
from chesssrv.store.statements import Job, Prepared, arg, insert_many, update


class RatingRow(NamedTuple):
    account_id: int
    number: int
    game_id: int | None
    rating: float
    deviation: float
    volatility: float
    played_at: str | None


_COLUMNS = [Rating._meta.columns[name] for name in RatingRow._fields]
_NEWEST = Prepared(
    Rating.select(*_COLUMNS).where(Rating.account == arg("account")).order_by(Rating.number.desc()).limit(arg("count"))
)
_AROUND_GAME = Prepared(
    Rating.select(*_COLUMNS)
    .where(Rating.account == arg("account"))
    .where(Rating.number <= SQL("(SELECT number FROM ratings WHERE game_id = :game AND account_id = :account)"))
    .order_by(Rating.number.desc())
    .limit(SQL("2"))
)
_IS_DUE = Prepared(Game.select(Game.id).where(Game.id == arg("game"), SQL("rating_due")))
_DUE = Prepared(
    Game.select(Game.id, Game.white_account, Game.black_account, Game.result, Game.ended_at)
    .where(SQL("rating_due"))
    .order_by(Game.ended_at, Game.id)
    .limit(arg("count"))
)


def newest(store: Reader, account_id: int, count: int) -> list[RatingRow]:
    """Return an account's latest ratings, newest first."""
    return [RatingRow._make(row) for row in _NEWEST.rows(store.database, account=account_id, count=count)]


def around_game(store: Reader, account_id: int, game_id: int) -> list[RatingRow]:
    """Return an account's rating after a game that counted, and then the one before it, if any."""
    return [RatingRow._make(row) for row in _AROUND_GAME.rows(store.database, account=account_id, game=game_id)]


def is_due(store: Reader, game_id: int) -> bool:
    return bool(_IS_DUE.rows(store.database, game=game_id))


def due(store: Reader, count: int) -> list[tuple[int, int, int, str, str]]:
    """Return the row ID, White's and Black's accounts, result and end of each game not yet rated, oldest first."""
    return _DUE.rows(store.database, count=count)


def add(ratings: list[RatingRow]) -> list[Job]:
    """Store ratings, and mark their games as rated."""
    games = {rating.game_id for rating in ratings if rating.game_id}
    marks = [update(Game, game_id, rating_due=False) for game_id in games]
    return [insert_many(Rating, RatingRow._fields, ratings), *marks]


def leaders(store: Reader, count: int) -> list[tuple[str, RatingRow]]:
    """Return the names and latest ratings of the best accounts that are not disabled."""
    # CROSS JOIN makes SQLite walk the index of ratings from the top.
    query = LatestRating.select(Account.name, *_COLUMNS).join(Account, JOIN.CROSS).join(Rating, JOIN.CROSS)
    query = query.where(Account.id == LatestRating.account_id, ~Account.is_disabled)
    query = query.where(Rating.account == Account.id, Rating.number == LatestRating.number)
    rows = store.rows(query.order_by(LatestRating.rating.desc(), Account.name).limit(count))
    return [(name, RatingRow._make(row)) for name, *row in rows]


def win_draw_loss(store: Reader, account_id: int) -> tuple[int, int, int]:
    """Count an account's wins, draws and losses, rated or not."""
    own_win = Case(None, [(Game.white_account == account_id, "1-0")], "0-1")
    kind = Case(Game.result, [("1/2-1/2", "drawn"), (own_win, "won")], "lost")
    counts = Counter[str]()
    # An imported game may have one account on both sides.
    as_black = (Game.black_account == account_id) & SQL("white_account_id IS NOT black_account_id")
    for seated in (Game.white_account == account_id, as_black):
        query = Game.select(kind, fn.count(Game.id)).where(seated, SQL("status = 'finished'"))
        counts.update(dict(store.rows(query.group_by(SQL("1")))))
    return counts["won"], counts["drawn"], counts["lost"]
