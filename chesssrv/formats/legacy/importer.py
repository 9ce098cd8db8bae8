"""Importing a legacy folder: matching its accounts and games with the database's, and storing what is new."""

from dataclasses import replace
from itertools import count

from chesssrv.core.accounts import names
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.imports import ExistingAccount, ImportedGame, Imports
from chesssrv.core.legacy_folders import GameUpdate
from chesssrv.errors import DamagedGame, Failure
from chesssrv.formats.findings import Findings, Progress
from chesssrv.formats.legacy.comparison import Conflict, describe, different_game, update_for
from chesssrv.formats.legacy.folder import Contents, Place


class LegacyImport:
    """Made by checking everything, which changes nothing. `store` then adds whatever had no problem."""

    def __init__(
        self, core: Core, contents: Contents, findings: Findings, progress: Progress, *, keep_both: bool = False
    ) -> None:
        self._core = core
        self._imports = Imports(core)
        self._contents = contents
        self._findings = findings
        self._progress = progress
        self._keeps_both = keep_both
        self._folder_id = core.legacy_folders.find_or_latest(contents.folder) if contents.folder else None
        self._known_players: set[str] = set()
        """Those who play in games of this folder that the database has already."""
        self._players_in_conflicts: set[str] = set()
        """Those with an exported game that has since had different moves in the folder and in the database.

        Such a game shows that a name is the same person only if the folder has no password to compare.
        """
        self._ids_in_folder = {game.id for _, game in contents.games}
        self._games: list[ImportedGame] = []
        self._updates: list[GameUpdate] = []
        self._new_accounts: dict[str, str | None] = {}
        self._same_accounts: set[str] = set()
        self._late_passwords: dict[str, str] = {}
        """For the accounts that an earlier import left without."""

        self._follow_exported_accounts()
        changes = [(place, game, change) for place, game in contents.games if (change := self._compare(place, game))]
        self._match_accounts({name for _, _, change in changes for name in _newly_seated(change)})
        for place, game, change in changes:
            if not self._admit(place, _newly_seated(change)):
                continue
            if isinstance(change, ImportedGame):
                self._games.append(change)
                findings.counts["game"] += 1
            else:
                self._updates.append(change)
                findings.counts["game" if change.has_play else "already there"] += 1
                if change.has_play:
                    findings.note(*place, describe(core, game, change))
        findings.counts["account"] += len(self._new_accounts)

    def store(self) -> None:
        # Accounts go first: if someone has just taken one of the names, no game is added at all.
        accounts = self._new_accounts
        hashes = self._progress(self._imports.hash_passwords(accounts.values()), "Hashing passwords", len(accounts))
        self._imports.add_accounts(zip(accounts, accounts.values(), list(hashes), strict=True))
        for name, password in self._progress(self._late_passwords.items(), "Hashing passwords"):
            self._imports.give_password(name, password)
        folder, folder_id = self._contents.folder, None
        if folder is not None and (self._games or self._updates):
            folder_id = self._core.legacy_folders.register(folder, copy_of=self._folder_id)
        players = {*accounts, *self._same_accounts}
        self._imports.add_games(self._progress(self._games, "Storing games"), players, folder_id)
        if folder_id is not None:
            self._imports.update_games(folder_id, self._progress(self._updates, "Bringing games up to date"))

    def _follow_exported_accounts(self) -> None:
        """Recognise accounts by the passwords that an export made up, even after a renaming or deletion."""
        contents, names_here = self._contents, {}
        for name, (place, password) in list(contents.passwords.items()):
            if (owner := self._core.legacy_folders.owner_of(password)) is None:
                continue
            del contents.passwords[name]
            self._same_accounts.add(owner.name)
            if owner.name != name:
                names_here[name] = owner.name
                self._findings.note(*place, f"{name!r} is the account that is now {owner.name!r}")
        for _, game in contents.games:
            game.white = names_here.get(game.white, game.white)
            game.black = game.black and names_here.get(game.black, game.black)

    def _compare(self, place: Place, game: ImportedGame) -> ImportedGame | GameUpdate | None:
        """Return a game to add, or an update to a stored one, or None if there is nothing to do."""
        records = self._core.archive
        if (stored := records.find(game.id)) is None:
            return self._unless_withdrawn(place, game)
        try:
            update = update_for(self._core, stored, game, self._core.legacy_folders.last_state(self._folder_id, stored))
            if update.has_play and self._contents.folder is None:
                raise different_game(game)
        except (Conflict, DamagedGame) as conflict:
            if records.history.with_import_key(game.key) is None:
                return self._settle_conflict(place, stored, game, conflict)
            update = None
        self._known_players.update([game.white] if update and update.joiner else _players(game))
        if update and (update.has_play or update.archived):
            return update
        self._findings.counts["already there"] += 1
        return None

    def _unless_withdrawn(self, place: Place, game: ImportedGame) -> ImportedGame | None:
        if self._contents.folder and self._core.archive.history.was_removed(game.id, after_starting=bool(game.black)):
            if not game.black:
                self._findings.note(*place, f"the game {game.id!r} was withdrawn here, and is left out")
                return None
            self._findings.note(*place, f"the game {game.id!r} was deleted here, and comes back")
        return game

    def _settle_conflict(
        self, place: Place, stored: GameRecord, game: ImportedGame, conflict: Failure
    ) -> ImportedGame | None:
        was_exported = self._core.legacy_folders.last_state(self._folder_id, stored) is not None
        if was_exported and _players(game) == [seat.name for seat in (stored.white, stored.black) if seat]:
            self._players_in_conflicts.update(_players(game))
        candidates = (f"{game.id}-{number}" for number in count(2))
        new_id = next(
            one for one in candidates if one not in self._ids_in_folder and self._core.archive.find(one) is None
        )
        if self._keeps_both:
            self._findings.note(*place, f"{conflict}, so the folder's game becomes {new_id!r}")
            return replace(game, id=new_id)
        self._findings.problem(*place, f"{conflict}. With --keep-both the folder's game is added as {new_id!r}")
        return None

    def _match_accounts(self, with_new_games: set[str]) -> None:
        to_check = {}
        for name, (place, password) in self._contents.passwords.items():
            existing = self._imports.existing_account(name)
            if existing is None:
                self._new_accounts[name] = password
            elif existing.is_imported and not existing.has_password:
                self._late_passwords[name] = password
                self._same_accounts.add(name)
                state = "stays disabled, as the operator left it" if existing.was_changed else "is enabled"
                self._findings.note(*place, f"{name!r} had no password here; it gets this one, and {state}")
            elif self._is_same_person(name, existing, name in with_new_games):
                self._same_accounts.add(name)
            else:
                to_check[name] = place, password
        passwords = {name: password for name, (_, password) in to_check.items()}
        verdicts = self._progress(self._imports.check_passwords(passwords), "Checking passwords", len(passwords))
        for is_same, (name, (place, _)) in zip(verdicts, to_check.items(), strict=True):
            if is_same:
                self._same_accounts.add(name)
            else:
                self._findings.problem(*place, f"the name {name!r} belongs to an account with another password")
        self._findings.counts["already there"] += len(self._same_accounts)

    def _is_same_person(self, name: str, existing: ExistingAccount, has_new_games: bool) -> bool:
        """Whether the folder's player is clearly this account, without comparing passwords."""
        if name in self._known_players:
            return True
        # An earlier import made the account, and its password has been changed since.
        return existing.is_imported and existing.was_changed and not has_new_games

    def _admit(self, place: Place, players: list[str]) -> bool:
        """Find or plan an account for each of a game's players, or else report why there can be none."""
        unsettled = [name for name in players if not self._is_settled(name)]
        for name in unsettled:
            if name in self._contents.passwords or name in self._contents.unreadable_accounts:
                self._findings.problem(*place, f"the account of its player {name!r} cannot be imported")
                return False
            existing = self._imports.existing_account(name)
            if existing is not None and not self._may_claim(name, existing):
                cause = f"{name!r} has no account in this folder, and the name belongs to one in the database"
                self._findings.problem(*place, cause)
                return False
        for name in unsettled:
            if self._imports.existing_account(name) is not None:
                self._same_accounts.add(name)
            else:
                self._new_accounts[name] = None
                self._findings.note(*place, f"{name!r} has no account, and gets a disabled one")
        return True

    def _is_settled(self, name: str) -> bool:
        is_guest = name in names.GUEST_NAMES and name not in self._contents.passwords
        return is_guest or name in self._new_accounts or name in self._same_accounts

    def _may_claim(self, name: str, existing: ExistingAccount) -> bool:
        was_left_by_an_interrupted_import = existing.is_imported and not (existing.has_password or existing.has_games)
        is_known = name in self._known_players or name in self._players_in_conflicts
        return is_known or name in self._contents.chosen_players or was_left_by_an_interrupted_import


def _players(game: ImportedGame) -> list[str]:
    return [game.white, game.black] if game.black else [game.white]


def _newly_seated(change: ImportedGame | GameUpdate) -> list[str]:
    if isinstance(change, ImportedGame):
        return _players(change)
    return [change.joiner] if change.joiner else []
