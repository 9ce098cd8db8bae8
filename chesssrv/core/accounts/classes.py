"""Classes: finding their members, and matching the people on a list with the accounts that exist."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.accounts.lookalikes import folded, lookalike_keys
from chesssrv.errors import NoSuchClass
from chesssrv.store import classes as rows
from chesssrv.store.database import Store
from chesssrv.workers.pacing import paced


@dataclass(frozen=True)
class ListedPerson:
    row: int
    name: str
    password: str = ""
    """Empty if one is to be made up."""
    real_name: str = ""


@dataclass(frozen=True)
class Match:
    """What can become of one person on a list."""

    person: ListedPerson
    free_name: str
    """The name for a new account: their own, or a variant if that is taken."""
    existing: Account | None = None
    """The account that has their name, if it could be theirs."""
    is_member: bool = False
    """That account is in the class already, and so is taken to be theirs."""

    @property
    def needs_choice(self) -> bool:
        return self.existing is not None and not self.is_member


class Classes:
    def __init__(self, store: Store, accounts: Accounts) -> None:
        self._store = store
        self._accounts = accounts

    def sizes(self) -> dict[str, int]:
        return self._store.read_quickly(rows.sizes)

    def resolve_name(self, name: str) -> str:
        """Return the name of the class that differs from this only in case or spacing, or else `name`."""
        wanted = folded(name)
        return next((known for known in self.sizes() if folded(known) == wanted), name)

    def members(self, name: str) -> list[Account]:
        """Return a class's accounts in order of name, or raise `NoSuchClass`."""
        if not (members := self._members(name)):
            raise NoSuchClass(f"There is no class named {name[: limits.NAME_CHARACTERS]}.")
        return members

    def players(self, name: str) -> list[Account]:
        """Return the members that a tournament for the class is to have."""
        return [one for one in self.members(name) if not (one.is_disabled or one.is_spectator or one.is_organiser)]

    def names_by_class(self, accounts: Sequence[Account]) -> dict[str, list[str]]:
        """Return the classes that any of these accounts are in, each with those accounts' names."""
        names = {account.id: account.name for account in accounts}
        found: dict[str, list[str]] = {}
        for class_name, account_id in paced(self._store.read_quickly(rows.memberships), 1000):
            if account_id in names:
                found.setdefault(class_name, []).append(names[account_id])
        return found

    def match(self, name: str, people: Sequence[ListedPerson]) -> list[Match]:
        """Find what can become of each person in this class. No account or new name is offered to two of them."""
        members: dict[str, list[Account]] = {}
        for account in paced(self._members(name)):
            for key in {folded(account.name), folded(account.real_name)}:
                members.setdefault(key, []).append(account)
        listed_keys = {key for person in paced(people) for key in lookalike_keys(person.name)}
        claimed_ids, new_keys, matches = set[int](), set[str](), []
        last_numbers: dict[str, int] = {}
        for person in paced(people):
            namesakes = self._accounts.lookalikes(person.name)
            member = _first_unclaimed(members.get(folded(person.name), []), claimed_ids)
            if member is None and namesakes and person.real_name:
                # An earlier list may have given them a variant.
                member = _first_unclaimed(members.get(folded(person.real_name), []), claimed_ids)
            existing = member or _first_unclaimed([one for one in namesakes if _can_join_class(one)], claimed_ids)
            if existing is not None:
                claimed_ids.add(existing.id)
            free_name = person.name
            if member is None and (namesakes or lookalike_keys(person.name) & new_keys):
                free_name = self._variant(person.name, last_numbers, listed_keys, new_keys)
            new_keys |= lookalike_keys(free_name)
            matches.append(Match(person, free_name, existing, is_member=member is not None))
        return matches

    def _members(self, name: str) -> list[Account]:
        ids = rows.member_ids(self._store, self.resolve_name(name))
        return list(filter(None, map(self._accounts.with_id, paced(ids, 50))))

    def _variant(self, name: str, last_numbers: dict[str, int], *used_keys: set[str]) -> str:
        """Return the name with the lowest number after it that makes it free.

        `last_numbers` keeps how far each search got, so that a name's next bearer does not begin at 2 again.
        """
        # A name without spaces may be wanted for a protocol that cannot carry one.
        separator = " " if " " in name else ""
        stem = name[: limits.NAME_CHARACTERS - 5].rstrip()
        stem_keys = lookalike_keys(stem)
        last = max(last_numbers.get(key, 1) for key in stem_keys)
        for number in paced(count(last + 1)):
            variant = f"{stem}{separator}{number}"
            is_used = any(lookalike_keys(variant) & keys for keys in used_keys)
            if not is_used and not self._accounts.lookalikes(variant):
                break
        last_numbers |= dict.fromkeys(stem_keys, number)
        return variant


def _can_join_class(account: Account) -> bool:
    return not (account.is_guest or account.is_erased)


def _first_unclaimed(accounts: list[Account], claimed_ids: set[int]) -> Account | None:
    return next((account for account in accounts if account.id not in claimed_ids), None)
