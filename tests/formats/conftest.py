import shutil

import pytest

from tests.support.hosts import Database
from tests.support.tools import FIXTURES


@pytest.fixture
def database(tmp_path):
    return Database(tmp_path / "data")


@pytest.fixture
def source(tmp_path):
    """A legacy folder that a test may spoil."""
    return shutil.copytree(FIXTURES / "serverdata", tmp_path / "old" / "serverdata")
