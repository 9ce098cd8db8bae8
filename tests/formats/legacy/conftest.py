import pytest

from chesssrv.core.accounts import passwords
from chesssrv.core.archive.search import GameFilter
from chesssrv.formats.legacy.exporter import ExportFolder
from chesssrv.formats.legacy.folder_sync import FolderSync
from tests.support import hosts


@pytest.fixture(autouse=True)
def cheap_hashing(monkeypatch):
    monkeypatch.setattr(passwords, "hasher", lambda: hosts.CHEAP_ARGON2)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "serverdata"


@pytest.fixture
def sync(server, folder):
    """What keeps a folder current, for a test that runs each round itself."""
    return FolderSync(server.core, ExportFolder(folder, classic=False), GameFilter())
