"""Reading and changing the entries, byes and boards of a tournament that is played in rounds."""

from collections.abc import Iterable
from typing import NamedTuple

from peewee import JOIN, SQL, SqliteDatabase, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, BarredPlayer, Bye, Entry, Game, Pairing, Tournament, WoodenBoardNumber
from chesssrv.store.statements import Job, Prepared, arg, as_job, insert, insert_many, update
from chesssrv.store.tournaments import PairingRow, TournamentRow


class TournamentChanged(Exception):
    """The tournament has changed since it was read."""


class EntryRow(NamedTuple):
    account_id: int
    name: str
    real_name: str
    """Only organisers may be shown it."""
    is_bot: bool
    number: int
    rating: int | None
    is_withdrawn: bool
    is_out: bool
    """Withdrawn, or unable to log in."""
    is_wooden: bool
    """Whether the player is paired on wooden boards."""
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
    sort_id: int
    """It orders the boards of a round, and passes to a pairing that replaces this one."""
    start_fen: str

    @property
    def is_decided(self) -> bool:
        return self.result is not None or self.is_void

    @property
    def was_played(self) -> bool:
        """Whether it has a result that is no forfeit."""
        return self.result is not None and not self.is_forfeit


class ByeRow(NamedTuple):
    account_id: int
    round: int
    points: float


_RESULT = SQL("CASE WHEN is_void THEN NULL WHEN is_wooden THEN ruling ELSE coalesce(ruling, result) END")
_IS_FORFEIT = SQL("iif(ruling IS NULL, termination IS 'no_show' AND NOT is_wooden, is_forfeit)")
_SORT_ID = fn.coalesce(Pairing.sort_id, Pairing.id)
_GAMES_TO_ABORT = """
    SELECT public_id FROM pairings CROSS JOIN games ON pairing_id = pairings.id AND status <> 'aborted'
    WHERE is_taken_back AND +status = 'playing'
"""
_OVER_WITH_GAMES_TO_END = """
    SELECT DISTINCT name FROM tournaments
    CROSS JOIN pairings ON tournament_id = tournaments.id AND (ruling IS NOT NULL OR is_void OR is_wooden)
    CROSS JOIN games ON pairing_id = pairings.id AND games.status <> 'aborted'
    WHERE kind = 'rounds' AND tournaments.status <> 'running' AND +games.status = 'playing'
"""
_ALL_CHANGES = Prepared(Tournament.select(fn.total(Tournament.changes)).where(SQL("kind = 'rounds'")))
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
        Account.real_name,
        Account.is_bot,
        Entry.number,
        Entry.rating,
        Entry.is_withdrawn,
        Entry.is_withdrawn | Account.is_disabled,
        Entry.is_wooden,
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
        _SORT_ID,
        Pairing.start_fen,
    ).join(Game, JOIN.LEFT_OUTER, on=(Game.pairing == Pairing.id) & SQL("status <> 'aborted'"))
    found = store.rows(query.where(Pairing.tournament == tournament_id, ~Pairing.is_taken_back).order_by(_SORT_ID))
    return [BoardRow._make(row) for row in found]


def byes(store: Reader, tournament_id: int) -> list[ByeRow]:
    query = Bye.select(Bye.account, Bye.round, Bye.points).where(Bye.tournament == tournament_id)
    return [ByeRow._make(row) for row in store.rows(query)]


def barred_ids(store: Reader, tournament_id: int) -> set[int]:
    query = BarredPlayer.select(BarredPlayer.account).where(BarredPlayer.tournament == tournament_id)
    return {account_id for (account_id,) in store.rows(query)}


def wooden_numbers(store: Reader, tournament_id: int) -> set[int]:
    query = WoodenBoardNumber.select(WoodenBoardNumber.number).where(WoodenBoardNumber.tournament == tournament_id)
    return {number for (number,) in store.rows(query)}


def count_changes(store: Reader) -> int:
    """Return a number that grows whenever any tournament in rounds changes."""
    return int(_ALL_CHANGES.rows(store.database)[0][0])


