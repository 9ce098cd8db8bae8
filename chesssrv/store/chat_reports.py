"""Reading and changing what players have reported, and the chat that is held after a block."""

from collections.abc import Sequence
from typing import NamedTuple

from peewee import SqliteDatabase, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, ChatReport, HeldLine, ReportedLine
from chesssrv.store.statements import Job, delete, insert, insert_many


class LineRow(NamedTuple):
    is_by_reporter: bool
    text: str


class ReportRow(NamedTuple):
    id: int
    reported_at: str
    reporter: str
    reported: str
    is_muted: bool
    """Whether the one who was reported is muted now."""
    reported_name: str | None
    """The name as it then was, if that is what is reported."""
    lines: list[LineRow]


def count(store: Reader) -> int:
    return int(store.rows(ChatReport.select(fn.count(ChatReport.id)))[0][0])


def page(store: Reader, count: int, before_id: int | None) -> list[ReportRow]:
    """Return the newest reports, starting below an ID."""
    reporter, reported = Account.alias(), Account.alias()
    names = reporter.name, reported.name, reported.is_muted, ChatReport.reported_name
    query = (
        ChatReport.select(ChatReport.id, ChatReport.reported_at, *names)
        .join_from(ChatReport, reporter, on=ChatReport.reporter == reporter.id)
        .join_from(ChatReport, reported, on=ChatReport.reported == reported.id)
    )
    query = query if before_id is None else query.where(ChatReport.id < before_id)
    found = store.rows(query.order_by(ChatReport.id.desc()).limit(count))
    return [ReportRow._make((*row, _lines(store, row[0]))) for row in found]


def add(reporter_id: int, reported_id: int, reported_at: str, lines: Sequence[LineRow], name: str | None) -> Job:
    def job(database: SqliteDatabase) -> None:
        accounts = {"reporter_id": reporter_id, "reported_id": reported_id}
        report_id = insert(ChatReport, **accounts, reported_at=reported_at, reported_name=name)(database)
        rows = [(report_id, number, *line) for number, line in enumerate(lines, 1)]
        insert_many(ReportedLine, ("report_id", "number", "is_by_reporter", "text"), rows)(database)

    return job


def hold(blocker_id: int, blocked_id: int, lines: Sequence[LineRow]) -> Job:
    """Hold lines, given as the blocker would report them, for as long as the block lasts."""
    rows = [(blocker_id, blocked_id, number, *line) for number, line in enumerate(lines, 1)]

    def job(database: SqliteDatabase) -> None:
        database.execute(HeldLine.delete().where(HeldLine.account_id == blocker_id, HeldLine.blocked_id == blocked_id))
        insert_many(HeldLine, ("account_id", "blocked_id", "number", "is_by_blocker", "text"), rows)(database)

    return job


def held(store: Reader, reporter_id: int, other_id: int) -> list[LineRow]:
    """Return the lines that are held of two accounts, whichever has blocked the other."""
    for blocker_id, blocked_id in ((reporter_id, other_id), (other_id, reporter_id)):
        query = HeldLine.select(HeldLine.is_by_blocker, HeldLine.text).order_by(HeldLine.number)
        if found := store.rows(query.where(HeldLine.account_id == blocker_id, HeldLine.blocked_id == blocked_id)):
            return [LineRow(bool(is_by_blocker) == (blocker_id == reporter_id), text) for is_by_blocker, text in found]
    return []


def remove(report_id: int) -> Job:
    return delete(ChatReport, report_id)


def _lines(store: Reader, report_id: int) -> list[LineRow]:
    query = ReportedLine.select(ReportedLine.is_by_reporter, ReportedLine.text).where(ReportedLine.report == report_id)
    return [LineRow._make(row) for row in store.rows(query.order_by(ReportedLine.number))]
