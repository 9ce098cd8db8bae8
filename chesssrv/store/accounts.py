"""Reading and changing accounts."""

from typing import NamedTuple

from peewee import SQL, SqliteDatabase

from chesssrv.errors import NotAllowed
from chesssrv.store import tokens
from chesssrv.store.database import Reader
from chesssrv.store.models import (
    Account,
    Block,
    ChallengeAnswer,
    ChatReport,
    Chess960Rating,
    ClassMember,
    Game,
    Preference,
    Rating,
    Token,
)
from chesssrv.store.statements import Job, Prepared, arg, insert, update
from chesssrv.store.text_search import contains


class AccountRow(NamedTuple):
    id: int
    name: str
    password_hash: str | None
    sealed_sha1: str | None
    is_spectator: bool
    is_disabled: bool
    is_imported: bool
    revision: int
    created_at: str
    uid: str
    is_guest: bool
    is_organiser: bool
    is_bot: bool
    real_name: str
    was_renamed: bool
    is_erased: bool
    is_muted: bool


_ALL = Account.select(*(getattr(Account, name) for name in AccountRow._fields))
_BY_NAME = Prepared(_ALL.where(Account.name == arg("name")))
_BY_ID = Prepared(_ALL.where(Account.id == arg("id")))
_BY_TOKEN = Prepared(_ALL.select_extend(Token.id).join(Token).where(Token.digest == arg("digest")))
_REVISED = Prepared(
    Account.select(Account.id, Account.revision, Account.is_disabled).where(Account.revision > arg("since"))
)
# It follows the time too, so that none comes round again after a deletion or a restore.
_NEXT_REVISION = Prepared(Account.select(SQL("max(max(revision) + 1, strftime('%s', 'now') * 1000)")))
_SEATS = ((Game.white_name, Game.white_account), (Game.black_name, Game.black_account))
_RENAME_SEATS = [Prepared(Game.update({name: arg("name")}).where(seat == arg("id"))) for name, seat in _SEATS]
_HAND_OVER_SEATS = [
    Prepared(
        Game.update({seat: arg("heir"), name: arg("name")}).where(seat == arg("id"), Game.computer_level.is_null(False))
    )
    for name, seat in _SEATS
]
_FORGET = [
    Prepared(column.model.delete().where(column == arg("id")))
    for column in (
        Rating.account,
        Chess960Rating.account,
        Preference.account,
        ClassMember.account,
        Block.account,
        Block.blocked,
        ChallengeAnswer.host,
        ChallengeAnswer.guest,
        ChatReport.reporter,
        ChatReport.reported,
    )
]
_RESEAL = Prepared(
    Account.update(sealed_sha1=arg("sealed")).where((Account.id == arg("id")) & (Account.password_hash == arg("hash")))
)


def find(store: Reader, name: str) -> AccountRow | None:
    rows = _BY_NAME.rows(store.database, name=name)
    return AccountRow._make(rows[0]) if rows else None


def with_id(store: Reader, account_id: int) -> AccountRow | None:
    rows = _BY_ID.rows(store.database, id=account_id)
    return AccountRow._make(rows[0]) if rows else None


def with_token(store: Reader, digest: str) -> tuple[AccountRow, int] | None:
    """Return a token's account, and the token's own ID."""
    rows = _BY_TOKEN.rows(store.database, digest=digest)
    return (AccountRow._make(rows[0][:-1]), rows[0][-1]) if rows else None


def everyone(store: Reader) -> list[AccountRow]:
    return [
        AccountRow._make(row)
        for row in store.rows(_ALL.where(~Account.is_erased, ~Account.is_guest).order_by(Account.id))
    ]


def page(store: Reader, text: str, count: int, after: str, *, for_organiser: bool) -> list[AccountRow]:
    """Return accounts in order of name. Only an organiser finds disabled ones, or any by its real name."""
    query = _ALL.where(~Account.is_erased, ~Account.is_guest, Account.name > after)
    if for_organiser:
        query = query.where(contains(Account.name, text) | contains(Account.real_name, text))
    else:
        query = query.where(contains(Account.name, text), ~Account.is_disabled)
    return [AccountRow._make(row) for row in store.rows(query.order_by(Account.name).limit(count))]


def organiser_names(store: Reader) -> list[str]:
    return [name for (name,) in store.rows(Account.select(Account.name).where(SQL("is_organiser")))]


def has_organiser(store: Reader) -> bool:
    return bool(store.rows(Account.select(Account.id).where(SQL("is_organiser AND is_disabled = 0")).limit(1)))


def names_after(store: Reader, account_id: int, count: int) -> list[tuple[int, str]]:
    query = Account.select(Account.id, Account.name).where(Account.id > account_id)
    return store.rows(query.order_by(Account.id).limit(count))


def revised_since(store: Reader, revision: int) -> list[tuple[int, int, bool]]:
    """Return the ID, new revision and whether it is disabled, of each account whose logins were ended since."""
    return _REVISED.rows(store.database, since=revision)


def add(name: str, **columns: object) -> Job:
    return insert(Account, name=name, **columns)


def change(account_id: int, **columns: object) -> Job:
    return update(Account, account_id, **columns)


def revise(account_id: int, **columns: object) -> Job:
    """Change an account in a way that ends its logins and its tokens."""

    def job(database: SqliteDatabase) -> None:
        update(Account, account_id, revision=_NEXT_REVISION.rows(database)[0][0], **columns)(database)
        tokens.remove_all(account_id)(database)

    return job


def rename(account_id: int, name: str) -> list[Job]:
    seats = [statement.job(id=account_id, name=name) for statement in _RENAME_SEATS]
    return [change(account_id, name=name, was_renamed=True), *seats]


def require_guest(account_id: int) -> Job:
    """Refuse the commit if another tab has just signed this guest up, or logged it in."""

    def job(database: SqliteDatabase) -> None:
        row = AccountRow._make(_BY_ID.rows(database, id=account_id)[0])
        if not row.is_guest or row.is_erased:
            raise NotAllowed("You have just signed up or logged in, in another tab. Reload this page.")

    return job


def hand_over_computer_games(account_id: int, heir_id: int, heir_name: str) -> list[Job]:
    return [statement.job(id=account_id, heir=heir_id, name=heir_name) for statement in _HAND_OVER_SEATS]


def erase(account_id: int, deleted_name: str) -> list[Job]:
    """Blank an account, leaving only a row for its opponents' games and tournaments to refer to."""
    blank: dict[str, object] = {"password_hash": None, "sealed_sha1": None, "created_at": "", "is_imported": False}
    blank |= {"real_name": "", "is_organiser": False}
    erased = revise(account_id, **blank, is_disabled=True, is_erased=True)
    return [*rename(account_id, deleted_name), erased, *(statement.job(id=account_id) for statement in _FORGET)]


def reseal(account: AccountRow, sealed_sha1: str) -> Job:
    """Replace the sealed digest, unless the password has changed since `account` was read."""
    return _RESEAL.job(id=account.id, hash=account.password_hash, sealed=sealed_sha1)
