"""Write a consistent copy of the database, even while a server runs on it."""

import argparse
from pathlib import Path

from chesssrv.atomic_file import replacing
from chesssrv.cli.open_core import existing_folder
from chesssrv.cli.output import say
from chesssrv.errors import Failure
from chesssrv.settings import Settings
from chesssrv.store.copies import copy_database, is_our_file
from chesssrv.store.folder import DataFolder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a new file, or an earlier backup to replace")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    # The database is never opened as a store, since a backup before an upgrade must not be the upgrade.
    folder = existing_folder(settings)
    folder.refuse_foreign_log()
    _check_replaceable(arguments.file, folder)
    with replacing(arguments.file, private=True) as partial:
        copy_database(folder.database, partial)
    say(f"Backed up to {arguments.file}. Keep a copy of {folder.key} too.")
    return 0


def _check_replaceable(path: Path, folder: DataFolder) -> None:
    is_in_folder = path.resolve().parent == folder.path.resolve()
    if is_in_folder and path.resolve().name.startswith((folder.database.name, folder.key.name, folder.lock.name)):
        raise Failure(f"{path} is part of the live data folder, or could be taken for it")
    if not path.exists():
        return
    if path.samefile(folder.database) or any(Path(f"{path}-{log}").exists() for log in ("wal", "journal")):
        raise Failure(f"{path} is a database that is in use, or was not closed; choose another name")
    if not path.is_file() or (path.stat().st_size and not is_our_file(path)):
        raise Failure(f"{path} exists and is not a chesssrv database; choose another name")
