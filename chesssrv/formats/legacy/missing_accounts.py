"""The accounts that an exported folder lacks: naming them, and adding them to its `accounts.csv`."""

import os
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path

from chesssrv import limits
from chesssrv.atomic_file import replacing
from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import Account
from chesssrv.core.core import Core
from chesssrv.core.imports import Imports
from chesssrv.errors import NotSaved
from chesssrv.formats.findings import Findings, listed
from chesssrv.formats.legacy import accounts_file
from chesssrv.formats.legacy.folder import ACCOUNTS_FILE, AccountRows, read_accounts
from chesssrv.formats.text import TextReader
from chesssrv.workers.pacing import paced
from chesssrv.workers.threads import in_thread

_APP_NAME_LENGTHS = range(5, 16)
_NAMES_IN_A_NOTE = 50

_MISSING = (
    "these players are missing, so on the original server they cannot log in, and anyone can take their names: {}. "
    "An export with --new-passwords adds them"
)
_DAMAGED = "these players' rows are damaged, so mend or remove each row: {}"
_TAKEN = (
    "these players' passwords are not known to be theirs, so a stranger may have taken their names: {}. "
    "An import says how to accept them"
)


class MissingAccounts:
    """Each account is named once, however often the folder is looked at."""

    def __init__(self, core: Core, folder: Path, encoding: str | None = None) -> None:
        self._core = core
        self._imports = Imports(core)
        self._folder = folder
        self._path = folder / ACCOUNTS_FILE
        self._encoding = encoding
        self._names: list[tuple[int, str]] = []
        """The ID and name of each account."""
        self._signature: object = None
        self._rows = AccountRows()
        self._checked: set[tuple[int, str]] = set()
        """The accounts that have been looked up in these rows."""
        self._said: set[tuple[str, str]] = set()
        self._unnoted: list[int] = []

    def report(self, findings: Findings) -> None:
        """Name those who cannot log in there, and have the database remember that their names were free."""
        self._refresh(findings)
        fresh = [one for one in self._names if one not in self._checked]
        missing = [(account_id, name) for account_id, name in fresh if name not in self._rows.passwords]
        present = paced([one for one in fresh if one[1] in self._rows.passwords])
        self._name(findings, _TAKEN, [name for account_id, name in present if self._is_taken(account_id, name)])
        self._name(findings, _MISSING, [name for _, name in missing if name not in self._rows.unreadable])
        self._name(findings, _DAMAGED, [name for _, name in missing if name in self._rows.unreadable])
        self._checked.update(fresh)
        self._unnoted += [account_id for account_id, _ in missing]
        # The folder is written even while the database takes no writes.
        if self._unnoted and self._core.legacy_folders.can_note:
            with suppress(NotSaved):
                self._core.legacy_folders.note_missing(self._folder, self._unnoted)
                self._unnoted = []

    def add(self, findings: Findings) -> None:
        """Give each missing account a fresh random password in this folder. The database keeps the old ones."""
        self._refresh(findings)
        rows = self._rows
        if not rows.is_readable:
            findings.problem(self._path, None, "no password is added, since the file cannot be read. Mend or move it")
            return
        there = rows.passwords.keys() | rows.unreadable
        accounts = [account for account in self._core.accounts.everyone() if account.name not in there]
        if accounts or not self._path.exists():
            self._append({account: names.new_password() for account in accounts})
            findings.counts["account"] += len(accounts)
        if spaced := [account.name for account in accounts if " " in account.name]:
            findings.note(self._path, None, f"the original server cannot log in a name with a space: {listed(spaced)}")
        if unfit := [account.name for account in accounts if len(account.name) not in _APP_NAME_LENGTHS]:
            remark = f"the Android app takes names of 5 to 15 characters, so not {listed(unfit)}"
            findings.note(self._path, None, remark)

    def _append(self, passwords: dict[Account, str]) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        self._core.legacy_folders.note_passwords(passwords)
        before = self._path.read_bytes() if self._path.exists() else b""
        added = [self._rows.dialect.join([account.name, password]) for account, password in passwords.items()]
        # If it is a link, the file that it names is the one that the original server reads.
        with replacing(self._path.resolve(), private=True) as partial:
            partial.write_bytes(accounts_file.with_lines(before, added))
            if self._path.exists():
                _keep_readable(self._path, partial)

    def _refresh(self, findings: Findings) -> None:
        self._names = self._core.legacy_folders.account_names()
        if (signature := in_thread(self._signature_now)) != self._signature:
            self._rows, remarks = in_thread(self._read)
            self._signature, self._checked = signature, set()
            findings.notes += self._unsaid("", remarks)

    def _signature_now(self) -> object:
        with suppress(OSError):
            status = self._path.stat()
            return status.st_ino, status.st_size, status.st_mtime_ns, status.st_mode
        return None

    def _read(self) -> tuple[AccountRows, list[str]]:
        """Return the rows, and remarks on them. Where an import would ask, they are read as the original would."""
        players = {name for _, name in self._names}
        for encoding, quotes in product((self._encoding, "latin-1"), (None, "literal")):
            found = Findings()
            rows = read_accounts(self._path, TextReader(found, limits.EXPORTED_FILE_BYTES, encoding), quotes, players)
            if rows.is_readable:
                break
        return rows, [*found.notes, *found.problems]

    def _is_taken(self, account_id: int, name: str) -> bool:
        folders, password = self._core.legacy_folders, self._rows.passwords[name][1]
        if (owner := folders.owner_of(password)) is not None:
            return owner.id != account_id
        account = self._core.accounts.with_id(account_id)
        if account is None or self._imports.is_from_folder(account):
            return False
        return not (self._imports.is_password_of(account, password) or self._imports.was_read_for(account, password))

    def _name(self, findings: Findings, remark: str, players: Sequence[str]) -> None:
        players = self._unsaid(remark, players)
        for start in range(0, len(players), _NAMES_IN_A_NOTE):
            some = players[start : start + _NAMES_IN_A_NOTE]
            findings.note(self._path, None, remark.format(listed(some, _NAMES_IN_A_NOTE)))

    def _unsaid(self, kind: str, texts: Iterable[str]) -> list[str]:
        fresh = [text for text in texts if (kind, text) not in self._said]
        self._said.update((kind, text) for text in fresh)
        return fresh


def _keep_readable(old: Path, new: Path) -> None:
    """The original server may run as another user, who must be able to read the new file too."""
    status = old.stat()
    try:
        if status.st_uid != os.geteuid():
            os.chown(new, status.st_uid, status.st_gid)
    except PermissionError:
        shutil.copymode(old, new)
