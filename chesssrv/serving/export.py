"""Keeps a legacy folder current in the background, for `--export-dir`."""

import logging
from pathlib import Path

import gevent
from gevent.event import Event

from chesssrv.core.archive.search import GameFilter
from chesssrv.core.core import Core
from chesssrv.formats.findings import Findings
from chesssrv.formats.legacy.exporter import ExportFolder
from chesssrv.formats.legacy.folder_sync import FolderSync

log = logging.getLogger(__name__)

_LAST_UPDATE_SECONDS = 1.5


class BackgroundExport:
    def __init__(self, core: Core, path: Path) -> None:
        self._stop = Event()
        sync = FolderSync(core, ExportFolder(path, classic=False), GameFilter())
        core.health.export = sync
        self._greenlet = gevent.spawn(sync.follow, self._stop, _report)

    def stop(self) -> None:
        """Write the last moves out, unless the folder is too slow."""
        self._stop.set()
        self._greenlet.join(_LAST_UPDATE_SECONDS)
        self._greenlet.kill()


def _report(findings: Findings) -> None:
    for line in (*findings.problems, *findings.notes):
        log.warning("%s", line)
