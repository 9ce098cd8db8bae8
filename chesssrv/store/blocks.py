"""Reading and changing who has blocked whom."""

from peewee import SQL

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, Block
from chesssrv.store.statements import Job, Prepared, arg, as_job

_EXISTS = Prepared(Block.select(SQL("1")).where(Block.account == arg("account"), Block.blocked == arg("blocked")))


def exists(store: Reader, account_id: int, blocked_id: int) -> bool:
    return bool(_EXISTS.rows(store.database, account=account_id, blocked=blocked_id))


def blocked_names(store: Reader, account_id: int) -> list[str]:
    query = Account.select(Account.name).join(Block, on=Block.blocked == Account.id).where(Block.account == account_id)
    return [name for (name,) in store.rows(query.order_by(Account.name))]


def add(account_id: int, blocked_id: int) -> Job:
    return as_job(Block.insert(account=account_id, blocked=blocked_id).on_conflict_ignore())


def remove(account_id: int, blocked_id: int) -> Job:
    return as_job(Block.delete().where(Block.account == account_id, Block.blocked == blocked_id))
