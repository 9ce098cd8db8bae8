"""Reading and changing tournaments. Scores come from the SQL views, so every display agrees with them."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from peewee import SQL, SqliteDatabase, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, Game, Pairing, Tournament
from chesssrv.store.statements import Job, Prepared, arg, insert, insert_many, update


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

    @property
    def has_rounds(self) -> bool:
        """Its players are seated round by round, and not as they log in to the arena."""
        return self.movetime_ms is None


class PairingRow(NamedTuple):
    id: int
    tournament_id: int
    round: int
    white_account_id: int
    black_account_id: int
    start_fen: str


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
_RUNNING = Prepared(_ALL.where(SQL("status = 'running' AND movetime_ms IS NOT NULL")).order_by(Tournament.id))
_UNSETTLED = Prepared(_ALL.where(SQL("movetime_ms IS NULL AND (status = 'running' OR scored < changes)")))
_PAIRINGS = Pairing.select(*(Pairing._meta.columns[name] for name in PairingRow._fields))
_COUNTED_GAME = Game.select(SQL("1")).where(Game.pairing == Pairing.id, SQL("status <> 'aborted'"))
_PLAYED = ~Pairing.is_wooden & fn.EXISTS(_COUNTED_GAME.where(Game.result.is_null(False)))
_DECIDED = Pairing.is_void | Pairing.ruling.is_null(False) | _PLAYED
_ROUND = Prepared(Pairing.select(Tournament.name, Pairing.round).join(Tournament).where(Pairing.id == arg("id")))
_END = Prepared(
    Tournament.update(status=arg("status"), changes=SQL("changes + 1")).where(
        Tournament.id == arg("id"), SQL("status = 'running'")
    )
)
_SOURCES = ("tournament_games", "tournament_players")
_SUMMARIES = ("tournament_scores", "tournament_standings")


def newest(store: Reader, count: int | None, before_id: int | None) -> list[TournamentRow]:
    query = _ALL if before_id is None else _ALL.where(Tournament.id < before_id)
    return [TournamentRow._make(row) for row in store.rows(query.order_by(Tournament.id.desc()).limit(count))]


def find(store: Reader, name: str) -> TournamentRow | None:
    rows = store.rows(_ALL.where(Tournament.name == name))
    return TournamentRow._make(rows[0]) if rows else None


def with_join_code(store: Reader, code: str) -> TournamentRow | None:
    return next(map(TournamentRow._make, store.rows(_ALL.where(Tournament.join_code == code))), None)


def running(store: Reader) -> list[TournamentRow]:
    """Those on the arena."""
    return [TournamentRow._make(row) for row in _RUNNING.rows(store.reader)]


def unsettled(store: Reader) -> list[TournamentRow]:
    """Those played in rounds that are running, or whose tie-breaks are behind."""
    return [TournamentRow._make(row) for row in _UNSETTLED.rows(store.reader)]


def undecided(store: Reader, tournament_id: int) -> Iterator[PairingRow]:
    query = _PAIRINGS.where(Pairing.tournament == tournament_id, ~_DECIDED).order_by(Pairing.id)
    return (PairingRow._make((*row[:-1], sys.intern(row[-1]))) for row in store.reader.execute(query))


def entrants(store: Reader, tournament_id: int) -> dict[int, str]:
    """The name of each bot by its account's ID."""
    plays = (Account.id == Pairing.white_account) | (Account.id == Pairing.black_account)
    query = Account.select(Account.id, Account.name).join(Pairing, on=plays).distinct()
    return dict(store.rows(query.where(Pairing.tournament == tournament_id)))


def progress(store: Reader, tournament_id: int) -> tuple[int, int]:
    """How many pairings are decided, and how many there are."""
    query = Pairing.select(fn.sum(_DECIDED), fn.count(Pairing.id)).where(Pairing.tournament == tournament_id)
    decided, total = store.rows(query)[0]
    return decided or 0, total


def name_and_round(store: Reader, pairing_id: int) -> tuple[str, int]:
    name, number = _ROUND.rows(store.reader, id=pairing_id)[0]
    return name, number


def standings(store: Reader, name: str) -> list[StandingRow]:
    return sorted(map(StandingRow._make, _of_one(store, "tournament_standings", StandingRow._fields, name)))


def scores(store: Reader, name: str) -> list[ScoreRow]:
    return list(map(ScoreRow._make, _of_one(store, "tournament_scores", ScoreRow._fields, name)))


def _of_one(store: Reader, view: str, columns: Sequence[str], name: str) -> list[Any]:
    """SQLite does not push a filter through these views, so their own text is run on sources that are filtered."""
    texts = dict(store.reader.execute_sql("SELECT name, sql FROM sqlite_master WHERE type = 'view'"))
    filtered = [f"{one} AS (SELECT * FROM main.{one} WHERE tournament = :name)" for one in _SOURCES]
    summed = [f"{one} AS ({texts[one].split(None, 4)[4]})" for one in _SUMMARIES]
    query = f"WITH {', '.join(filtered + summed)} SELECT {', '.join(columns)} FROM {view}"
    return list(store.reader.execute_sql(query, {"name": name}))


def add(pairings: Sequence[tuple[int, int, int, str]], **columns: object) -> Job:
    """Add a tournament with its pairings: round, White's account, Black's account and start position."""

    def job(database: SqliteDatabase) -> None:
        tournament_id = insert(Tournament, status="running", **columns)(database)
        rows = [(tournament_id, *pairing) for pairing in pairings]
        insert_many(Pairing, PairingRow._fields[1:], rows)(database)

    return job


def end(tournament_id: int, status: str) -> Job:
    return _END.job(id=tournament_id, status=status)


def void(pairing_id: int) -> Job:
    return update(Pairing, pairing_id, is_void=True)
