import gc
import logging
import os
from contextlib import ExitStack

import gevent.socket
import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")

from tests.support.hosts import InProcess, Subprocess  # noqa: E402
from tests.support.quick_starts import share_compiled_code  # noqa: E402

share_compiled_code()

# Seeded, so that a failure comes back. EXAMPLES=5000 searches for longer.
settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "30")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that launches a server's process, as all in a browser do, is slow unless it is marked `quick`.

    The longest go first, so that the workers finish together.
    """
    for item in items:
        if {"chromium", "launch"} & set(item.fixturenames) and not item.get_closest_marker("quick"):
            item.add_marker("slow")
    items.sort(key=lambda item: (not item.get_closest_marker("slow"), "chromium" not in item.fixturenames))


def pytest_collection_finish():
    # Otherwise a tenth of the time goes to looking through every loaded module for garbage.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def no_logged_exceptions(request, caplog):
    """The server answers an unexpected exception politely, so a test could pass without noticing one."""
    yield
    if "expects_errors" not in request.keywords:
        assert [record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.ERROR] == []


@pytest.fixture
def cooperative_requests(monkeypatch):
    """Let `requests` wait without stopping a server or another client in the test's own process."""
    monkeypatch.setattr("urllib3.util.connection.socket", gevent.socket)


@pytest.fixture
def hosts():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def start(tmp_path, hosts):
    """Start a server inside the test's process, on a clock that the test moves. Takes settings."""

    def start_server(**overrides):
        return hosts.enter_context(InProcess(overrides.pop("data_dir", tmp_path / "data"), **overrides))

    return start_server


@pytest.fixture
def server(start):
    return start()


@pytest.fixture
def launch(tmp_path, hosts):
    """Start `server.py` as a process of its own. Takes flags."""
    return lambda *flags, **options: hosts.enter_context(Subprocess(tmp_path / "data", *flags, **options))
