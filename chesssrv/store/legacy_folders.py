"""What is remembered of legacy folders, so that one can come back after the original server has played on in it."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from peewee import SqliteDatabase

from chesssrv.store.database import Reader
from chesssrv.store.models import (
    Account,
    EarlierMoves,
    ExportedPassword,
    FolderState,
    ImportedPassword,
    LegacyFolder,
    MissingAccount,
    Move,
)
from chesssrv.store.statements import Job, Prepared, arg, insert, insert_many


class StateRow(NamedTuple):
    game_id: int
    plies: int | None
    """None while the game waited for an opponent."""
    takebacks: int
    offered_by: str | None
    white_archived: bool = False
    black_archived: bool = False


_WITH_PATH = Prepared(LegacyFolder.select(LegacyFolder.id).where(LegacyFolder.path == arg("path")))
_LATEST = Prepared(LegacyFolder.select(LegacyFolder.id).order_by(LegacyFolder.used_at.desc(), LegacyFolder.id.desc()))
_STATE = Prepared(
    FolderState.select(*(FolderState._meta.columns[name] for name in StateRow._fields)).where(
        FolderState.game == arg("game"), FolderState.folder == arg("folder")
    )
)
_EARLIER_MOVES = Prepared(
    EarlierMoves.select(EarlierMoves.start_fen, EarlierMoves.moves)
    .where(EarlierMoves.game == arg("game"))
    .order_by(EarlierMoves.part)
)
_OWNER = Prepared(ExportedPassword.select(ExportedPassword.account).where(ExportedPassword.digest == arg("digest")))
_IMPORTED_HASHES = Prepared(
    ImportedPassword.select(ImportedPassword.password_hash).distinct().where(ImportedPassword.account == arg("account"))
)
_RENAMED = Prepared(
    ImportedPassword.select(ImportedPassword.name, Account.id)
    .join(Account)
    .where(ImportedPassword.name != Account.name)
)
_MISSING_FROM = Prepared(MissingAccount.select(MissingAccount.folder).where(MissingAccount.account == arg("account")))
_CLEAR_MOVES = Prepared(Move.delete().where(Move.game == arg("game")))
_ADD_FOLDER = """
    INSERT INTO legacy_folders (path, used_at) VALUES (?, ?)
    ON CONFLICT (path) DO UPDATE SET used_at = coalesce(excluded.used_at, used_at) RETURNING id
"""
_COPY_STATES = """
    INSERT OR IGNORE INTO folder_states
    SELECT game_id, ?, plies, takebacks, offered_by, white_archived, black_archived
    FROM folder_states WHERE folder_id = ?
"""
_COPY_MISSING = "INSERT OR IGNORE INTO missing_accounts SELECT account_id, ? FROM missing_accounts"
_ADD_MISSING = """
    INSERT OR IGNORE INTO missing_accounts SELECT accounts.id, ? FROM json_each(?) JOIN accounts ON accounts.id = value
"""
_ADD_IMPORTED = """
    INSERT OR IGNORE INTO imported_passwords SELECT :name, id, coalesce(:hash, password_hash) FROM accounts
    WHERE name = :name_here AND coalesce(:hash, password_hash) IS NOT NULL AND NOT is_erased
"""
_IMPORTED_SEAT = """
    SELECT 1 FROM games
    WHERE (white_account_id = :account AND white_via = :via) OR (black_account_id = :account AND black_via = :via)
    LIMIT 1
"""
# The join leaves out a game that has been deleted since.
_SAVE_STATES = """
    INSERT OR REPLACE INTO folder_states
    SELECT id_of_game, ?, json_extract(value, '$[1]'), json_extract(value, '$[2]'), json_extract(value, '$[3]'),
           json_extract(value, '$[4]'), json_extract(value, '$[5]')
    FROM (SELECT value, json_extract(value, '$[0]') AS id_of_game FROM json_each(?)) JOIN games ON games.id = id_of_game
