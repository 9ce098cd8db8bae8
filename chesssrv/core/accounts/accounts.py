"""Finding and changing accounts and their credentials."""

import hashlib
import hmac
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields
from operator import attrgetter

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.lookalikes import NameIndex, folded, lookalike_keys, without_accents
from chesssrv.core.accounts.passwords import Passwords, hash_password
from chesssrv.core.accounts.secret_key import SecretKey
from chesssrv.errors import NameTaken, NoSuchAccount, NotAllowed, NotSaved, WrongPassword
from chesssrv.store import accounts as rows
from chesssrv.store.database import Store
from chesssrv.store.errors import Conflict
from chesssrv.store.statements import Job

_public_columns = attrgetter(*(field.name for field in fields(Account)))


class Accounts:
    def __init__(self, store: Store, passwords: Passwords, key: SecretKey) -> None:
        self._store = store
        self._passwords = passwords
        self._key = key
        self._index = NameIndex(store)
        self._being_taken: set[str] = set()

    def find(self, name: str) -> Account | None:
        """Return the account with exactly this name, or None."""
        row = rows.find(self._store, name)
        return _account(row) if row else None

    def with_id(self, account_id: int) -> Account | None:
        row = rows.with_id(self._store, account_id)
        return _account(row) if row else None

    def with_token(self, digest: str) -> tuple[Account, int] | None:
        """Return a token's account, and the token's own ID."""
        found = rows.with_token(self._store, digest)
        if found is None:
            return None
        row, token_id = found
        return _account(row), token_id

    def get(self, name: str) -> Account:
        """Return the account with exactly this name, or raise `NoSuchAccount`."""
        return _account(self._row(name))

    def get_as_typed(self, text: str) -> Account:
        """As `get`, for a name that a person typed: see `resolve_name`. The error repeats the name."""
        try:
            return self.get(self.resolve_name(text.strip()))
        except NoSuchAccount:
            raise NoSuchAccount(f"There is no account named {text[: limits.NAME_CHARACTERS]}.") from None

    def resolve_name(self, name: str, *, ignore_accents: bool = True) -> str:
        """Return the name of the one account that a person who typed this must mean, or else `name`.

        Case, spacing and form are overlooked first. Only if no account fits then are accents and apostrophes too.
        """
        if self.find(name) is not None or len(name) > limits.LINE_BYTES:
            return name
        candidates = [account.name for account in self._candidates(name)]
        fitting = [one for one in candidates if folded(one) == folded(name)]
        if not fitting and ignore_accents:
            fitting = [one for one in candidates if without_accents(one) == without_accents(name)]
        return fitting[0] if len(fitting) == 1 else name

    def in_any_case(self, name: str) -> list[Account]:
        """Return the accounts that have this name if case is ignored, oldest first."""
        found = self.lookalikes(name) if len(name) <= limits.LINE_BYTES else []
        return [account for account in found if account.name.lower() == name.lower()]

    def check_not_lookalike(self, name: str, *, apart_from: int | None = None) -> None:
        """Refuse a name that could be taken for another account's."""
        names.check_name(name)
        if twin := next((one for one in self.lookalikes(name) if one.id != apart_from), None):
            if twin.name == name:
                raise NameTaken
            raise NameTaken(f"That name is too like {twin.name}, which is taken.")

    @contextmanager
    def reserving_name(self, name: str) -> Iterator[None]:
        """As `check_not_lookalike`, and keep look-alikes from being taken until the block has stored the name."""
        self.check_not_lookalike(name)
        if (own := lookalike_keys(name)) & self._being_taken:
            raise NameTaken
        self._being_taken |= own
        try:
            yield
        finally:
            self._being_taken -= own

    def everyone(self) -> list[Account]:
        return [_account(row) for row in rows.everyone(self._store)]

    def search(self, text: str, count: int, after: str = "", *, for_organiser: bool = False) -> list[Account]:
        found = self._store.read_in_thread(
            rows.page, text[: limits.LINE_BYTES], count, after, for_organiser=for_organiser
        )
        return list(map(_account, found))

    def organiser_names(self) -> list[str]:
        return self._store.read_quickly(rows.organiser_names)

    def has_organiser(self) -> bool:
        return rows.has_organiser(self._store)

    def check_available(self, name: str) -> None:
        names.check_name(name)
        if self.find(name) is not None:
            raise NameTaken

    def create(self, name: str, password: str, *extra_jobs: Job, real_name: str = "", **roles: bool) -> Account:
        names.check_real_name(real_name)
        names.check_password(password)
        self.check_available(name)
        try:
            self._store.writer.write(
                rows.add(name, real_name=real_name, **roles, **self._credentials(password)), *extra_jobs
            )
        except Conflict:
            raise NameTaken from None
        return self.get(name)

    def credentials_for(self, passwords: Sequence[str]) -> list[dict[str, str]]:
        """Return the columns that store each password. The hashing is spread over all threads."""
        hashes = self._passwords.map(hash_password, passwords)
        return [
            {"password_hash": stored, "sealed_sha1": self._key.seal_sha1(password)}
            for password, stored in zip(passwords, hashes, strict=True)
        ]

    def create_guest(self) -> Account:
        name = names.new_guest_name()
        self._store.writer.write(rows.add(name, is_guest=True))
        return self.get(name)

    def convert_guest(self, guest: Account, name: str, password: str) -> Account:
        """Turn a guest into an account like any other, which keeps the guest's games."""
        names.check_password(password)
        converting = rows.revise(guest.id, is_guest=False, **self._credentials(password))
        self.rename(guest, name, rows.require_guest(guest.id), converting)
        return self.get(name)

    def merge_guest(self, guest: Account, account: Account) -> None:
        """Store a guest's games as the account's, and erase the guest. They are all casual, so no rating changes."""
        handing_over = rows.hand_over_computer_games(guest.id, account.id, account.name)
        self._store.writer.write(rows.require_guest(guest.id), *handing_over, *rows.erase(guest.id, guest.name))

    def set_password(self, name: str, password: str, *extra_jobs: Job) -> Account:
        """Change the password, which ends the account's logins."""
        account = self.get(name)
        names.check_password(password)
        self._store.writer.write(rows.revise(account.id, **self._credentials(password)), *extra_jobs)
        return self.get(name)

    def rename(self, account: Account, name: str, *extra_jobs: Job) -> None:
        self.check_available(name)
        try:
            self._store.writer.write(*rows.rename(account.id, name), *extra_jobs)
        except Conflict:
            raise NameTaken from None
        self._index.add(account.id, name)

    def set_roles(self, account: Account, *extra_jobs: Job, **roles: bool) -> None:
        if account.is_guest:
            raise NotAllowed("A guest has to sign up first.")
        self._store.writer.write(rows.change(account.id, **roles), *extra_jobs)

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
        """Log in as XML does. The challenge is `sha1(sha1(password) + salt)`, both digests in hex."""
        row = self._row(name)
        inner = self._key.unseal(row.sealed_sha1)
        expected = hashlib.sha1(f"{inner}{salt}".encode()).hexdigest().encode()
        if row.is_disabled or inner is None or not hmac.compare_digest(expected, challenge.lower().encode()):
            raise WrongPassword
        return _account(row)

    def lookalikes(self, name: str) -> list[Account]:
        """Return the accounts whose names could be taken for this one, oldest first."""
        return [account for account in self._candidates(name) if lookalike_keys(account.name) & lookalike_keys(name)]

    def _candidates(self, name: str) -> list[Account]:
        return list(filter(None, map(self.with_id, sorted(self._index.candidates(name)))))

    def _row(self, name: str) -> rows.AccountRow:
        row = rows.find(self._store, name)
        if row is None or row.is_erased:
            raise NoSuchAccount
        return row

    def _credentials(self, password: str) -> dict[str, str]:
        return {"password_hash": self._passwords.hash(password), "sealed_sha1": self._key.seal_sha1(password)}


def _account(row: rows.AccountRow) -> Account:
    return Account(*_public_columns(row))
