"""A few thinking processes, started when needed. Questions wait their turn, and the event loop never thinks."""

import os
import time

from gevent.lock import BoundedSemaphore

from chesssrv.engines.child import Child, EngineFailed
from chesssrv.engines.messages import Question, Verdict

_MOST_PROCESSES = 4
_IDLE_SECONDS = 300


class Pool:
    def __init__(self, command: list[str] | None) -> None:
        self.has_engine = command is not None
        self.size = min(os.cpu_count() or 1, _MOST_PROCESSES)
        self.waiting = 0
        self._command = command or []
        self._turns = BoundedSemaphore(self.size)
        self._idle: list[Child] = []

    def ask(self, question: Question) -> Verdict:
        self.waiting += 1
        try:
            with self._turns:
                return self._ask(
                    self._idle.pop() if self._idle else Child("chesssrv.engines.worker", *self._command), question
                )
        except OSError as error:
            raise EngineFailed(error.strerror) from None
        finally:
            self.waiting -= 1

    def close_idle(self, seconds: float = _IDLE_SECONDS) -> None:
        while self._idle and time.monotonic() - self._idle[0].used_at >= seconds:
            self._idle.pop(0).close()

    def _ask(self, process: Child, question: Question) -> Verdict:
        try:
            verdict = Verdict(*process.ask(question))
        except BaseException:
            process.close()
            raise
        self._idle.append(process)
        return verdict
