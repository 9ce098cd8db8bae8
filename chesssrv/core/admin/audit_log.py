"""Who did what with an organiser's powers."""

from chesssrv.core.accounts.account import Account
from chesssrv.store import audit_log as rows
from chesssrv.store.database import Store
from chesssrv.timekeeper import Timekeeper


class AuditLog:
    def __init__(self, store: Store, time: Timekeeper) -> None:
        self._store = store
        self._time = time

    def note(self, organiser: Account | None, act: str, *accounts: Account, detail: str = "") -> None:
        """Store an act, once for each account that it was done to. With no organiser it came from a command."""
        columns = {"organiser_id": organiser and organiser.id, "act": act, "detail": detail}
        ids: list[int | None] = [account.id for account in accounts]
        self._store.writer.write(
            *(rows.add(account_id=one, done_at=self._time.stamp(), **columns) for one in ids or [None])
        )

    def newest(self, count: int, before_id: int | None = None) -> list[rows.AuditRow]:
        return rows.page(self._store, count, before_id)
