"""Copies of the database that the running server makes."""

import tempfile
from contextlib import closing
from pathlib import Path
from typing import BinaryIO

from chesssrv.store.copies import copy_database
from chesssrv.store.folder import DataFolder
from chesssrv.threads import SideThread


class Backups:
    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder

    def open_copy(self) -> BinaryIO:
        """A consistent copy, which is gone from the disk once it is closed."""
        with tempfile.TemporaryDirectory(dir=self._folder.path) as scratch, closing(SideThread()) as thread:
            thread.run(copy_database, self._folder.database, path := Path(scratch) / "copy.db")
            return path.open("rb")
