"""Adding, changing and deleting other people's accounts."""

import logging
from contextlib import suppress

from chesssrv import errors
from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import Account, NewAccount
from chesssrv.core.admin.base import Admin
from chesssrv.core.admin.games import GameAdmin
from chesssrv.store import accounts as rows
from chesssrv.store import tournaments as tournament_rows

log = logging.getLogger(__name__)


class AccountAdmin(Admin):
    def add(self, new: NewAccount, **roles: bool) -> Account:
        audit = self._audit("add account", new.name, "as an organiser" if roles.get("is_organiser") else "")
        return self._core.accounts.create(new.name, new.password, audit, real_name=new.real_name, **roles)

    def reset_password(self, account: Account, password: str) -> None:
        self._core.accounts.set_password(account.name, password, self._audit("reset password", account))

    def disable(self, *accounts: Account) -> None:
        """Refuse their logins. Within a second the server ends their connections, and withdraws their challenges."""
        jobs = []
        for account in accounts:
            jobs += [rows.revise(account.id, is_disabled=True), self._audit("disable account", account)]
        self._core.store.writer.write(*jobs)

    def enable(self, *accounts: Account) -> None:
        jobs = []
        for account in accounts:
            jobs += [rows.change(account.id, is_disabled=False), self._audit("enable account", account)]
        self._core.store.writer.write(*jobs)

    def promote(self, account: Account, detail: str = "") -> None:
        self._core.accounts.set_roles(account, self._audit("make organiser", account, detail), is_organiser=True)

    def demote(self, account: Account) -> None:
        self._core.accounts.set_roles(account, self._audit("unmake organiser", account), is_organiser=False)

    def rename_account(self, name: str, new_name: str) -> None:
        """Change a name in all its games too. Programs are disconnected, since they know the account by name."""
        account = self._core.accounts.get(name)
        self._core.accounts.check_available(new_name)
        self.set_names(account, new_name, account.real_name)

    def set_names(self, account: Account, name: str, real_name: str) -> None:
        """As `rename_account`, with the real name too. Either may be unchanged."""
        names.check_real_name(real_name)
        jobs = rows.change(account.id, real_name=real_name), self._audit("rename account", account)
        if name == account.name:
            self._core.store.writer.write(*jobs)
            return
        self._core.accounts.rename(account, name, *jobs)
        self._core.follow_new_name(account, name)
        log.info("%r is now named %r", account.name, name)

    def delete_account(self, name: str) -> None:
        """Erase a person. Their unfinished games are aborted, and all their games stay under a made-up name."""
        core = self._core
        account = core.accounts.get(name)
        self._abort_games_of(account)
        core.ratings.rate_due_games()
        deleted_name = names.deleted_name(account.id)
        while core.accounts.find(deleted_name) is not None:
            deleted_name += "'"
        erasing = *rows.erase(account.id, deleted_name), tournament_rows.cancel_matches_of(account.id)
        core.store.writer.write(*erasing, self._audit("delete account", account))
        core.follow_new_name(account, deleted_name)
        core.chat.forget(account.id)
        # The account could begin a game until the moment that it was erased.
        self._abort_games_of(account)
        log.info("account %d deleted", account.id)

    def _abort_games_of(self, account: Account) -> None:
        for record in self._core.archive.of_account.unfinished(account.id):
            with suppress(errors.GameOver, errors.NoSuchGame, errors.GameFull):
                GameAdmin(self._core, self._organiser).abort_game(record.id)
