"""One of our modules as a process that answers lines of JSON. An answer that is a string is a complaint."""

import json
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import gevent
from gevent import socket

from chesssrv.failure import Failure

# A low priority can mean a long wait for the processor.
_ANSWER_SECONDS = 60


class EngineFailed(Failure):
    pass


class Child:
    def __init__(self, module: str, *arguments: str) -> None:
        self.used_at = time.monotonic()
        self._socket, theirs = socket.socketpair()
        self._answers = self._socket.makefile("rb")
        search = os.pathsep.join(filter(None, (str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH"))))
        with theirs:
            os.set_blocking(theirs.fileno(), True)
            # In a group of its own, so that Ctrl-C spares it and one signal ends it with its engine.
            self._pid = os.posix_spawn(
                sys.executable,
                [sys.executable, "-P", "-m", module, *arguments],
                os.environ | {"PYTHONPATH": search},
                file_actions=[(os.POSIX_SPAWN_DUP2, theirs.fileno(), stream) for stream in (0, 1)],
                setpgroup=0,
            )

    def ask(self, question: object, seconds: float = _ANSWER_SECONDS) -> Any:
        with gevent.Timeout(seconds, EngineFailed("it does not answer in time")):
            self._socket.sendall(json.dumps(question).encode() + b"\n")
            answer = json.loads(self._answers.readline() or '"its process died"')
        if isinstance(answer, str):
            raise EngineFailed(answer)
        self.used_at = time.monotonic()
        return answer

    def close(self) -> None:
        with suppress(OSError):
            os.killpg(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        self._answers.close()
        self._socket.close()
