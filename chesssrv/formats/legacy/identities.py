"""Deciding whether a row of a folder's `accounts.csv` is an account here, or somebody else who has taken its name.

The original server never changes a password. So a row is an account's if its password is one that an export made
up for that account, one that an import has read for it, or the one that it has here.
"""

import shlex
from collections.abc import Collection
from functools import cache

from chesssrv.core.accounts.account import Account
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.imports import FolderLogin, ImportedGame, Imports
from chesssrv.formats.findings import Findings, Progress
from chesssrv.formats.legacy.comparison import has_same_players
from chesssrv.formats.legacy.folder import Contents


def same_person_flag(name: str) -> str:
    return f"--same-person{'=' if name.startswith('-') else ' '}{shlex.quote(name)}"


class Identities:
    """Sorts a folder's accounts for an import, and renames its games' players to the names that they have here."""

    def __init__(self, core: Core, contents: Contents, findings: Findings, same_people: Collection[str]) -> None:
        self._core = core
        self._imports = Imports(core)
        self._contents = contents
        self._findings = findings
        self._same_people = same_people
        """The names in the folder that the operator vouches for."""
        self.existing_account = cache(self._imports.existing_account)
        self.new: dict[str, str | None] = {}
        """The accounts to add, with their passwords."""
        self.same: set[str] = set()
        self.refused = set(contents.unreadable_accounts)
        """Nothing that the folder says of these players' games is stored."""
        self.late_passwords: dict[str, str] = {}
        """For the accounts that an earlier import left without."""
        self.logins: list[FolderLogin] = []
        """The rows to remember, so that they are known again after a change of name or password here."""

    def follow_renamed(self, states_from: int | None) -> None:
        """Recognise accounts whatever their names are by now. This comes before any game is compared."""
        contents, names_here = self._contents, {}
        renamed, seated = self._imports.renamed_accounts(), self._renamed_players(states_from)
        for name, (place, password) in list(contents.passwords.items()):
            owner = self._core.legacy_folders.owner_of(password) or next(
                (one for one in renamed.get(name, ()) if self._imports.was_read_for(one, password)), None
            )
            if owner is None and name in seated:
                if self._is_same_person(name, seated[name], is_plausible=True):
                    owner = seated[name]
                else:
                    self._refuse(name, f"{name!r} plays the games of the account that is now {seated[name].name!r}")
            if owner is not None:
                del contents.passwords[name]
                self.same.add(owner.name)
                if owner.name != name:
                    names_here[name] = owner.name
                    self._findings.note(*place, f"{name!r} is the account that is now {owner.name!r}")
        for _, game in contents.games:
            game.white = names_here.get(game.white, game.white)
            game.black = game.black and names_here.get(game.black, game.black)

    def match(self, known_players: set[str], with_new_games: set[str], progress: Progress) -> None:
        """Sort the other rows. `known_players` play in games of this folder that the database has already."""
        for name, (place, password) in progress(self._contents.passwords.items(), "Checking passwords"):
            if name in self.refused:
                continue
            if (existing := self.existing_account(name)) is None:
                self.new[name] = password
                continue
            is_waiting = existing.is_imported and not existing.has_password
            is_plausible = is_waiting or name in known_players or (existing.is_imported and name not in with_new_games)
            if not self._is_same_person(name, existing.account, is_plausible=is_plausible):
                self._refuse(name, f"the name {name!r} belongs to an account with another password")
                continue
            self.same.add(name)
            if is_waiting:
                self.late_passwords[name] = password
                state = "stays disabled, as the operator left it" if existing.account.revision else "is enabled"
                self._findings.note(*place, f"{name!r} had no password here; it gets this one, and {state}")

    def outsider_in(self, record: GameRecord, game: ImportedGame) -> str | None:
        """Return the name of an account in the folder that sits in the place of another, or of a guest."""
        seats = [(game.white, record.terms.host)]
        if record.black is not None and game.black is not None:
            seats = [(game.white, record.white), (game.black, record.black)]
        for name, seat in seats:
            has_account = name in self.same or name in self._contents.passwords
            is_own_seat = seat.account_id is not None and seat.name == name
            if has_account and not (is_own_seat or name in self._same_people or name in self.refused):
                return name
        return None

    def _is_same_person(self, name: str, account: Account, *, is_plausible: bool) -> bool:
        password = self._contents.passwords[name][1]
        if self._imports.is_password_of(account, password):
            self.logins.append(FolderLogin(name, account))
            return True
        if self._imports.was_read_for(account, password):
            return True
        is_trusted = (
            is_plausible and self._imports.has_nothing_to_compare(account) and self._imports.is_from_folder(account)
        )
        if is_trusted or name in self._same_people:
            self.logins.append(FolderLogin(name, account, password))
            return True
        return False

    def _refuse(self, name: str, cause: str) -> None:
        self.refused.add(name)
        flag = same_person_flag(name)
        advice = (
            "No export wrote this password, so a stranger may have taken the name; "
            f"docs/legacy.md has the steps for that. If not, add {flag}"
        )
        self._findings.problem(*self._contents.passwords[name][0], f"{cause}. {advice}")

    def _renamed_players(self, folder_id: int | None) -> dict[str, Account]:
        """Return the accounts that the folder's games have under an earlier name, by that name."""
        renamed = {account.id: account for account in self._core.accounts.everyone() if account.was_renamed}
        found = {}
        for _, game in self._contents.games if renamed else ():
            for name, account_id in self._seats_given(folder_id, game):
                if account_id in renamed and renamed[account_id].name != name:
                    found[name] = renamed[account_id]
        return found

    def _seats_given(self, folder_id: int | None, game: ImportedGame) -> list[tuple[str, int | None]]:
        """Return the name there and the account here of each seat that was taken when the folder got the game."""
        try:
            record = self._core.archive.find(game.id)
            if record is None or (last := self._core.legacy_folders.last_state(folder_id, record)) is None:
                return []
            if last.plies is None or record.black is None or game.black is None:
                return [(game.white, record.terms.host.account_id)]
            if not has_same_players(self._core, record, game.white, game.black):
                return []
        except Exception:
            # Comparing the game meets the same fault, and reports it.
            return []
        return [(game.white, record.white.account_id), (game.black, record.black.account_id)]
