"""What an organiser can do about chat."""

from chesssrv.core.admin.audit_log import Admin


class ChatAdmin(Admin):
    def switch(self, *, is_off: bool) -> None:
        self._core.chat.switch(self._audit("turn chat off" if is_off else "turn chat on"), is_off=is_off)
