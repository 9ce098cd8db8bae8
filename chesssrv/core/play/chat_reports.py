"""Reporting a player's messages or name to the organisers."""

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.rate_limit import RateLimit
from chesssrv.core.play.conversations import Conversations
from chesssrv.errors import NotAllowed
from chesssrv.store import chat_reports as rows
from chesssrv.store.chat_reports import LineRow
from chesssrv.store.database import Store
from chesssrv.store.statements import Job
from chesssrv.timekeeper import Timekeeper


class ChatReports:
    def __init__(self, store: Store, conversations: Conversations, time: Timekeeper) -> None:
        self._store = store
        self._conversations = conversations
        self._time = time
        self._rate = RateLimit(time, limits.REPORTS_AN_HOUR, 3600, "reports")

    def count(self) -> int:
        return rows.count(self._store)

    def can_report_chat(self, reporter: Account, other_id: int) -> bool:
        """Whether the other has lately written to the reporter."""
        return any(not line.is_by_reporter for line in self._lines(reporter.id, other_id))

    def report_chat(self, reporter: Account, other: Account) -> None:
        """Store the latest lines between the two, from all their games, for organisers to read."""
        if not self.can_report_chat(reporter, other.id):
            raise NotAllowed(
                f"The server has no message from {other.name} to you. It forgets chat when it restarts, "
                "so please tell an organiser yourself."
            )
        self._add(reporter, other, self._lines(reporter.id, other.id), None)

    def report_name(self, reporter: Account, other: Account) -> None:
        if reporter.id == other.id:
            raise NotAllowed("You cannot report your own name. Ask an organiser to change it.")
        self._add(reporter, other, [], other.name)

    def holding_job(self, blocker_id: int, blocked_id: int) -> Job:
        return rows.hold(blocker_id, blocked_id, self._lines(blocker_id, blocked_id))

    def _add(self, reporter: Account, other: Account, lines: list[LineRow], name: str | None) -> None:
        self._rate.spend(reporter.id)
        self._store.writer.write(rows.add(reporter.id, other.id, self._time.stamp(), lines, name))

    def _lines(self, reporter_id: int, other_id: int) -> list[LineRow]:
        kept = self._conversations.between(reporter_id, other_id)
        lines = [LineRow(one.sender_id == reporter_id, one.line.text) for one in kept]
        return lines or rows.held(self._store, reporter_id, other_id)
