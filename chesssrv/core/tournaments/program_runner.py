"""What the runners for programs share, on the arena and on the API: the progress of each running tournament."""

from gevent.lock import BoundedSemaphore

from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.tournaments.progress import Progress
from chesssrv.core.tournaments.runner import Runner
from chesssrv.store.database import Store
from chesssrv.store.tournaments import Kind
from chesssrv.timekeeper import Timekeeper


class ProgramRunner(Runner):
    def __init__(self, kind: Kind, store: Store, games: GameRegistry, time: Timekeeper) -> None:
        super().__init__(games)
        self._kind = kind
        self._store = store
        self._time = time
        self._running: dict[int, Progress] = {}
        self._refreshing = BoundedSemaphore()

    def refresh(self) -> None:
        """Take note of tournaments created or cancelled since the last look."""
        with self._refreshing:
            known, self._running = self._running, Progress.of_running(self._store, self._kind, self._running)
            if known.keys() != self._running.keys():
                self.changes += 1
