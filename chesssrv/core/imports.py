"""Storing accounts and games that come from files, and knowing those accounts again."""

import hashlib
import time
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from itertools import islice

import chess
import gevent
from peewee import SqliteDatabase

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.passwords import hash_password
from chesssrv.core.admin.command_queue import CommandQueue
from chesssrv.core.core import Core
from chesssrv.core.legacy_folders import FOLDER_CLIENT, GameUpdate, StateRow
from chesssrv.errors import Failure
from chesssrv.rules.outcome import Outcome
from chesssrv.rules.position import Promotion
from chesssrv.rules.seat import Seat
from chesssrv.rules.variant import Variant
from chesssrv.store import accounts as account_rows
from chesssrv.store import game_columns, game_reads, game_writes, legacy_folders
from chesssrv.store.statements import Job

_PER_COMMIT = 25
_PER_COMMIT_ALONE = 500
_UPDATES_PER_COMMAND = 50


@dataclass
class ImportedGame:
    id: str
    key: str
    """A digest of the source, by which a second import knows the game."""
    white: str
    black: str | None
    start_fen: str
    fen: str
    outcome: Outcome | None
    moves: list[tuple[str, int | None]] = field(default_factory=list)
    tags: dict[str, str] = field(default_factory=dict)
    promotion: Promotion | None = None
    offered_by: chess.Color | None = None
    is_open: bool = False
    archived: tuple[bool, bool] = (False, False)
    """For White and for Black."""
    has_flags: bool = False
    """Whether its file's layout has columns for a draw offer and for `archived`."""
    started_at: str | None = None
    continues: int | None = None
    """The number of a stored game that is an earlier part of this one, and whose ID it keeps."""
    variant: Variant = Variant.STANDARD


@dataclass(frozen=True)
class ExistingAccount:
    """What is known of the account that already has a name."""

    account: Account
    has_password: bool
    is_imported: bool
    has_games: bool


@dataclass(frozen=True)
class FolderLogin:
    """A row of a folder's `accounts.csv` that is an account's."""

    name: str
    account: Account
    password: str | None = None
    """None if it is the one that the account has here."""


