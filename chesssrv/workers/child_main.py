"""What a `Child` runs. It answers calls on its socket until that closes."""

import os
import pickle
import signal
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from operator import attrgetter

from chesssrv.errors import Failure

_WATCH_SECONDS = 0.5


def serve(descriptor: int, module_name: str, niceness: int) -> None:
    threading.Thread(target=_watch_parent, args=(os.getppid(),), daemon=True).start()
    module = import_module(module_name)
    os.nice(niceness)
    parent = socket.socket(fileno=descriptor)
    parent.setblocking(True)
    with suppress(OSError, EOFError, pickle.UnpicklingError), parent.makefile("rb") as calls:
        while True:
            function, arguments = pickle.load(calls)
            parent.sendall(pickle.dumps(_answer(attrgetter(function)(module), arguments)))
    _end()


def _watch_parent(parent_id: int) -> None:
    """End this process when its parent has gone, even during a call that never returns."""
    while os.getppid() == parent_id:
        time.sleep(_WATCH_SECONDS)
    _end()


def _end() -> None:
    """Kill this process's group, which holds only itself and any engine."""
    os.killpg(os.getpid(), signal.SIGKILL)


def _answer(function: Callable[..., object], arguments: tuple[object, ...]) -> tuple[object, str | None]:
    """Call the function, and return its result or else a complaint."""
    try:
        return function(*arguments), None
    except Failure as failure:
        return None, str(failure)
    except Exception as error:
        traceback.print_exc()
        return None, f"{type(error).__name__}: {error}"


if __name__ == "__main__":
    serve(sys.stdin.fileno(), sys.argv[1], int(sys.argv[2]))
