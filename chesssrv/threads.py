"""Work that may block, done on a real thread while the event loop goes on."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from gevent.threadpool import ThreadPool

T = TypeVar("T")
P = ParamSpec("P")


class SideThread:
    def __init__(self) -> None:
        self._pool = ThreadPool(1)

    def run(self, work: Callable[P, T], *arguments: P.args, **options: P.kwargs) -> T:
        """Wait for the work, and return or raise what it does."""

        # gevent would also print an exception that leaves its pool, however expected it is.
        def attempt() -> T | Exception:
            try:
                return work(*arguments, **options)
            except Exception as error:
                return error

        result: T | Exception = self._pool.apply(attempt)
        if isinstance(result, Exception):
            raise result
        return result

    def close(self) -> None:
        """Waits for the work under way."""
        self._pool.kill()
