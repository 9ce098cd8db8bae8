import pytest


@pytest.fixture
def quick_polls(monkeypatch):
    """Have the server's background work come round sooner, since each game of a match waits for it."""
    monkeypatch.setattr("chesssrv.core.poll_pace._BUSY_SECONDS", 0.02)
