"""One player blocking another. Neither can then write to the other, challenge them or join their games."""

from collections.abc import Callable

from chesssrv.core.accounts.account import Account
from chesssrv.errors import NotAllowed
from chesssrv.store import blocks as rows
from chesssrv.store.database import Store
from chesssrv.store.statements import Job


class Blocks:
    def __init__(self, store: Store) -> None:
        self.on_block: Callable[[int, int], None] | None = None
        self._store = store

    def has_blocked(self, account_id: int, other_id: int) -> bool:
        return rows.exists(self._store, account_id, other_id)

    def keep_apart(self, one_id: int | None, other_id: int | None) -> bool:
        """Whether either has blocked the other."""
        if one_id is None or other_id is None:
            return False
        return self.has_blocked(one_id, other_id) or self.has_blocked(other_id, one_id)

    def blocked_names(self, account: Account) -> list[str]:
        return rows.blocked_names(self._store, account.id)

    def block(self, account: Account, other: Account, *extra_jobs: Job) -> None:
        if account.id == other.id:
            raise NotAllowed("You cannot block yourself.")
        self._store.writer.write(rows.add(account.id, other.id), *extra_jobs)
        if self.on_block is not None:
            self.on_block(account.id, other.id)

    def unblock(self, account: Account, other: Account) -> None:
        self._store.writer.write(rows.remove(account.id, other.id))
