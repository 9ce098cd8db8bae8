"""Fitting a legacy folder's contents to what the database holds already."""

from chesssrv.core.accounts import names
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.imports import Holder, ImportedGame, Imports
from chesssrv.formats.findings import Findings, Progress
from chesssrv.formats.legacy import rows
from chesssrv.formats.legacy.folder import Contents, Place


class LegacyImport:
    """Made by checking everything, which changes nothing. `store` then adds whatever had no problem."""

    def __init__(self, core: Core, contents: Contents, findings: Findings, progress: Progress) -> None:
        self._core = core
        self._imports = Imports(core)
        self._contents = contents
        self._findings = findings
        self._progress = progress
        self._known_players: set[str] = set()
        """Those who play in games of this folder that the database has already."""
        self._games: list[ImportedGame] = []
        self._new_accounts: dict[str, str | None] = {}
        self._same_accounts: set[str] = set()
        self._late_passwords: dict[str, str] = {}
        """For the accounts that an earlier import left without."""

        new_games = [(place, game) for place, game in contents.games if self._is_new(place, game)]
        self._match_accounts({name for _, game in new_games for name in _players(game)})
        for place, game in new_games:
            self._admit(place, game)
        findings.counts["account"] += len(self._new_accounts)
        findings.counts["game"] += len(self._games)

    def store(self) -> None:
        # Directory go first: if someone has just taken one of the names, no game is added at all.
        accounts = self._new_accounts
        hashes = self._progress(self._imports.hash_passwords(accounts.values()), "Hashing passwords", len(accounts))
        self._imports.add_accounts(zip(accounts, accounts.values(), list(hashes), strict=True))
        for name, password in self._progress(self._late_passwords.items(), "Hashing passwords"):
            self._imports.hand_over(name, password)
        self._imports.add_games(self._progress(self._games, "Storing games"), {*accounts, *self._same_accounts})

    def _is_new(self, place: Place, game: ImportedGame) -> bool:
        stored = self._core.records.find(game.id)
        if stored is None:
            return True
        if stored.row.import_key == game.key or _is_export_of(stored, game):
            self._known_players.update(_players(game))
            self._findings.counts["already there"] += 1
        else:
            self._findings.problem(*place, f"the ID {game.id!r} belongs to a different game in the database")
        return False

    def _match_accounts(self, with_new_games: set[str]) -> None:
        to_check = {}
        for name, (place, password) in self._contents.passwords.items():
            holder = self._imports.holder_of(name)
            if holder is None:
                self._new_accounts[name] = password
            elif holder.is_imported and not holder.has_password:
                self._late_passwords[name] = password
                self._same_accounts.add(name)
                state = "stays disabled, as the operator left it" if holder.was_changed else "is enabled"
                self._findings.note(*place, f"{name!r} had no password here; it gets this one, and {state}")
            elif self._has_moved_on(name, holder, name in with_new_games):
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

    def _has_moved_on(self, name: str, holder: Holder, has_new_games: bool) -> bool:
        """Whether an earlier import made this account, so that its password says nothing about whose it is."""
        if not holder.is_imported or not holder.was_changed:
            return False
        return name in self._known_players or not has_new_games

    def _admit(self, place: Place, game: ImportedGame) -> None:
        unsettled = [name for name in _players(game) if not self._is_settled(name)]
        for name in unsettled:
            if name in self._contents.passwords or name in self._contents.unreadable_accounts:
                self._findings.problem(*place, f"the account of its player {name!r} cannot be imported")
                return
            holder = self._imports.holder_of(name)
            if holder is not None and not self._may_claim(name, holder):
                cause = f"{name!r} has no account in this folder, and the name belongs to one in the database"
                self._findings.problem(*place, cause)
                return
        for name in unsettled:
            if self._imports.holder_of(name) is not None:
                self._same_accounts.add(name)
            else:
                self._new_accounts[name] = None
                self._findings.note(*place, f"{name!r} has no account, and gets a disabled one")
        self._games.append(game)

    def _is_settled(self, name: str) -> bool:
        is_guest = name in names.GUEST_NAMES and name not in self._contents.passwords
        return is_guest or name in self._new_accounts or name in self._same_accounts

    def _may_claim(self, name: str, holder: Holder) -> bool:
        was_left_by_an_interrupted_import = holder.is_imported and not (holder.has_password or holder.has_games)
        return name in self._known_players or name in self._contents.chosen_players or was_left_by_an_interrupted_import


def _players(game: ImportedGame) -> list[str]:
    return [game.white, game.black] if game.black else [game.white]


def _is_export_of(stored: GameRecord, game: ImportedGame) -> bool:
    white, black, drawn, winner = rows.values_of(stored, ("white", "black", "drawn", "winner"))
    outcome = game.outcome
    game_winner = "" if outcome is None or outcome.winner is None else game.white if outcome.winner else game.black
    return (white, black, bool(drawn), winner, stored.shown.epd().split()[:3]) == (
        game.white,
        game.black or "",
        outcome is not None and outcome.winner is None,
        game_winner,
        game.fen.split()[:3],
    )
