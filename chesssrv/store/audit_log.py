"""Reading and adding to the audit log, which is the table `acts`."""

from typing import NamedTuple

from peewee import JOIN

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, AuditEntry
from chesssrv.store.statements import Job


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


_ADD = """
    INSERT INTO acts (organiser_id, act, account_id, detail, done_at)
    VALUES (?, ?, coalesce(?, (SELECT id FROM accounts WHERE name = ?)), ?, ?)
"""


def add(*, organiser_id: int | None, act: str, player: int | str | None, detail: str, done_at: str) -> Job:
    """`player` is an account's ID or its name."""
    account_id, name = (None, player) if isinstance(player, str) else (player, None)
    values = (organiser_id, act, account_id, name, detail, done_at)
    return lambda database: database.execute_sql(_ADD, values).lastrowid
