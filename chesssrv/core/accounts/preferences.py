"""How each player likes the pages to behave."""

from chesssrv.core.accounts.account import Account
from chesssrv.store import preferences as rows
from chesssrv.store.database import Store
from chesssrv.store.preferences import Choices

__all__ = ["Choices", "Preferences"]


class Preferences:
    def __init__(self, store: Store) -> None:
        self._store = store

    def of(self, account: Account | None) -> Choices:
        return Choices() if account is None else rows.of_account(self._store, account.id)

    def change(self, account: Account, **changes: int) -> None:
        """Store new values for some of the fields of `Choices`."""
        now = self.of(account)
        if now._replace(**changes) != now:  # type: ignore[arg-type]
            self._store.writer.write(rows.change(account.id, **changes))

    def listed_among(self, account_ids: list[int], viewer: Account | None) -> list[str]:
        """Return the names of those of these people who agree to be listed, unless a block hides them."""
        return self._store.read_quickly(rows.listed_among, account_ids, viewer.id if viewer else None)
