"""How the database is doing, for monitoring."""

import gevent

from chesssrv.failure import NotSaved
from chesssrv.store.database import Store

_PROBE_SECONDS = 2


class Health:
    def __init__(self, store: Store) -> None:
        self._writer = store.writer

    @property
    def commits(self) -> int:
        return self._writer.commits

    @property
    def failed_commits(self) -> int:
        return self._writer.failures

    @property
    def is_stalled(self) -> bool:
        return self._writer.is_stalled()

    def probe(self) -> None:
        """Raise `NotSaved` unless a real write succeeds promptly."""
        with gevent.Timeout(_PROBE_SECONDS, NotSaved("The database is locked, or its disk does not answer.")):
            self._writer.probe()
