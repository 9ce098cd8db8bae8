"""Writing the database out as a legacy folder."""

import unicodedata
from collections.abc import Collection, Iterator
from pathlib import Path

import chess

from chesssrv.atomic_file import replacing, rewriting, write_if_changed
from chesssrv.core.accounts import names
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.archive.search import GameFilter
from chesssrv.core.core import Core
from chesssrv.core.legacy_folders import FOLDER_CLIENT, StateRow, state_in_folder
from chesssrv.errors import Failure, NotSaved
from chesssrv.formats.findings import Findings, Progress, listed
from chesssrv.formats.legacy import board_file, game_rows
from chesssrv.formats.legacy.folder import ACCOUNTS_FILE, BOARDS_FOLDER, GAMES_FILE
from chesssrv.rules.board import make_board

_LONGEST_FILE_NAME = 255
_APP_NAME_LENGTHS = range(5, 16)


class ExportFolder:
    """Where each game goes in one folder, and what is written for it."""

    def __init__(self, path: Path, *, classic: bool) -> None:
        self.path = path
        self.games_file = path / GAMES_FILE
        self.boards = path / BOARDS_FOLDER
        self.template = self.boards / "standard" / "new_board.txt"
        self._columns = game_rows.CLASSIC_COLUMNS if classic else game_rows.ANDROID_COLUMNS
        self._ids_by_folded: dict[str, str] = {}
        self._ignores_case = False
        self._has_noted_variant = False

    def prepare(self, stale_ids: Collection[str]) -> None:
        """Make the folder, and clear out the boards of games that are gone from the database."""
        self.template.parent.mkdir(parents=True, exist_ok=True)
        if not self.template.exists():
            write_if_changed(self.template, board_file.text(board_file.values(make_board())))
        self._ignores_case = self.template.with_name("NEW_BOARD.TXT").exists()
        self._ids_by_folded.clear()
        for game_id in stale_ids:
            self.remove_board(game_id)

    def board_path(self, game_id: str) -> Path:
        return self.boards / f"{game_id}.txt"

    def remove_board(self, game_id: str) -> None:
        self.board_path(game_id).unlink(missing_ok=True)
        if self._ids_by_folded.get(_folded(game_id)) == game_id:
            del self._ids_by_folded[_folded(game_id)]

    def render(self, record: GameRecord, findings: Findings) -> tuple[str, str] | None:
        """Return a game's row and its board file. If it can have none, the findings are told why."""
        if record.variant not in FOLDER_CLIENT.variants:
            self._note_variant(findings)
            return None
        try:
            if record.status == "waiting" and record.terms.color == chess.BLACK:
                remark = "waits with its host as Black, and is left out: the original server would make them White"
                findings.note(self.path, None, f"the game {record.id!r} {remark}")
                return None
            self._check_id(record.id, findings)
            row = ",".join(game_rows.cells_of(record, self._columns))
            for remark in _left_out_of(record):
                findings.note(self.path, None, f"in the game {record.id!r}, {remark}")
            return f"{row}\n", board_file.text(board_file.values_of(record))
        except Failure as error:
            findings.problem(self.path, None, f"the game {record.id!r} is left out: {error}")
            return None

    def _note_variant(self, findings: Findings) -> None:
        # Once is enough, where a match may have thousands of such games.
        if not self._has_noted_variant:
            self._has_noted_variant = True
            remark = "Chess960 games are left out, since the original server cannot play them; a PGN export has them"
            findings.note(self.path, None, remark)

    def _check_id(self, game_id: str, findings: Findings) -> None:
        if not is_file_name(game_id):
            raise Failure("its ID cannot be a file name")
        twin = self._ids_by_folded.setdefault(_folded(game_id), game_id)
        if twin != game_id:
            if self._ignores_case:
                raise Failure(f"on this file system its board file would overwrite that of {twin!r}")
            remark = f"{twin!r} and {game_id!r} differ only in case; a copy to Windows or macOS would lose one"
            findings.note(self.path, None, remark)


def _left_out_of(record: GameRecord) -> Iterator[str]:
    if record.outcome is not None:
        return
    if record.offered_by != game_rows.offer_in_folder(record):
        yield "a draw offer is left out: the original server knows only those made in turn"
    if record.status == "waiting" and record.terms.guest is not None:
        yield f"the challenge to {record.terms.guest.name!r} is left out: they can join by the game's ID"
    if record.black is not None and None in (record.white.account_id, record.black.account_id):
        yield "one side has no account, so nobody can move for it on the original server"


def state_to_remember(record: GameRecord) -> StateRow | None:
    """Return what a later import will compare the folder's game with. An ended game changes only in its flags."""
    if record.outcome is None or record.row.white_archived or record.row.black_archived:
        return state_in_folder(record, game_rows.offer_in_folder(record))
    return None


def is_file_name(game_id: str) -> bool:
    return not any(one in game_id for one in "/\\,\r\n\0") and len(f"{game_id}.txt".encode()) <= _LONGEST_FILE_NAME


def write_games(core: Core, folder: ExportFolder, wanted: GameFilter, progress: Progress) -> Findings:
    """Bring a prepared folder up to one moment of the database."""
    findings, records = Findings(), core.archive
    states = {}
    with core.archive.snapshot(), rewriting(folder.games_file) as lines:
        for record in progress(records.search.stream(wanted), "Writing games", records.search.count(wanted)):
            if texts := folder.render(record, findings):
                lines.write(texts[0])
                write_if_changed(folder.board_path(record.id), texts[1])
                findings.counts["game"] += 1
                states[record.number] = state_to_remember(record)
    try:
        core.legacy_folders.note_states(core.legacy_folders.register(folder.path), states)
    except NotSaved:
        findings.note(folder.path, None, "the database could not note this export; repeat it before playing on there")
    return findings


def write_new_passwords(core: Core, folder: Path) -> Findings:
    """Give every account a fresh random password in this folder. The database keeps the old ones."""
    path, accounts, findings = folder / ACCOUNTS_FILE, core.accounts.everyone(), Findings()
    if path.exists():
        raise Failure(f"{path} exists already; move it away if you want new passwords")
    folder.mkdir(parents=True, exist_ok=True)
    passwords = {account: names.new_password() for account in accounts}
    core.legacy_folders.note_passwords(passwords)
    with replacing(path, private=True) as partial:
        partial.write_bytes("".join(f"{account.name},{password}\n" for account, password in passwords.items()).encode())
    if spaced := [account.name for account in accounts if " " in account.name]:
        findings.note(path, None, f"the original server cannot log in a name with a space: {listed(spaced)}")
    if unfit := [account.name for account in accounts if len(account.name) not in _APP_NAME_LENGTHS]:
        findings.note(path, None, f"the Android app takes names of 5 to 15 characters, so not {listed(unfit)}")
    return findings


def _folded(game_id: str) -> str:
    return unicodedata.normalize("NFC", game_id).casefold()
