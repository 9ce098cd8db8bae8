"""The record of what organisers have done."""

from typing import NamedTuple

from peewee import JOIN

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, AuditEntry
from chesssrv.store.statements import Job, insert


class AuditRow(NamedTuple):
    id: int
    done_at: str
    organiser: str | None
    act: str
    player: str | None
    detail: str


def page(store: Reader, count: int, before_id: int | None) -> list[AuditRow]:
    organiser, player = Account.alias(), Account.alias()
    query = (
        AuditEntry.select(
            AuditEntry.id, AuditEntry.done_at, organiser.name, AuditEntry.act, player.name, AuditEntry.detail
        )
        .join_from(AuditEntry, organiser, JOIN.LEFT_OUTER, on=AuditEntry.organiser == organiser.id)
        .join_from(AuditEntry, player, JOIN.LEFT_OUTER, on=AuditEntry.account == player.id)
    )
    query = query if before_id is None else query.where(AuditEntry.id < before_id)
    return [AuditRow._make(row) for row in store.rows(query.order_by(AuditEntry.id.desc()).limit(count))]


def add(**columns: object) -> Job:
    return insert(AuditEntry, **columns)
