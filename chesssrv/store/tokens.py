"""Reading and changing API tokens, of which only digests are stored."""

from typing import NamedTuple

from chesssrv.store.database import Reader
from chesssrv.store.models import Token
from chesssrv.store.statements import Job, Prepared, arg, delete, insert


class TokenRow(NamedTuple):
    id: int
    account_id: int
    label: str
    created_at: str


_ALL = Token.select(Token.id, Token.account, Token.label, Token.created_at)
_REMOVE_ALL = Prepared(Token.delete().where(Token.account == arg("account")))


def of_account(store: Reader, account_id: int) -> list[TokenRow]:
    return [TokenRow._make(row) for row in store.rows(_ALL.where(Token.account == account_id).order_by(Token.id))]


def add(account_id: int, digest: str, label: str) -> Job:
    return insert(Token, account_id=account_id, digest=digest, label=label)


def remove(token_id: int) -> Job:
    return delete(Token, token_id)


def remove_all(account_id: int) -> Job:
    return _REMOVE_ALL.job(account=account_id)