def over_with_games_to_end(store: Reader) -> list[str]:
    """Return the names of the tournaments that are over, and have a ruling on a game that is still in play."""
    return [name for (name,) in store.database.execute_sql(_OVER_WITH_GAMES_TO_END)]


def games_to_abort(store: Reader) -> list[str]:
    """Return the IDs of the games that are still in play though their pairings were taken back."""
    return [game_id for (game_id,) in store.database.execute_sql(_GAMES_TO_ABORT).fetchall()]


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
    return as_job(Entry.update(**columns).where(Entry.tournament == tournament_id, Entry.account == account_id))


def remove_entry(tournament_id: int, account_id: int) -> Job:
    return as_job(Entry.delete().where(Entry.tournament == tournament_id, Entry.account == account_id))


def add_bye(tournament_id: int, bye: ByeRow) -> Job:
    return insert(Bye, tournament_id=tournament_id, **bye._asdict())


def remove_bye(tournament_id: int, bye: ByeRow) -> Job:
    return as_job(
        Bye.delete().where(Bye.tournament == tournament_id, Bye.account == bye.account_id, Bye.round == bye.round)
    )


def change_bye(tournament_id: int, bye: ByeRow) -> Job:
    query = Bye.update(points=bye.points)
    return as_job(query.where(Bye.tournament == tournament_id, Bye.account == bye.account_id, Bye.round == bye.round))


def add_boards(tournament_id: int, number: int, boards: Iterable[tuple[int, int, bool]], start_fen: str) -> Job:
    """Each board is White's account, Black's, and whether it is wooden."""
    found = [(tournament_id, number, white, black, start_fen, is_wooden) for white, black, is_wooden in boards]
    return insert_many(Pairing, (*PairingRow._fields[1:], "is_wooden"), found)


def set_wooden_numbers(tournament_id: int, numbers: Iterable[int]) -> list[Job]:
    removal = as_job(WoodenBoardNumber.delete().where(WoodenBoardNumber.tournament == tournament_id))
    return [
        removal,
        insert_many(WoodenBoardNumber, ("tournament_id", "number"), [(tournament_id, one) for one in numbers]),
    ]


def change_board(pairing_id: int, **columns: object) -> Job:
    return update(Pairing, pairing_id, **columns)


def rank(tournament_id: int, account_id: int, place: int, buchholz: float | None, berger: float) -> Job:
    return _RANK.job(id=tournament_id, account=account_id, place=place, buchholz=buchholz, berger=berger)


def clear_ranks(tournament_id: int) -> Job:
    blank = Entry.update(place=None, buchholz=None, sonneborn_berger=None)
    return as_job(blank.where(Entry.tournament == tournament_id))


def take_back_board(board: BoardRow) -> Job:
    return change_board(board.id, is_taken_back=True)


def replace_board(tournament_id: int, board: BoardRow, pair: tuple[int, int], *, is_wooden: bool) -> list[Job]:
    """Take a pairing back, and put a new one on its board."""
    white_id, black_id = pair
    new = insert(
        Pairing,
        tournament_id=tournament_id,
        round=board.round,
        white_account_id=white_id,
        black_account_id=black_id,
        start_fen=board.start_fen,
        sort_id=board.sort_id,
        is_wooden=is_wooden,
    )
    return [take_back_board(board), new]


def bar(tournament_id: int, account_id: int) -> Job:
    return as_job(BarredPlayer.insert(tournament=tournament_id, account=account_id).on_conflict_ignore())


def unbar(tournament_id: int, account_id: int) -> Job:
    query = BarredPlayer.delete().where(BarredPlayer.tournament == tournament_id, BarredPlayer.account == account_id)
    return as_job(query)


def freeze(tournament_id: int, until: str) -> Job:
    """Keep players from changing their entries. This is a change itself, so theirs that are under way see it."""
    query = Tournament.update(frozen_until=until, changes=Tournament.changes + 1)
    return as_job(query.where(Tournament.id == tournament_id))
