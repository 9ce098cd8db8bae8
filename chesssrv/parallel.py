"""Pure work shared among forked processes, for commands. It blocks the event loop, so a server never uses it."""

import os
import pickle
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import chain, islice
from select import select
from typing import Any, TypeVar

from gevent import monkey

from chesssrv.failure import Failure

T = TypeVar("T")
R = TypeVar("R")

_AT_A_TIME = 20
_MOST_PROCESSES = 4
_fork, _waitpid = (monkey.get_original("os", name) for name in ("fork", "waitpid"))


def on_all_cores(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """As `map`, with only a few items under way at once. `work` must not touch the database."""
    source, count = iter(items), min(os.cpu_count() or 1, _MOST_PROCESSES)
    first = list(islice(source, 2 * _AT_A_TIME))
    source = chain(first, source)
    if count == 1 or len(first) < 2 * _AT_A_TIME:
        yield from map(work, source)
        return
    with ExitStack() as stack:
        # One more than the cores, so that none stands idle while its results are being taken.
        helpers: list[_Helper] = []
        for _ in range(count + 1):
            helpers.append(_Helper(work, helpers))
            stack.callback(helpers[-1].close)
        yield from _in_order(helpers, iter(lambda: list(islice(source, _AT_A_TIME)), []))


def _in_order(idle: list["_Helper"], batches: Iterator[list[Any]]) -> Iterator[Any]:
    """Whichever helper is done gets the next batch, and its results wait for those before them."""
    most_waiting = 3 * len(idle)
    waiting: deque[list[Any]] = deque()
    busy: dict[_Helper, list[Any]] = {}
    while True:
        while idle and len(waiting) < most_waiting and (batch := next(batches, None)):
            waiting.append([])
            busy[helper := idle.pop()] = waiting[-1]
            helper.give(batch)
        if not waiting:
            return
        if waiting[0]:
            yield from waiting.popleft()
            continue
        for helper in select(list(busy), [], [])[0]:
            busy.pop(helper).extend(helper.results())
            idle.append(helper)


class _Helper:
    def __init__(self, work: Callable[[Any], Any], others: list["_Helper"]) -> None:
        (task_out, task_in), (result_out, result_in) = os.pipe(), os.pipe()
        self._tasks, self._results = os.fdopen(task_in, "wb"), os.fdopen(result_out, "rb")
        with os.fdopen(task_out, "rb") as tasks, os.fdopen(result_in, "wb") as results:
            self._pid = _fork()
            if self._pid == 0:
                try:
                    # With only the parent holding the other ends, its death ends every helper.
                    for helper in (self, *others):
                        helper._tasks.close()
                        helper._results.close()
                    while True:
                        pickle.dump(list(map(work, pickle.load(tasks))), results)
                        results.flush()
                finally:
                    os._exit(0)

    def fileno(self) -> int:
        return self._results.fileno()

    def give(self, batch: list[Any]) -> None:
        pickle.dump(batch, self._tasks)
        self._tasks.flush()

    def results(self) -> list[Any]:
        try:
            return list(pickle.load(self._results))
        except EOFError:
            raise Failure("a helper process has failed") from None

    def close(self) -> None:
        with suppress(OSError):
            os.kill(self._pid, signal.SIGKILL)
            _waitpid(self._pid, 0)
        with suppress(OSError), self._results, self._tasks:
            pass
