"""Put a backup in the place of the database, and keep the one that it replaces."""

import argparse
from pathlib import Path

from chesssrv.cli.output import say, warn
from chesssrv.formats.findings import counted
from chesssrv.settings import Settings
from chesssrv.store.folder import DataFolder
from chesssrv.store.restoring import restore


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a backup of this version or an earlier one")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    folder = DataFolder(settings.data_dir)
    accounts, games, kept = restore(folder, arguments.file)
    say(f"Restored {arguments.file} as {folder.database}: {counted(accounts, 'account')} and {counted(games, 'game')}.")
    if kept:
        say(f"What was there is kept as {' and '.join(map(str, kept))}.")
    if not folder.key.exists():
        warn(f"note: copy the old {folder.key.name} to {folder.path} too, or every browser will have to log in again")
    return 0
