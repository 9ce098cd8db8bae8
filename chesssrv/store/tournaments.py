"""Reading and changing tournaments of any kind, and their scores."""

import sys
from collections.abc import Iterator, Sequence
from enum import StrEnum, auto
from typing import NamedTuple

from peewee import SQL, SqliteDatabase, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, Entry, Game, Pairing, Tournament
from chesssrv.store.statements import Job, Prepared, arg, as_job, insert, insert_many, update

MATCH = "match"


class Kind(StrEnum):
    """How a tournament's players are seated."""

    ARENA = auto()
    """Bots get their games as they log in to the arena."""
    ROUNDS = auto()
    """Everyone is seated together, round by round."""
    API = auto()
    """Programs on the Lichess API get a game whenever both are there."""


class TournamentRow(NamedTuple):
    id: int
    name: str
    format: str
    status: str
    movetime_ms: int | None
    wait_seconds: int
    created_at: str
    time_control: str | None
    is_rated: bool
    cycles: int
    rounds: int | None
    round: int
    pause_seconds: int | None
    join_code: str | None
    changes: int
    scored: int
    kind: str
    is_length_chosen: bool
    is_held: bool
    frozen_until: str | None
    variant: str
    concurrency: int
    sprt_elo0: float | None
    sprt_elo1: float | None
    sprt_pairs: int
    sprt_llr: float
    sprt_verdict: str | None

    @property
    def is_match(self) -> bool:
        return self.format == MATCH

    @property
    def has_rounds(self) -> bool:
        return self.kind == Kind.ROUNDS


class PairingRow(NamedTuple):
    id: int
    tournament_id: int
    round: int
    white_account_id: int
    black_account_id: int
    start_fen: str


class RulingRow(NamedTuple):
    """What has become of a pairing, apart from its game."""

    ruling: str | None
    is_forfeit: bool
    is_void: bool
    is_wooden: bool
    is_taken_back: bool


class StandingRow(NamedTuple):
    place: int
    player: str
    played: int
    won: int
    drawn: int
    lost: int
    points: float
    sonneborn_berger: float


class ScoreRow(NamedTuple):
    player: str
    opponent: str
    played: int
    points: float


_ALL = Tournament.select(*(getattr(Tournament, name) for name in TournamentRow._fields))
_RUNNING = Prepared(_ALL.where(SQL("status = 'running' AND kind = :kind")).order_by(Tournament.id))
_UNSETTLED = Prepared(_ALL.where(SQL("kind = 'rounds' AND (status = 'running' OR scored < changes)")))
_PAIRINGS = Pairing.select(*(Pairing._meta.columns[name] for name in PairingRow._fields))
_COUNTED_GAME = Game.select(SQL("1")).where(Game.pairing == Pairing.id, SQL("status <> 'aborted'"))
_PLAYED = ~Pairing.is_wooden & fn.EXISTS(_COUNTED_GAME.where(Game.result.is_null(False)))
_DECIDED = Pairing.is_void | Pairing.ruling.is_null(False) | _PLAYED
_ROUND = Prepared(Pairing.select(Tournament.name, Pairing.round).join(Tournament).where(Pairing.id == arg("id")))
_RULING = Prepared(
    Pairing.select(*(getattr(Pairing, name) for name in RulingRow._fields)).where(Pairing.id == arg("id"))
)
_STATE = Prepared(Pairing.select(_DECIDED, fn.EXISTS(_COUNTED_GAME)).where(Pairing.id == arg("id")))
# Only a tournament on the API seats its players under that name.
_API_GAMES_IN_PLAY = """
    SELECT public_id, pairings.white_account_id, pairings.black_account_id FROM games INDEXED BY games_of_programs
    JOIN pairings ON pairings.id = pairing_id
    WHERE status = 'playing' AND white_via = 'api' AND pairing_id IS NOT NULL
"""
_END = Prepared(
    Tournament.update(status=arg("status"), changes=SQL("changes + 1")).where(
        Tournament.id == arg("id"), SQL("status = 'running'")
    )
)
# The views `tournament_scores` and `tournament_standings` give the same, but SQLite would work them out for every
# tournament before picking one. A test holds these two queries to them.
_SCORES = """
    WITH own_games AS (SELECT * FROM tournament_games WHERE tournament = :name)
    SELECT player, opponent, count(score) AS played, total(score) AS points,
           sum(score IS 1.0) AS won, sum(score IS 0.5) AS drawn, sum(score IS 0.0) AS lost
    FROM (SELECT white AS player, black AS opponent, white_score AS score FROM own_games
          UNION ALL SELECT black, white, 1 - white_score FROM own_games)
    GROUP BY player, opponent
"""
_STANDINGS = f"""
    SELECT coalesce(max(place), rank() OVER (ORDER BY sum(points) DESC, sum(points * opponent_points) DESC)),
           player, sum(played), sum(won), sum(drawn), sum(lost), sum(points),
           coalesce(max(sonneborn_berger), sum(points * opponent_points))
    FROM (SELECT player, played, won, drawn, lost, points, NULL AS place, NULL AS sonneborn_berger,
                 sum(played - points) OVER (PARTITION BY opponent) AS opponent_points
          FROM ({_SCORES})
          UNION ALL
          SELECT player, 0, 0, 0, 0, bye_points, place, sonneborn_berger, 0
          FROM tournament_players WHERE tournament = :name)
    GROUP BY player
    ORDER BY 1, 2
"""


