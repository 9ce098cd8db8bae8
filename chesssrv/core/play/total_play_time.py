"""Play time summed over all of the server's runs. Slow games' clocks run on it, so downtime costs nobody."""

from chesssrv.store import server_state
from chesssrv.store.database import Store
from chesssrv.store.statements import Job
from chesssrv.timekeeper import Timekeeper


class TotalPlayTime:
    def __init__(self, store: Store, time: Timekeeper) -> None:
        self._time = time
        self._earlier_runs = server_state.play_seconds(store) - time.play_now()

    def seconds(self) -> float:
        return self._earlier_runs + self._time.play_now()

    def save_job(self) -> Job:
        """Return the job that stores the total. After a kill, the unsaved part is not charged to anyone."""
        return server_state.change(play_seconds=self.seconds())
