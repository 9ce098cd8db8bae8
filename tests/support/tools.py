import os
import shutil
import time
from pathlib import Path

import gevent
import pytest

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests" / "fixtures"
PATIENCE = 60
"""Seconds after which a test takes something for hung. No verdict may depend on things being quicker."""


def sample(name):
    path = ROOT.parent / "shared" / "samples" / name
    if not path.exists():
        pytest.skip(f"the reference samples are not beside the checkout ({name})")
    return path


def program(*names):
    """The path of the first of these programs that is installed."""
    search = os.pathsep.join([*os.get_exec_path(), "/usr/games", "/usr/sbin"])
    path = next(filter(None, (shutil.which(name, path=search) for name in names)), None)
    if path is None:
        (pytest.fail if os.environ.get("REQUIRE_TOOLS") else pytest.skip)(f"{names[0]} is not installed")
    return path


def eventually(condition, patience=PATIENCE):
    """Wait for something that another greenlet or process is about to bring about, and return it."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        gevent.sleep(0.005)
    return value


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def together(*actions):
    greenlets = [gevent.spawn(action) for action in actions]
    return [greenlet.get() for greenlet in greenlets]