def newest(store: Reader, count: int | None, before_id: int | None) -> list[TournamentRow]:
    query = _ALL if before_id is None else _ALL.where(Tournament.id < before_id)
    return [TournamentRow._make(row) for row in store.rows(query.order_by(Tournament.id.desc()).limit(count))]


def find(store: Reader, name: str) -> TournamentRow | None:
    rows = store.rows(_ALL.where(Tournament.name == name))
    return TournamentRow._make(rows[0]) if rows else None


def with_join_code(store: Reader, code: str) -> TournamentRow | None:
    return next(map(TournamentRow._make, store.rows(_ALL.where(Tournament.join_code == code))), None)


def running(store: Reader, kind: Kind) -> list[TournamentRow]:
    """Return the running tournaments of a kind, oldest first."""
    return [TournamentRow._make(row) for row in _RUNNING.rows(store.database, kind=kind)]


def needing_round_runner(store: Reader) -> list[TournamentRow]:
    """Return the tournaments in rounds that are running, or whose tie-breaks are behind."""
    return [TournamentRow._make(row) for row in _UNSETTLED.rows(store.database)]


def undecided(store: Reader, tournament_id: int) -> Iterator[PairingRow]:
    query = _PAIRINGS.where(Pairing.tournament == tournament_id, ~_DECIDED).order_by(Pairing.id)
    for *columns, start_fen in store.database.execute(query):
        # Thousands of pairings share a few start positions.
        yield PairingRow._make((*columns, sys.intern(start_fen)))


def pairings_in_play(store: Reader, tournament_id: int) -> list[PairingRow]:
    is_in_play = fn.EXISTS(_COUNTED_GAME.where(Game.result.is_null()))
    return [
        PairingRow._make(row) for row in store.rows(_PAIRINGS.where(Pairing.tournament == tournament_id, is_in_play))
    ]


def state_of_pairing(store: Reader, pairing_id: int) -> tuple[bool, bool]:
    """Return whether it is decided, and whether it has a game that is not aborted."""
    is_decided, has_game = _STATE.rows(store.database, id=pairing_id)[0]
    return bool(is_decided), bool(has_game)


def api_games_in_play(store: Reader) -> list[tuple[str, int, int]]:
    """Return each game of a tournament on the API that is in play: its ID, and White's and Black's accounts."""
    found: list[tuple[str, int, int]] = store.database.execute_sql(_API_GAMES_IN_PLAY).fetchall()
    return found


def entrants(store: Reader, tournament_id: int) -> dict[int, str]:
    """Return the name of everyone who has a pairing, by account ID."""
    plays = (Account.id == Pairing.white_account) | (Account.id == Pairing.black_account)
    query = Account.select(Account.id, Account.name).join(Pairing, on=plays).distinct()
    return dict(store.rows(query.where(Pairing.tournament == tournament_id, ~Pairing.is_taken_back)))


def progress(store: Reader, tournament_id: int) -> tuple[int, int]:
    """Return how many pairings are decided, and how many there are."""
    query = Pairing.select(fn.sum(_DECIDED), fn.count(Pairing.id)).where(Pairing.tournament == tournament_id)
    decided, total = store.rows(query.where(~Pairing.is_taken_back))[0]
    return decided or 0, total


def name_and_round(store: Reader, pairing_id: int) -> tuple[str, int]:
    name, number = _ROUND.rows(store.database, id=pairing_id)[0]
    return name, number


def ruling(store: Reader, pairing_id: int) -> RulingRow:
    return RulingRow._make(_RULING.rows(store.database, id=pairing_id)[0])


def standings(store: Reader, name: str) -> list[StandingRow]:
    return [StandingRow._make(row) for row in store.database.execute_sql(_STANDINGS, {"name": name})]


def scores(store: Reader, name: str) -> list[ScoreRow]:
    query = f"SELECT player, opponent, played, points FROM ({_SCORES})"
    return [ScoreRow._make(row) for row in store.database.execute_sql(query, {"name": name})]


def add(account_ids: Sequence[int], pairings: Sequence[tuple[int, int, int, str]], **columns: object) -> Job:
    """Add a tournament with its entries, and any pairings: round, White's account, Black's and start position."""

    def job(database: SqliteDatabase) -> None:
        tournament_id = insert(Tournament, status="running", changes=1, **columns)(database)
        entries = [(tournament_id, account_id, number) for number, account_id in enumerate(account_ids, 1)]
        insert_many(Entry, ("tournament_id", "account_id", "number"), entries)(database)
        insert_many(Pairing, PairingRow._fields[1:], [(tournament_id, *one) for one in pairings])(database)

    return job


def end(tournament_id: int, status: str) -> Job:
    return _END.job(id=tournament_id, status=status)


def cancel_matches_of(account_id: int) -> Job:
    """For an account that can never come back, since a match would wait for it."""
    has_seat = (Pairing.white_account == account_id) | (Pairing.black_account == account_id)
    is_in_it = fn.EXISTS(Pairing.select(SQL("1")).where(Pairing.tournament == Tournament.id, has_seat))
    query = Tournament.update(status="cancelled", changes=Tournament.changes + 1)
    return as_job(query.where(Tournament.format == MATCH, Tournament.status == "running", is_in_it))


def void(pairing_id: int) -> Job:
    return update(Pairing, pairing_id, is_void=True)


def free_name(name: str) -> Job:
    """Rename a cancelled tournament that has this name, so that a new one can take it."""
    new_name = Tournament.name.concat("-cancelled-").concat(Tournament.id)
    return as_job(Tournament.update(name=new_name).where(Tournament.name == name, Tournament.status == "cancelled"))
