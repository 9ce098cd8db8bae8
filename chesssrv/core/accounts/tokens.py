"""API tokens, with which a program acts for an account. Each is shown once, when it is made."""

import hashlib
import secrets
from typing import NamedTuple

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.errors import NotAllowed
from chesssrv.store import tokens as rows
from chesssrv.store.database import Store


class Bearer(NamedTuple):
    account: Account
    login_id: str
    """What the connections made with one token have in common."""


class Tokens:
    def __init__(self, store: Store, accounts: Accounts) -> None:
        self._store = store
        self._accounts = accounts

    def make(self, account: Account, label: str = "") -> str:
        if account.is_disabled or account.is_guest:
            raise NotAllowed(f"The account {account.name} cannot log in, so it can have no token.")
        if len(label) > limits.NAME_CHARACTERS or not label.isprintable():
            raise NotAllowed(f"A label has up to {limits.NAME_CHARACTERS} characters, and no control character.")
        if len(self.of_account(account)) >= limits.TOKENS:
            raise NotAllowed(f"An account has at most {limits.TOKENS} tokens. Revoke one on its settings page.")
        token = f"csrv_{secrets.token_hex(20)}"
        self._store.writer.write(rows.add(account.id, _digest(token), label))
        return token

    def bearer(self, token: str) -> Bearer | None:
        """Return whose token this is, unless it is unknown or its account is disabled."""
        found = self._accounts.with_token(_digest(token))
        if found is None:
            return None
        account, token_id = found
        return None if account.is_disabled else Bearer(account, _login_id(token_id))

    def of_account(self, account: Account) -> list[rows.TokenRow]:
        return rows.of_account(self._store, account.id)

    def revoke(self, account: Account, token_id: int | None) -> str:
        """Delete a token, and return the login whose connections must now be ended."""
        row = next((row for row in self.of_account(account) if row.id == token_id), None)
        if row is None:
            raise NotAllowed("You have no such token.")
        self._store.writer.write(rows.remove(row.id))
        return _login_id(row.id)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _login_id(token_id: int) -> str:
    return f"token {token_id}"
