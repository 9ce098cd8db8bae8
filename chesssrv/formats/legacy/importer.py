"""Importing a legacy folder: matching its accounts and games with the database's, and storing what is new."""

from collections.abc import Collection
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
from chesssrv.formats.legacy.faults import cause_of
from chesssrv.formats.legacy.folder import Contents, Place
from chesssrv.formats.legacy.game_rows import is_file_name
from chesssrv.formats.legacy.identities import Identities, same_person_flag


class LegacyImport:
    """Made by checking everything, which changes nothing. `store` then adds whatever had no problem."""

    def __init__(
        self,
        core: Core,
        contents: Contents,
        findings: Findings,
        progress: Progress,
        *,
        keep_both: bool = False,
        same_people: Collection[str] = (),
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
        self._remarks: dict[str, str] = {}
        """What each update does, by the game's ID."""
        self._chosen_players = {*contents.chosen_players, *same_people}
        self._people = people = Identities(core, contents, findings, same_people)

        people.follow_renamed(self._folder_id)
        changes = [
            (place, game, change) for place, game in contents.games if (change := self._try_to_compare(place, game))
        ]
        with_new_games = {name for _, _, change in changes for name in _newly_seated(change)}
        people.match(self._known_players, with_new_games, progress)
        findings.counts["known account"] += len(people.same)
        for place, game, change in changes:
            if self._has_refused_player(place, game) or not self._admit(place, _newly_seated(change)):
                continue
            if isinstance(change, ImportedGame):
                self._games.append(change)
            else:
                self._updates.append(change)
                if change.has_play:
                    findings.note(*place, self._remarks[game.id])
        findings.counts.update({"game": len(self._games), "updated": len(self._updates), "account": len(people.new)})

    def store(self) -> None:
        # Accounts go first: if someone has just taken one of the names, no game is added at all.
        people, accounts = self._people, self._people.new
        hashes = self._progress(self._imports.hash_passwords(accounts.values()), "Hashing passwords", len(accounts))
        self._imports.add_accounts(zip(accounts, accounts.values(), list(hashes), strict=True))
        for name, password in self._progress(people.late_passwords.items(), "Hashing passwords"):
            self._imports.give_password(name, password)
        self._imports.remember_logins(people.logins)
        folder, folder_id = self._contents.folder, None
        if folder is not None and (self._games or self._updates):
            folder_id = self._core.legacy_folders.register(folder, copy_of=self._folder_id)
        players = {*accounts, *people.same}
        self._imports.add_games(self._progress(self._games, "Storing games"), players, folder_id)
        if folder_id is not None:
            self._imports.update_games(folder_id, self._progress(self._updates, "Bringing games up to date"))

    def _try_to_compare(self, place: Place, game: ImportedGame) -> ImportedGame | GameUpdate | None:
        if game.white == game.black:
            self._findings.problem(*place, f"both players of {game.id!r} are the account {game.white!r}")
            return None
        try:
            return self._compare(place, game)
        except Exception as error:
            self._findings.problem(*place, f"the game {game.id!r} cannot be compared: {cause_of(error)}")
            return None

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
        if update and update.has_play:
            if outsider := self._people.outsider_in(stored, game):
                cause = f"the folder's account {outsider!r} is not the one that plays {game.id!r} here"
                self._findings.problem(*place, f"{cause}. If they are one person, add {same_person_flag(outsider)}")
                return None
            self._remarks[game.id] = describe(self._core, game, update)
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
        candidates = (_numbered(game.id, number) for number in count(2))
        new_id = next(
            one for one in candidates if one not in self._ids_in_folder and self._core.archive.find(one) is None
        )
        self._ids_in_folder.add(new_id)
        if self._keeps_both:
            self._findings.note(*place, f"{conflict}, so the folder's game becomes {new_id!r}")
            return replace(game, id=new_id)
        self._findings.problem(*place, f"{conflict}. With --keep-both the folder's game is added as {new_id!r}")
        return None

    def _has_refused_player(self, place: Place, game: ImportedGame) -> bool:
        for name in _players(game):
            if name in self._people.refused:
                self._findings.problem(*place, f"the account of its player {name!r} cannot be imported")
                return True
        return False

    def _admit(self, place: Place, players: list[str]) -> bool:
        """Find or plan an account for each of a game's players, or else report why there can be none."""
        people = self._people
        unsettled = [name for name in players if not self._is_settled(name)]
        for name in unsettled:
            existing = people.existing_account(name)
            if existing is not None and not self._may_claim(name, existing):
                cause = f"{name!r} has no account in this folder, and the name belongs to one in the database"
                self._findings.problem(*place, f"{cause}. If they are one person, add {same_person_flag(name)}")
                return False
        for name in unsettled:
            if people.existing_account(name) is not None:
                people.same.add(name)
            else:
                people.new[name] = None
                self._findings.note(*place, f"{name!r} has no account, and gets a disabled one")
        return True

    def _is_settled(self, name: str) -> bool:
        return name in names.GUEST_NAMES or name in self._people.new or name in self._people.same

    def _may_claim(self, name: str, existing: ExistingAccount) -> bool:
        was_left_by_an_interrupted_import = existing.is_imported and not (existing.has_password or existing.has_games)
        is_known = name in self._known_players or name in self._players_in_conflicts
        return is_known or name in self._chosen_players or was_left_by_an_interrupted_import


def _numbered(game_id: str, number: int) -> str:
    while not is_file_name(f"{game_id}-{number}"):
        game_id = game_id[:-1]
    return f"{game_id}-{number}"


def _players(game: ImportedGame) -> list[str]:
    return [game.white, game.black] if game.black else [game.white]


def _newly_seated(change: ImportedGame | GameUpdate) -> list[str]:
    if isinstance(change, ImportedGame):
        return _players(change)
    return [change.joiner] if change.joiner else []
