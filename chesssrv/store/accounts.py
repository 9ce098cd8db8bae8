"""Reading and changing accounts."""

from typing import NamedTuple

from peewee import SQL, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Account
from chesssrv.store.statements import Job, Prepared, arg, insert, update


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


_ALL = Account.select(*(getattr(Account, name) for name in AccountRow._fields))
_BY_NAME = Prepared(_ALL.where(Account.name == arg("name")))
_REVISED = Prepared(Account.select(Account.id, Account.revision).where(Account.revision > arg("since")))
_NEXT_REVISION = Prepared(Account.select(fn.max(Account.revision) + SQL("1")))
_RESEAL = Prepared(
    Account.update(sealed_sha1=arg("sealed")).where((Account.id == arg("id")) & (Account.password_hash == arg("hash")))
)


def find(store: Reader, name: str) -> AccountRow | None:
    rows = _BY_NAME.rows(store.reader, name=name)
    return AccountRow._make(rows[0]) if rows else None


def everyone(store: Reader) -> list[AccountRow]:
    return [AccountRow._make(row) for row in store.rows(_ALL.order_by(Account.id))]


def revised_since(store: Reader, revision: int) -> dict[int, int]:
    """The new revision of each account whose logins were ended after `revision`."""
    return dict(_REVISED.rows(store.reader, since=revision))


def add(name: str, **columns: object) -> Job:
    return insert(Account, name=name, **columns)


def change(account_id: int, **columns: object) -> Job:
    return update(Account, account_id, **columns)


def revise(account_id: int, **columns: object) -> Job:
    """Change an account in a way that ends its logins."""
    return lambda database: update(Account, account_id, revision=_NEXT_REVISION.rows(database)[0][0], **columns)(
        database
    )


def reseal(account: AccountRow, sealed_sha1: str) -> Job:
    """Replace the sealed digest, unless the password has changed since `account` was read."""
    return _RESEAL.job(id=account.id, hash=account.password_hash, sealed=sealed_sha1)
