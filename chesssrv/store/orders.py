"""Orders from a command to the running server, and their answers."""

from peewee import SQL

from chesssrv.store.database import Reader
from chesssrv.store.models import Order
from chesssrv.store.statements import Job, Prepared, arg, delete, insert, update

# Whoever gave an older one has stopped waiting, and would be surprised to see it done.
_IS_FRESH = SQL("created_at > datetime('now', '-1 minute')")
_OPEN = Prepared(Order.select(Order.id, Order.action, Order.arguments).where(SQL("answer IS NULL"), _IS_FRESH))
_ANSWER = Prepared(Order.select(Order.answer).where(Order.id == arg("id")))
_CLEAR_STALE = Prepared(Order.delete().where(~_IS_FRESH))


def open_orders(store: Reader) -> list[tuple[int, str, str]]:
    return _OPEN.rows(store.reader)


def answer_to(store: Reader, order_id: int) -> str | None:
    return next((answer for (answer,) in _ANSWER.rows(store.reader, id=order_id)), None)


def add(action: str, arguments: str) -> list[Job]:
    return [_CLEAR_STALE.job(), insert(Order, action=action, arguments=arguments)]


def answer(order_id: int, text: str) -> Job:
    return update(Order, order_id, answer=text)


def remove(order_id: int) -> Job:
    return delete(Order, order_id)
