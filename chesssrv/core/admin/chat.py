"""What an organiser can do about chat: turn it off, mute an account, and read reports."""

from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.base import Admin
from chesssrv.store import accounts as account_rows
from chesssrv.store import chat_reports
from chesssrv.store.chat_reports import ReportRow


class ChatAdmin(Admin):
    def switch(self, *, is_off: bool) -> None:
        self._core.chat.switch(self._audit("turn chat off" if is_off else "turn chat on"), is_off=is_off)

    def set_muted(self, account: Account, *, is_muted: bool) -> None:
        audit = self._audit("mute account" if is_muted else "unmute account", account)
        self._core.store.writer.write(account_rows.change(account.id, is_muted=is_muted), audit)

    def reports(self, count: int, before_id: int | None) -> list[ReportRow]:
        return self._core.store.read_quickly(chat_reports.page, count, before_id)

    def dismiss_report(self, report_id: int) -> None:
        """Delete a report with its lines."""
        self._core.store.writer.write(chat_reports.remove(report_id), self._audit("dismiss report"))
