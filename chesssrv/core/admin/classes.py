"""Adding a list of people to a class, and acting on several of its members at once."""

from collections.abc import Sequence
from dataclasses import dataclass

from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.classes import ListedPerson
from chesssrv.core.accounts.easy_passwords import easy_password
from chesssrv.core.admin.base import Admin
from chesssrv.errors import BadName, NameTaken, NotAllowed
from chesssrv.store import accounts as account_rows
from chesssrv.store import classes as rows
from chesssrv.store.errors import Conflict
from chesssrv.workers.pacing import paced

_MOST_NAMED = 10


@dataclass(frozen=True)
class Slip:
    """What a person is told of their account. The password is stored only as a hash, so it is known just this once."""

    name: str
    password: str
    real_name: str
    is_password_made_up: bool = True

    @classmethod
    def of(cls, name: str, given_password: str, real_name: str) -> "Slip":
        return cls(name, given_password or easy_password(), real_name, is_password_made_up=not given_password)


class ClassAdmin(Admin):
    def add(self, name: str, new: Sequence[tuple[ListedPerson, str]], existing: Sequence[Account]) -> list[Slip]:
        """Make or extend a class, in one commit. Each new person comes with the name that their account gets."""
        name = self._core.classes.resolve_name(check_class_name(name))
        slips = []
        for person, account_name in new:
            # By the name on the list, a later list knows the owner of a variant again.
            real_name = person.real_name or (person.name if account_name != person.name else "")
            slips.append(Slip.of(account_name, person.password, real_name))
        credentials = self._core.accounts.credentials_for([slip.password for slip in slips])
        jobs = [rows.add(name)]
        for slip, columns in zip(slips, credentials, strict=True):
            jobs.append(account_rows.add(slip.name, real_name=slip.real_name, **columns))
            jobs += [rows.add_member(name, slip.name), self._audit("add account", slip.name)]
        for account in existing:
            jobs += [rows.add_member(name, account.name), self._audit("add to class", account, name)]
        try:
            self._core.store.writer.write(*jobs)
        except Conflict:
            raise NameTaken("One of the names has just been taken, so nobody was added.") from None
        return slips

    def members(self, name: str, selection: Sequence[str] | None = None) -> list[Account]:
        """Return the members with these names, by default all."""
        members = {account.name: account for account in self._core.classes.members(name)}
        if selection is None:
            return list(members.values())
        chosen = dict.fromkeys(map(self._core.accounts.resolve_name, selection))
        if not chosen:
            raise NotAllowed("Choose at least one member.")
        if strangers := [one for one in chosen if one not in members]:
            raise NotAllowed(f"{strangers[0]} is not in this class.")
        return [members[one] for one in chosen]

    def pupils(self, name: str, selection: Sequence[str] | None = None) -> list[Account]:
        """As `members`, without organisers, so that acting on a whole class locks none of them out."""
        pupils = [account for account in self.members(name, selection) if not account.is_organiser]
        if not pupils:
            raise NotAllowed("That is not done to organisers together with a class. Use their own accounts' pages.")
        return pupils

    def effects_of_deleting(self, name: str, accounts: Sequence[Account]) -> list[str]:
        """Return sentences on the other classes and the games in play that deleting these members would touch."""
        classes = self._core.classes.names_by_class(accounts)
        classes.pop(self._core.classes.resolve_name(name), None)
        effects = [f"The class {other} also loses {_some(sorted(lost))}." for other, lost in classes.items()]
        if len(effects) > _MOST_NAMED:
            effects[_MOST_NAMED:] = [f"In all, {len(classes)} other classes lose members."]
        games = {
            record.id: f"{record.white.name} against {record.black.name}"
            for account in paced(accounts)
            for record in self._core.archive.of_account.unfinished(account.id)
            if record.black is not None
        }
        if len(games) == 1:
            effects.append(f"One game in play is aborted: {_some(list(games.values()))}.")
        elif games:
            effects.append(f"{len(games)} games in play are aborted: {_some(list(games.values()))}.")
        return effects or ["No other class and no game in play is touched."]

    def reset_passwords(self, accounts: Sequence[Account]) -> list[Slip]:
        slips = [Slip.of(account.name, "", account.real_name) for account in accounts]
        credentials = self._core.accounts.credentials_for([slip.password for slip in slips])
        jobs = []
        for account, columns in zip(accounts, credentials, strict=True):
            jobs += [account_rows.revise(account.id, **columns), self._audit("reset password", account)]
        self._core.store.writer.write(*jobs)
        return slips

    def remove_members(self, name: str, accounts: Sequence[Account]) -> None:
        """Take accounts out of a class, and leave them as they are otherwise."""
        name, jobs = self._core.classes.resolve_name(name), []
        for account in accounts:
            jobs += [rows.remove_member(name, account.id), self._audit("remove from class", account, name)]
        self._core.store.writer.write(*jobs)


def _some(items: list[str]) -> str:
    named = ", ".join(items[:_MOST_NAMED])
    return named if len(items) <= _MOST_NAMED else f"{named} and {len(items) - _MOST_NAMED} more"


def check_class_name(name: str) -> str:
    """Return the name without stray spaces, or raise `BadName`."""
    name = " ".join(names.visible(name).split())
    names.check_label(name, "A class's name", BadName)
    return name
