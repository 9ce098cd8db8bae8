"""A few thinking processes, started when needed. Questions wait their turn, and the event loop never thinks."""

import json
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import gevent
from gevent import socket
from gevent.lock import BoundedSemaphore

from chesssrv.engines.messages import Question, Verdict
from chesssrv.failure import Failure

_MOST_PROCESSES = 4
# The lowest priority can mean a long wait for the processor.
_ANSWER_SECONDS = 60
_IDLE_SECONDS = 300


class EngineFailed(Failure):
    pass


class _Process:
    def __init__(self, command: list[str]) -> None:
        self.used_at = time.monotonic()
        self._socket, theirs = socket.socketpair()
        self._answers = self._socket.makefile("rb")
        search = os.pathsep.join(filter(None, (str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH"))))
        with theirs:
            os.set_blocking(theirs.fileno(), True)
            # In a group of its own, so that Ctrl-C spares it and one signal ends it with its engine.
            self._pid = os.posix_spawn(
                sys.executable,
                [sys.executable, "-P", "-m", "chesssrv.engines.worker", *command],
                os.environ | {"PYTHONPATH": search},
                file_actions=[(os.POSIX_SPAWN_DUP2, theirs.fileno(), stream) for stream in (0, 1)],
                setpgroup=0,
            )

    def ask(self, question: Question) -> Verdict:
        with gevent.Timeout(_ANSWER_SECONDS, EngineFailed("it does not answer")):
            self._socket.sendall(json.dumps(question).encode() + b"\n")
            answer = json.loads(self._answers.readline() or '"its process died"')
        if isinstance(answer, str):
            raise EngineFailed(answer)
        self.used_at = time.monotonic()
        return Verdict(*answer)

    def close(self) -> None:
        with suppress(OSError):
            os.killpg(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        self._answers.close()
        self._socket.close()


class Pool:
    def __init__(self, command: list[str] | None) -> None:
        self.has_engine = command is not None
        self.size = min(os.cpu_count() or 1, _MOST_PROCESSES)
        self.waiting = 0
        self._command = command or []
        self._turns = BoundedSemaphore(self.size)
        self._idle: list[_Process] = []

    def ask(self, question: Question) -> Verdict:
        self.waiting += 1
        try:
            with self._turns:
                return self._ask(self._idle.pop() if self._idle else _Process(self._command), question)
        except OSError as error:
            raise EngineFailed(error.strerror) from None
        finally:
            self.waiting -= 1

    def close_idle(self, seconds: float = _IDLE_SECONDS) -> None:
        while self._idle and time.monotonic() - self._idle[0].used_at >= seconds:
            self._idle.pop(0).close()

    def _ask(self, process: _Process, question: Question) -> Verdict:
        try:
            verdict = process.ask(question)
        except BaseException:
            process.close()
            raise
        self._idle.append(process)
        return verdict