class Imports:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._store = core.store

    def existing_account(self, name: str) -> ExistingAccount | None:
        row, account = account_rows.find(self._store, name), self._core.accounts.find(name)
        if row is None or account is None:
            return None
        has_games = game_reads.unfinished_ids(self._store, row.id) or game_reads.ended_ids(self._store, row.id)
        return ExistingAccount(account, row.password_hash is not None, bool(row.is_imported), bool(has_games))

    def renamed_accounts(self) -> dict[str, list[Account]]:
        """Return the accounts that a folder had under another name, by that name."""
        found: dict[str, list[Account]] = {}
        for name, account_id in legacy_folders.renamed_accounts(self._store):
            if account := self._core.accounts.with_id(account_id):
                found.setdefault(name, []).append(account)
        return found

    def is_password_of(self, account: Account, password: str) -> bool:
        row = account_rows.with_id(self._store, account.id)
        if row is None or row.password_hash is None:
            return False
        # The sealed digest spares a slow hash for every row of every folder.
        if (sha1 := self._core.key.unseal(row.sealed_sha1)) is not None:
            return sha1 == hashlib.sha1(password.encode()).hexdigest()
        return self._core.passwords.verify(password, row.password_hash)

    def was_read_for(self, account: Account, password: str) -> bool:
        """Whether an import has taken this for the account's password in a folder."""
        hashes = legacy_folders.imported_hashes(self._store, account.id)
        return any(self._core.passwords.verify(password, one) for one in hashes)

    def is_from_folder(self, account: Account) -> bool:
        """Whether the account came from a folder, and nobody else can have taken its name there.

        Somebody can once an export has found the name free in any folder, since that may be copied over another.
        """
        if legacy_folders.was_ever_missing(self._store, account.id):
            return False
        row = account_rows.with_id(self._store, account.id)
        return bool(row and row.is_imported) or legacy_folders.has_seat_via(self._store, account.id, FOLDER_CLIENT.via)

    def has_nothing_to_compare(self, account: Account) -> bool:
        """Whether the account has no password, or may have changed it before imports began to keep them."""
        row = account_rows.with_id(self._store, account.id)
        if row is None or legacy_folders.imported_hashes(self._store, row.id):
            return False
        return row.password_hash is None or row.revision > 0

    def remember_logins(self, logins: list[FolderLogin]) -> None:
        hashes = list(self.hash_passwords(login.password for login in logins))
        self._commit_in_pieces(
            legacy_folders.add_imported_password(login.name, login.account.name, password_hash)
            for login, password_hash in zip(logins, hashes, strict=True)
        )

    def hash_passwords(self, passwords: Iterable[str | None]) -> Iterator[str | None]:
        return self._core.passwords.map(lambda password: hash_password(password) if password else None, passwords)

    def add_accounts(self, accounts: Iterable[tuple[str, str | None, str | None]]) -> None:
        """Add accounts from their names, passwords and hashes. One without a password is disabled."""
        self._commit_in_pieces(self._account_job(*account) for account in accounts)

    def give_password(self, name: str, password: str) -> None:
        """Give a password to an account that an import left without, and enable it unless the operator disabled it."""
        account, sealed = self._core.accounts.get(name), self._core.key.seal_sha1(password)
        columns = {"password_hash": self._core.passwords.hash(password), "sealed_sha1": sealed}
        is_disabled = account.is_disabled and account.revision > 0
        self._store.writer.write(account_rows.change(account.id, **columns, is_disabled=is_disabled))

    def add_games(self, games: Iterable[ImportedGame], account_names: set[str], folder_id: int | None = None) -> None:
        """Add games, each one whole or not at all. Players outside `account_names` are only names."""
        account_ids = {name: account.id for name in account_names if (account := self._core.accounts.find(name))}
        self._commit_in_pieces(self._game_job(game, account_ids, folder_id) for game in games)

    def update_games(self, folder_id: int, updates: Iterable[GameUpdate]) -> None:
        """Bring stored games up to date. A running server does that itself, since it may have them in memory."""
        source, failures = map(asdict, updates), []
        while some := list(islice(source, _UPDATES_PER_COMMAND)):
            failures += CommandQueue(self._core).run(self._core.legacy_folders.update_games, folder_id, some)
        if failures:
            raise Failure(f"some games could not be brought up to date; import again. {' '.join(failures)}")

    def _commit_in_pieces(self, jobs: Iterator[Job]) -> None:
        # The write lock is held briefly and then left free for as long, so that a running server plays on.
        is_shared = self._store.folder.is_served()
        while piece := list(islice(jobs, _PER_COMMIT if is_shared else _PER_COMMIT_ALONE)):
            began = time.monotonic()
            self._store.writer.write(*piece)
            if is_shared:
                gevent.sleep(min(time.monotonic() - began, 0.1))

    def _account_job(self, name: str, password: str | None, password_hash: str | None) -> Job:
        sealed = self._core.key.seal_sha1(password) if password else None
        columns = {"password_hash": password_hash, "sealed_sha1": sealed, "is_disabled": password is None}

        def job(database: SqliteDatabase) -> None:
            account_rows.add(name, **columns, is_imported=True)(database)
            legacy_folders.add_imported_password(name, name)(database)

        return job

    def _game_job(self, game: ImportedGame, account_ids: dict[str, int], folder_id: int | None) -> Job:
        columns: dict[str, object] = {"status": "playing" if game.black else "waiting"}
        for side, name, archived in zip(("white", "black"), (game.white, game.black), game.archived, strict=True):
            if name is not None:
                columns |= game_columns.of_seat(Seat(name, account_ids.get(name), FOLDER_CLIENT), side)
            columns[f"{side}_archived"] = archived
        columns |= game_columns.of_outcome(game.outcome) if game.outcome else {}
        columns |= {"import_key": game.key, "start_fen": game.start_fen, "fen": game.fen, "plies": len(game.moves)}
        columns |= {"is_open": game.is_open, "is_rated": False, "started_at": game.started_at}
        columns["variant"] = game.variant.value
        lapses_at = self._core.time.stamp(limits.DRAW_OFFER_SECONDS)

        def job(database: SqliteDatabase) -> None:
            if game.continues is None:
                row_id = game_writes.add(public_id=game.id, **columns)(database)
            else:
                row_id = game.continues
                game_writes.start_over(row_id, **columns)(database)
            if game.moves:
                game_writes.add_imported_moves(row_id, game.moves)(database)
            if game.tags:
                game_writes.add_tags(row_id, game.tags)(database)
            if game.promotion is not None:
                game_writes.add_promotion(row_id, None, chess.square_name(game.promotion.to_square))(database)
            offered_by = None if game.offered_by is None else chess.COLOR_NAMES[game.offered_by]
            if offered_by is not None:
                game_writes.add_offer(row_id, offered_by, lapses_at)(database)
            if folder_id is not None and (game.outcome is None or any(game.archived)):
                state = StateRow(row_id, 0 if game.black else None, 0, offered_by, *game.archived)
                legacy_folders.save_states(folder_id, [state])(database)

        return job
