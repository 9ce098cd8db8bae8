"""The record of what organisers have done."""

from typing import NamedTuple

from peewee import JOIN

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, Act
from chesssrv.store.statements import Job, insert


class ActRow(NamedTuple):
    id: int
    done_at: str
    organiser: str | None
    act: str
    player: str | None
    detail: str


def page(store: Reader, count: int, before_id: int | None) -> list[ActRow]:
    organiser, player = Account.alias(), Account.alias()
    query = (
        Act.select(Act.id, Act.done_at, organiser.name, Act.act, player.name, Act.detail)
        .join_from(Act, organiser, JOIN.LEFT_OUTER, on=Act.organiser == organiser.id)
        .join_from(Act, player, JOIN.LEFT_OUTER, on=Act.account == player.id)
    )
    query = query if before_id is None else query.where(Act.id < before_id)
    return [ActRow._make(row) for row in store.rows(query.order_by(Act.id.desc()).limit(count))]


def add(**columns: object) -> Job:
    return insert(Act, **columns)