"""
_FORGET_STATES = "DELETE FROM folder_states WHERE folder_id = ? AND game_id IN (SELECT value FROM json_each(?))"


def with_path(store: Reader, path: str) -> int | None:
    return next((folder_id for (folder_id,) in _WITH_PATH.rows(store.database, path=path)), None)


def latest(store: Reader) -> int | None:
    return next((folder_id for (folder_id,) in _LATEST.rows(store.database)), None)


def state_of(store: Reader, folder_id: int, game_id: int) -> StateRow | None:
    return next(map(StateRow._make, _STATE.rows(store.database, game=game_id, folder=folder_id)), None)


def earlier_moves(store: Reader, game_id: int) -> list[tuple[str, list[str]]]:
    """Return each stretch of moves that was set aside, oldest first, with the FEN that it starts from."""
    return [(fen, moves.split()) for fen, moves in _EARLIER_MOVES.rows(store.database, game=game_id)]


def owner_of_password(store: Reader, digest: str) -> int | None:
    return next((account_id for (account_id,) in _OWNER.rows(store.database, digest=digest)), None)


def imported_hashes(store: Reader, account_id: int) -> list[str]:
    return [one for (one,) in _IMPORTED_HASHES.rows(store.database, account=account_id)]


def renamed_accounts(store: Reader) -> list[tuple[str, int]]:
    """Return the name in a folder, and the ID, of each account that has another name here."""
    return _RENAMED.rows(store.database)


def has_seat_via(store: Reader, account_id: int, via: str) -> bool:
    return bool(store.database.execute_sql(_IMPORTED_SEAT, {"account": account_id, "via": via}).fetchall())


def was_ever_missing(store: Reader, account_id: int) -> bool:
    return bool(_MISSING_FROM.rows(store.database, account=account_id))


def account_names(store: Reader) -> list[tuple[int, str]]:
    query = Account.select(Account.id, Account.name).where(~Account.is_erased, ~Account.is_guest)
    return store.rows(query.order_by(Account.id))


def add_folder(path: str, used_at: str | None, copy_of: int | None) -> Job:
    def job(database: SqliteDatabase) -> None:
        is_new = not _WITH_PATH.rows(database, path=path)
        ((folder_id,),) = database.execute_sql(_ADD_FOLDER, (path, used_at)).fetchall()
        if is_new:
            # It may be a copy of any other.
            database.execute_sql(_COPY_MISSING, (folder_id,))
        if copy_of not in (None, folder_id):
            database.execute_sql(_COPY_STATES, (folder_id, copy_of))

    return job


def save_states(folder_id: int, states: Sequence[StateRow]) -> Job:
    rows = json.dumps(states)
    return lambda database: database.execute_sql(_SAVE_STATES, (folder_id, rows)).rowcount


def forget_states(folder_id: int, game_ids: Sequence[int]) -> Job:
    ids = json.dumps(game_ids)
    return lambda database: database.execute_sql(_FORGET_STATES, (folder_id, ids)).rowcount


def set_moves_aside(game_id: int, part: int, start_fen: str, moves: Sequence[str]) -> list[Job]:
    kept = insert(EarlierMoves, game_id=game_id, part=part, start_fen=start_fen, moves=" ".join(moves))
    return [kept, _CLEAR_MOVES.job(game=game_id)]


def add_missing(folder_id: int, account_ids: Sequence[int]) -> Job:
    ids = json.dumps(account_ids)
    return lambda database: database.execute_sql(_ADD_MISSING, (folder_id, ids)).rowcount


def add_imported_password(name: str, name_here: str, password_hash: str | None = None) -> Job:
    """Remember an account's row in a folder. Without a hash, its password there is the one that it has here."""
    values = {"name": name, "name_here": name_here, "hash": password_hash}
    return lambda database: database.execute_sql(_ADD_IMPORTED, values).rowcount


def add_passwords(digests: Sequence[tuple[str, int]]) -> Job:
    """Store digests, each given with its account's ID."""
    return insert_many(ExportedPassword, ("digest", "account_id"), digests)
