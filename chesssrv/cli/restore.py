"""Put a backup in the place of the database, and keep the one that it replaces."""

import argparse
from pathlib import Path

from chesssrv.cli.output import say, warn
from chesssrv.settings import Settings
from chesssrv.store.folder import DataFolder
from chesssrv.store.restoring import restore


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a backup of this version or an earlier one")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    folder = DataFolder(settings.data_dir)
    kept = restore(folder, arguments.file)
    say(f"Restored {arguments.file} as {folder.database}.")
    if kept is not None:
        say(f"The database that was there is kept as {kept}.")
    if not folder.key.exists():
        warn(f"note: copy the old {folder.key.name} to {folder.path} too, or every browser will have to log in again")
    return 0
