"""A real thread that does one piece of work at a time for the event loop."""

from collections.abc import Callable

import gevent
from gevent import monkey

_start_thread = monkey.get_original("_thread", "start_new_thread")
_SimpleQueue = monkey.get_original("queue", "SimpleQueue")


class WorkerThread:
    """gevent's thread pool would do, but its bookkeeping costs as much as a commit on a fast disk."""

    def __init__(self, on_done: Callable[[], None]) -> None:
        """`on_done` runs in the event loop after each piece of work, and must not block."""
        self._on_done = on_done
        self._inbox = _SimpleQueue()
        self._signal = gevent.get_hub().loop.async_()
        _start_thread(self._run, ())

    def start(self, work: Callable[[], None]) -> None:
        """The work must not raise."""
        self._signal.start(self._finish)
        self._inbox.put(work)

    def close(self) -> None:
        self._inbox.put(None)

    def _run(self) -> None:
        while (work := self._inbox.get()) is not None:
            work()
            del work
            self._signal.send()

    def _finish(self) -> None:
        self._signal.stop()
        self._on_done()
