"""Write a consistent copy of the database, even while a server runs on it."""

import argparse
from pathlib import Path

from chesssrv.cli.opening import open_core
from chesssrv.cli.output import say
from chesssrv.failure import Failure
from chesssrv.formats.atomic_file import replacing
from chesssrv.settings import Settings

_SQLITE_MAGIC = b"SQLite format 3\0"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a new file, or an earlier backup to replace")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    path: Path = arguments.file
    with open_core(settings) as core:
        folder = core.store.folder
        if path.resolve().parent == folder.path.resolve() and path.resolve().name.startswith(folder.database.name):
            raise Failure(f"{path} is the live database, or could be taken for part of it")
        if path.exists() and (path.samefile(folder.database) or not _is_replaceable(path)):
            raise Failure(f"{path} exists and is not a backup; choose another name")
        with replacing(path, private=True) as partial:
            core.store.copy_to(partial)
    say(f"Backed up to {path}. Keep a copy of {folder.key} too.")
    return 0


def _is_replaceable(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE_MAGIC)) in (_SQLITE_MAGIC, b"")
