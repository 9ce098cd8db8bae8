"""Reading and changing the conversations that players have reported."""

from collections.abc import Sequence
from typing import NamedTuple

from peewee import SqliteDatabase, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, ChatReport, ReportedLine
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
    lines: list[LineRow]


def count(store: Reader) -> int:
    return int(store.rows(ChatReport.select(fn.count(ChatReport.id)))[0][0])


def page(store: Reader, count: int, before_id: int | None) -> list[ReportRow]:
    """Return the newest reports, starting below an ID."""
    reporter, reported = Account.alias(), Account.alias()
    query = (
        ChatReport.select(ChatReport.id, ChatReport.reported_at, reporter.name, reported.name, reported.is_muted)
        .join_from(ChatReport, reporter, on=ChatReport.reporter == reporter.id)
        .join_from(ChatReport, reported, on=ChatReport.reported == reported.id)
    )
    query = query if before_id is None else query.where(ChatReport.id < before_id)
    found = store.rows(query.order_by(ChatReport.id.desc()).limit(count))
    return [ReportRow._make((*row, _lines(store, row[0]))) for row in found]


def add(reporter_id: int, reported_id: int, reported_at: str, lines: Sequence[LineRow]) -> Job:
    def job(database: SqliteDatabase) -> None:
        report = insert(ChatReport, reporter_id=reporter_id, reported_id=reported_id, reported_at=reported_at)
        report_id = report(database)
        rows = [(report_id, number, *line) for number, line in enumerate(lines, 1)]
        insert_many(ReportedLine, ("report_id", "number", "is_by_reporter", "text"), rows)(database)

    return job


def remove(report_id: int) -> Job:
    return delete(ChatReport, report_id)


def _lines(store: Reader, report_id: int) -> list[LineRow]:
    query = ReportedLine.select(ReportedLine.is_by_reporter, ReportedLine.text).where(ReportedLine.report == report_id)
    return [LineRow._make(row) for row in store.rows(query.order_by(ReportedLine.number))]
