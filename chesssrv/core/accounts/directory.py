"""Finding and changing accounts and their credentials."""

import hashlib
import hmac
from contextlib import suppress
from dataclasses import fields

from chesssrv.core.accounts import names
from chesssrv.core.accounts.identity import Account
from chesssrv.core.accounts.passwords import Passwords
from chesssrv.core.accounts.secret_key import SecretKey
from chesssrv.core.errors import NameTaken, NoSuchAccount, WrongPassword
from chesssrv.failure import NotSaved
from chesssrv.store import accounts as rows
from chesssrv.store.database import Store
from chesssrv.store.errors import Conflict

_PUBLIC_COLUMNS = [field.name for field in fields(Account)]


class Directory:
    def __init__(self, store: Store, passwords: Passwords, key: SecretKey) -> None:
        self._store = store
        self._passwords = passwords
        self._key = key

    def find(self, name: str) -> Account | None:
        row = rows.find(self._store, name)
        return row and _account(row)

    def with_id(self, account_id: int) -> Account | None:
        row = rows.with_id(self._store, account_id)
        return row and _account(row)

    def get(self, name: str) -> Account:
        return _account(self._row(name))

    def everyone(self) -> list[Account]:
        return [_account(row) for row in rows.everyone(self._store)]

    def check_available(self, name: str) -> None:
        names.check_name(name)
        if self.find(name) is not None:
            raise NameTaken

    def create(self, name: str, password: str, *, is_spectator: bool = False) -> Account:
        names.check_password(password)
        self.check_available(name)
        try:
            self._store.writer.write(rows.add(name, is_spectator=is_spectator, **self._credentials(password)))
        except Conflict:
            raise NameTaken from None
        return self.get(name)

    def set_password(self, name: str, password: str) -> Account:
        """Change the password, which ends the account's logins."""
        account = self.get(name)
        names.check_password(password)
        self._store.writer.write(rows.revise(account.id, **self._credentials(password)))
        return self.get(name)

    def rename(self, account: Account, name: str) -> None:
        self.check_available(name)
        try:
            self._store.writer.write(*rows.rename(account.id, name))
        except Conflict:
            raise NameTaken from None

    def erase(self, account: Account) -> str:
        """Return the name under which its seats remain in other people's games."""
        stand_in = names.stand_in(account.id)
        while self.find(stand_in) is not None:
            stand_in += "'"
        self._store.writer.write(*rows.erase(account.id, stand_in))
        return stand_in

    def disable(self, name: str) -> None:
        self._store.writer.write(rows.revise(self.get(name).id, is_disabled=True))

    def enable(self, name: str) -> None:
        self._store.writer.write(rows.change(self.get(name).id, is_disabled=False))

    def has_password(self, name: str) -> bool:
        return self._row(name).password_hash is not None

    def check_password(self, name: str, password: str) -> Account:
        row = self._row(name)
        if row.is_disabled or not row.password_hash or not self._passwords.verify(password, row.password_hash):
            raise WrongPassword
        if self._key.unseal(row.sealed_sha1) is None:
            # The key was lost. This login must not fail just because the XML one cannot be mended yet.
            with suppress(NotSaved):
                self._store.writer.write(rows.reseal(row, self._key.seal_sha1(password)))
        # The password may have changed, or the account been disabled, while the hash was being checked.
        if self._row(name).revision != row.revision:
            raise WrongPassword
        return _account(row)

    def check_challenge(self, name: str, salt: str, challenge: str) -> Account:
        """The challenge is `sha1(sha1(password) + salt)`, both digests in hex."""
        row = self._row(name)
        inner = self._key.unseal(row.sealed_sha1)
        expected = hashlib.sha1(f"{inner}{salt}".encode()).hexdigest().encode()
        if row.is_disabled or inner is None or not hmac.compare_digest(expected, challenge.lower().encode()):
            raise WrongPassword
        return _account(row)

    def _row(self, name: str) -> rows.AccountRow:
        row = rows.find(self._store, name)
        if row is None or row.is_erased:
            raise NoSuchAccount
        return row

    def _credentials(self, password: str) -> dict[str, str]:
        return {"password_hash": self._passwords.hash(password), "sealed_sha1": self._key.seal_sha1(password)}


def _account(row: rows.AccountRow) -> Account:
    return Account(**{name: getattr(row, name) for name in _PUBLIC_COLUMNS})
