"""Works ratings out again from one game on, as if it had had its present result from the start, or had not counted."""

from collections import defaultdict
from graphlib import TopologicalSorter

from chesssrv.core.ratings.glicko import Rating
from chesssrv.core.ratings.standing import after_game
from chesssrv.rules.variant import Variant
from chesssrv.store import ratings as rows
from chesssrv.store.database import Reader
from chesssrv.store.ratings import DueGame, History, RatingRow
from chesssrv.store.statements import Job

_Step = int | RatingRow
"""A game's row ID, or else a rating whose game has been deleted."""


def rerating_jobs(reader: Reader, game_number: int, *, is_rated: bool) -> list[Job]:
    """Return the jobs that replace the ratings of the game's players, and of all whom they have affected since."""
    game = rows.as_ruled(reader, [game_number])[game_number]
    variant, affected = Variant(game.variant), {game.white_account_id, game.black_account_id}
    histories = rows.histories_since(reader, game.ended_at, variant, also_of=affected)
    stored: defaultdict[_Step, list[RatingRow]] = defaultdict(list)
    for history in histories.values():
        for row in history.since:
            stored[row.game_id or row].append(row)
    games = rows.as_ruled(reader, [step for step in stored if isinstance(step, int)]) | {game.id: game}

    latest = {account_id: history.before for account_id, history in histories.items()}
    new: defaultdict[int, list[RatingRow]] = defaultdict(list)
    for step in _in_order(histories, game, is_rated=is_rated):
        ratings = stored[step]
        if step == game.id or not affected.isdisjoint(row.account_id for row in ratings):
            if isinstance(step, int) and len(ratings) != 1:
                ratings = after_game(games[step], latest)
            else:
                ratings = [_with_same_gain(row, histories[row.account_id], latest[row.account_id]) for row in ratings]
            affected.update(row.account_id for row in ratings)
        for row in ratings:
            latest[row.account_id] = row
            new[row.account_id].append(row)
    return [job for one in affected for job in rows.replace_history(one, histories[one], new[one], variant)]


def _in_order(histories: dict[int, History], game: DueGame, *, is_rated: bool) -> list[_Step]:
    """Keep each account's own order, which the times cannot give, since they are in whole seconds."""
    order = TopologicalSorter[_Step]()
    for account_id, history in histories.items():
        steps: list[_Step] = [row.game_id or row for row in history.since]
        if game.id in steps and not is_rated:
            steps.remove(game.id)
        elif game.id not in steps and is_rated and account_id in (game.white_account_id, game.black_account_id):
            steps.insert(sum((row.played_at or "") <= game.ended_at for row in history.since), game.id)
        for index, step in enumerate(steps):
            order.add(step, *steps[max(0, index - 1) : index])
    return list(order.static_order())


def _with_same_gain(row: RatingRow, history: History, latest: RatingRow | None) -> RatingRow:
    """A deleted game's opponent and result are unknown, so it keeps what it won or lost."""
    index = history.since.index(row)
    was, now = history.since[index - 1] if index else history.before, latest
    gain = row.rating - (was or Rating()).rating
    return row._replace(number=now.number + 1 if now else 1, rating=(now or Rating()).rating + gain)
