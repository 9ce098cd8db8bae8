"""Opens the core for a command: on the same database as a running server, but without its background work."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager

from chesssrv.cli.output import warn
from chesssrv.core.core import Core
from chesssrv.errors import Failure
from chesssrv.settings import Settings
from chesssrv.store.database import Store
from chesssrv.store.folder import DataFolder
from chesssrv.timekeeper import Timekeeper


def existing_folder(settings: Settings) -> DataFolder:
    folder = DataFolder(settings.data_dir)
    if not folder.database.exists():
        raise Failure(f"there is no database at {folder.database}; is --data-dir right?")
    return folder


@contextmanager
def open_core(settings: Settings, *, create: bool = False, is_scratch: bool = False) -> Iterator[Core]:
    folder = DataFolder(settings.data_dir) if create else existing_folder(settings)
    with closing(Store(folder)) as store:
        if store.is_new and not is_scratch:
            warn(f"note: created a new database at {folder.database}")
        core = Core(store, settings, Timekeeper(), hashing_threads=os.cpu_count() or 1)
        with closing(core.passwords):
            yield core
