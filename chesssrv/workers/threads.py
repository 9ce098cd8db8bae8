"""Work that may block, done on one of gevent's real threads while the event loop goes on.

Such work uses nothing of gevent's: no lock, sleep or socket. And a greenlet never waits while it holds a real lock.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import ParamSpec, TypeVar

import gevent
from gevent.lock import BoundedSemaphore
from gevent.threadpool import ThreadPool
from gevent.util import wrap_errors

from chesssrv.errors import Stopping
from chesssrv.workers.ordered import map_in_order, value_or_raise

T = TypeVar("T")
R = TypeVar("R")
P = ParamSpec("P")


def in_thread(work: Callable[P, R], *arguments: P.args, **options: P.kwargs) -> R:
    """Do the work on one of the process's shared threads, and return or raise what it does."""
    return _run_on(gevent.get_hub().threadpool, partial(work, *arguments, **options))


class Threads:
    """Threads kept for one kind of work, which then neither waits for other kinds nor crowds them out."""

    def __init__(self, count: int) -> None:
        self._pool = ThreadPool(count)
        self._turns = BoundedSemaphore(count)
        self._is_closed = False

    def run(self, work: Callable[P, R], *arguments: P.args, **options: P.kwargs) -> R:
        """Wait for a free thread, do the work on it, and return or raise what it does."""
        with self._turns:
            if self._is_closed:
                raise Stopping
            return _run_on(self._pool, partial(work, *arguments, **options))

    def map(self, work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """As `map`, on all the threads. Only a few items queue at a time, so other callers get their turns."""
        return map_in_order(lambda item: self.run(work, item), items, 2 * self._pool.maxsize)

    def close(self) -> None:
        """Wait for the work that has begun. Whoever still waits for a thread gets `Stopping`."""
        if not self._is_closed:
            self._is_closed = True
            self._pool.kill()


def _run_on(pool: ThreadPool, work: Callable[[], R]) -> R:
    result: R | Exception = pool.apply(wrap_errors((Exception,), work))
    return value_or_raise(result)
