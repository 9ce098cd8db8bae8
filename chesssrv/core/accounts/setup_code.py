"""The one-time code that makes a server's first organiser. It lives in memory, so each start has a new one."""

import hmac
import secrets
from collections.abc import Iterator
from contextlib import contextmanager

from gevent.lock import BoundedSemaphore

from chesssrv.core.accounts.accounts import Accounts
from chesssrv.errors import NotAllowed


class SetupCode:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self._lock = BoundedSemaphore()
        self._code: str | None = None

    def offer(self) -> str | None:
        """Make and return a new code, unless the server has an organiser."""
        self._code = None if self._accounts.has_organiser() else secrets.token_urlsafe(16)
        return self._code

    def check(self, code: str) -> None:
        is_right = self._code is not None and hmac.compare_digest(code.encode(), self._code.encode())
        if not is_right or self._accounts.has_organiser():
            raise NotAllowed("That link has been used, or is from before the server's last start.")

    @contextmanager
    def redeeming(self, code: str) -> Iterator[None]:
        """Check the code, and spend it if the block succeeds."""
        with self._lock:
            self.check(code)
            yield
            self._code = None
