"""Reading a match's results pair by pair, and storing how far its SPRT has come."""

from collections.abc import Iterator
from contextlib import closing
from itertools import takewhile
from typing import NamedTuple

from chesssrv.store.database import Reader
from chesssrv.store.models import Tournament
from chesssrv.store.statements import Job, as_job


class PairRow(NamedTuple):
    is_decided: bool
    points: float | None
    """The first player's. None unless both games have a result, which a void one has not."""


_GAMES = """
    SELECT is_void OR result IS NOT NULL,
           CASE WHEN is_void THEN NULL WHEN result = '1-0' THEN 1.0 WHEN result = '0-1' THEN 0.0
                WHEN result = '1/2-1/2' THEN 0.5 END
    FROM pairings LEFT JOIN games ON pairing_id = pairings.id AND status <> 'aborted'
    WHERE tournament_id = ? ORDER BY pairings.id
"""
_PLAYERS = """
    SELECT white.name, black.name FROM pairings
    JOIN accounts AS white ON white.id = white_account_id JOIN accounts AS black ON black.id = black_account_id
    WHERE tournament_id = ? ORDER BY pairings.id LIMIT 1
"""


def players(store: Reader, tournament_id: int) -> tuple[str, str]:
    """Return the two names in the order in which they were given."""
    first, second = store.database.execute_sql(_PLAYERS, (tournament_id,)).fetchall()[0]
    return first, second


def all_points(store: Reader, tournament_id: int) -> list[float]:
    """Return the first player's points in each pair that has both results, in scheduled order."""
    with closing(store.database.execute_sql(_GAMES, (tournament_id,))) as games:
        return [pair.points for pair in _pairs(games) if pair.points is not None]


def points_without_gaps(store: Reader, tournament_id: int) -> list[float]:
    """As `all_points`, but only up to the first pair that is still to be decided."""
    with closing(store.database.execute_sql(_GAMES, (tournament_id,))) as games:
        decided = takewhile(lambda pair: pair.is_decided, _pairs(games))
        return [pair.points for pair in decided if pair.points is not None]


def save_sprt(tournament_id: int, pairs: int, llr: float, verdict: str | None) -> Job:
    """Once a match is over, this changes nothing."""
    query = Tournament.update(sprt_pairs=pairs, sprt_llr=llr, sprt_verdict=verdict)
    return as_job(query.where(Tournament.id == tournament_id, Tournament.status == "running"))


def _pairs(games: Iterator[tuple[bool, float | None]]) -> Iterator[PairRow]:
    """Take the games two at a time. Each has White's score, and the first player is White in the first."""
    for (is_decided, score), (is_return_decided, return_score) in zip(games, games, strict=True):
        points = None if score is None or return_score is None else score + 1 - return_score
        yield PairRow(is_decided and is_return_decided, points)
