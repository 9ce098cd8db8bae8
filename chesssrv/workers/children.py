"""Work that computes, done in a child process: engines, Swiss pairings and the moves of PGN files.

A child loads one module, and then runs whichever of its functions it is asked to. Arguments and results travel
pickled. It leads a process group of its own, so that Ctrl-C spares it and one signal ends it with any engine it has.
"""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from itertools import chain, islice
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import gevent
from gevent import socket
from gevent.lock import BoundedSemaphore

from chesssrv.errors import Failure
from chesssrv.workers import child_main
from chesssrv.workers.ordered import map_in_order

# A low priority can mean a long wait for the processor.
_ANSWER_SECONDS = 60
_MOST_CHILDREN = 4
_BATCH_ITEMS = 20
_BATCHES_WORTH_A_CHILD = 2


class ChildFailed(Failure):
    """The child could not start, died, was too slow, or raised an error. It is of no more use."""


class Child:
    def __init__(self, module: str, *, niceness: int = 0, is_forked: bool = False) -> None:
        """Start a new interpreter, or if it `is_forked` a copy of this one.

        Forking saves the PGN commands a sixth of their time. It is only for a process with no clients and no threads.
        """
        self.used_at = time.monotonic()
        try:
            self._socket, theirs = socket.socketpair()
            with theirs:
                start = self._fork if is_forked else self._start_interpreter
                self.pid = start(theirs.fileno(), module, niceness)
        except OSError as error:
            raise ChildFailed(f"its process cannot start ({error.strerror})") from None
        self._answers = self._socket.makefile("rb")

    def call(self, function: str, *arguments: object, seconds: float | None = _ANSWER_SECONDS) -> Any:
        try:
            with gevent.Timeout(seconds, ChildFailed("it does not answer in time")):
                self._socket.sendall(pickle.dumps((function, arguments)))
                result, complaint = pickle.load(self._answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise ChildFailed("its process died") from None
        if complaint is not None:
            raise ChildFailed(complaint)
        self.used_at = time.monotonic()
        return result

    def close(self) -> None:
        self._answers.close()
        self._socket.close()
        with suppress(OSError):
            os.killpg(self.pid, signal.SIGKILL)
        self._await_end()

    def _start_interpreter(self, descriptor: int, module: str, niceness: int) -> int:
        search = os.pathsep.join(filter(None, (str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH"))))
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", child_main.__name__, module, str(niceness)],
            stdin=descriptor,
            stdout=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": search},
            process_group=0,
        )

        def await_end() -> None:
            # `wait` would block the event loop.
            while process.poll() is None:
                gevent.sleep(0.001)

        self._await_end: Callable[[], None] = await_end
        return process.pid

    def _fork(self, descriptor: int, module: str, niceness: int) -> int:
        def run() -> None:
            os.setpgid(0, 0)
            # While the child holds the parent's end too, it cannot tell that the parent has died.
            os.close(self._socket.fileno())
            child_main.serve(descriptor, module, niceness)

        process = multiprocessing.get_context("fork").Process(target=run, daemon=True)
        process.start()
        self._await_end = process.join
        assert process.pid is not None
        # Here too, since either process may run first.
        with suppress(ProcessLookupError):
            os.setpgid(process.pid, 0)
        return process.pid


class Children:
    """A child for each core, started when needed and replaced after a failure. Calls wait their turn."""

    def __init__(self, start: Callable[[], Child]) -> None:
        self.size = min(os.cpu_count() or 1, _MOST_CHILDREN)
        self.calls = 0
        """Those under way, and those that wait."""
        self._start = start
        self._turns = BoundedSemaphore(self.size)
        self._idle: list[Child] = []

    def call(self, function: str, *arguments: object, seconds: float | None = _ANSWER_SECONDS) -> Any:
        self.calls += 1
        try:
            with self._turns:
                child = self._idle.pop() if self._idle else self._start()
                try:
                    result = child.call(function, *arguments, seconds=seconds)
                except BaseException:
                    child.close()
                    raise
                self._idle.append(child)
                return result
        finally:
            self.calls -= 1

    def close(self, idle_seconds: float = 0) -> None:
        """End the children that have had nothing to do for this long."""
        while self._idle and time.monotonic() - self._idle[0].used_at >= idle_seconds:
            self._idle.pop(0).close()


def map_in_children(module: str, function: str, items: Iterable[Any], *arguments: object) -> Iterator[Any]:
    """For a command: yield a result for each item, in order. The function takes a list of items, and returns a list.

    Only a few batches are under way at once. Work too small to pay for starting children is done in this process.
    """
    source = iter(items)
    batches = iter(lambda: list(islice(source, _BATCH_ITEMS)), [])
    first = list(islice(batches, _BATCHES_WORTH_A_CHILD))
    with closing(Children(lambda: Child(module, is_forked=True))) as children:
        if children.size == 1 or len(first) < _BATCHES_WORTH_A_CHILD:
            for batch in chain(first, batches):
                yield from resolve_name(f"{module}:{function}")(batch, *arguments)
            return

        def work(batch: list[Any]) -> Any:
            return children.call(function, batch, *arguments, seconds=None)

        try:
            with closing(map_in_order(work, chain(first, batches), 3 * children.size)) as results:
                yield from chain.from_iterable(results)
        except ChildFailed as failure:
            raise ChildFailed(f"a helper process has failed, so nothing was changed: {failure}") from None
