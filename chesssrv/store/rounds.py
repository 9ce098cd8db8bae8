"""Reading and changing the entries, byes and boards of a tournament that is played in rounds."""

from collections.abc import Iterable
from typing import NamedTuple

from peewee import JOIN, SQL, Query, SqliteDatabase, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, Bye, Entry, Game, Pairing, Tournament
from chesssrv.store.statements import Job, Prepared, arg, insert, insert_many, update
from chesssrv.store.tournaments import PairingRow, TournamentRow


class TournamentChanged(Exception):
    """The tournament has changed since it was read."""


class EntryRow(NamedTuple):
    account_id: int
    name: str
    is_bot: bool
    number: int
    rating: int | None
    is_out: bool
    """Withdrawn, or unable to log in."""
    place: int | None
    buchholz: float | None
    sonneborn_berger: float | None


class BoardRow(NamedTuple):
    id: int
    round: int
    white_id: int
    black_id: int
    result: str | None
    is_forfeit: bool
    is_void: bool
    is_wooden: bool
    game_id: str | None
    is_in_play: bool

    @property
    def is_decided(self) -> bool:
        return self.result is not None or self.is_void


class ByeRow(NamedTuple):
    account_id: int
    round: int
    points: float


_RESULT = SQL("CASE WHEN is_void THEN NULL WHEN is_wooden THEN ruling ELSE coalesce(ruling, result) END")
_IS_FORFEIT = SQL("iif(ruling IS NULL, termination IS 'no_show' AND NOT is_wooden, is_forfeit)")
_TOUCH = Prepared(
    Tournament.update(changes=SQL("changes + 1")).where(Tournament.id == arg("id"), Tournament.changes == arg("seen"))
)
_RANK = Prepared(
    Entry.update(place=arg("place"), buchholz=arg("buchholz"), sonneborn_berger=arg("berger")).where(
        Entry.tournament == arg("id"), Entry.account == arg("account")
    )
)


def entries(store: Reader, tournament_id: int) -> list[EntryRow]:
    query = Entry.select(
        Account.id,
        Account.name,
        Account.is_bot,
        Entry.number,
        Entry.rating,
        Entry.is_withdrawn | Account.is_disabled,
        Entry.place,
        Entry.buchholz,
        Entry.sonneborn_berger,
    ).join(Account)
    found = store.rows(query.where(Entry.tournament == tournament_id).order_by(Entry.number))
    return [EntryRow._make(row) for row in found]


def boards(store: Reader, tournament_id: int) -> list[BoardRow]:
    query = Pairing.select(
        Pairing.id,
        Pairing.round,
        Pairing.white_account,
        Pairing.black_account,
        _RESULT,
        _IS_FORFEIT,
        Pairing.is_void,
        Pairing.is_wooden,
        Game.public_id,
        fn.ifnull(Game.status == "playing", 0),
    ).join(Game, JOIN.LEFT_OUTER, on=(Game.pairing == Pairing.id) & SQL("status <> 'aborted'"))
    found = store.rows(query.where(Pairing.tournament == tournament_id).order_by(Pairing.id))
    return [BoardRow._make(row) for row in found]


def byes(store: Reader, tournament_id: int) -> list[ByeRow]:
    query = Bye.select(Bye.account, Bye.round, Bye.points).where(Bye.tournament == tournament_id)
    return [ByeRow._make(row) for row in store.rows(query)]


def unless_changed(tournament: TournamentRow) -> Job:
    """Return the first job of a change that was worked out from this reading. It raises `TournamentChanged`."""

    def job(database: SqliteDatabase) -> None:
        if not database.execute_sql(_TOUCH.sql, {"id": tournament.id, "seen": tournament.changes}).rowcount:
            raise TournamentChanged

    return job


def change(tournament_id: int, **columns: object) -> Job:
    return update(Tournament, tournament_id, **columns)


def enter(tournament_id: int, account_id: int, number: int, rating: int | None) -> Job:
    return insert(Entry, tournament_id=tournament_id, account_id=account_id, number=number, rating=rating)


def change_entry(tournament_id: int, account_id: int, **columns: object) -> Job:
    return _job(Entry.update(**columns).where(Entry.tournament == tournament_id, Entry.account == account_id))


def remove_entry(tournament_id: int, account_id: int) -> Job:
    return _job(Entry.delete().where(Entry.tournament == tournament_id, Entry.account == account_id))


def add_bye(tournament_id: int, bye: ByeRow) -> Job:
    return insert(Bye, tournament_id=tournament_id, **bye._asdict())


def remove_bye(tournament_id: int, bye: ByeRow) -> Job:
    return _job(
        Bye.delete().where(Bye.tournament == tournament_id, Bye.account == bye.account_id, Bye.round == bye.round)
    )


def add_boards(tournament_id: int, number: int, pairs: Iterable[tuple[int, int]], start_fen: str) -> Job:
    return insert_many(Pairing, PairingRow._fields[1:], [(tournament_id, number, *pair, start_fen) for pair in pairs])


def change_board(pairing_id: int, **columns: object) -> Job:
    return update(Pairing, pairing_id, **columns)


def rank(tournament_id: int, account_id: int, place: int, buchholz: float | None, berger: float) -> Job:
    return _RANK.job(id=tournament_id, account=account_id, place=place, buchholz=buchholz, berger=berger)


def _job(query: Query) -> Job:
    return lambda database: database.execute(query).rowcount
