"""What a `Child` runs. It answers calls on its socket until that closes."""

import os
import pickle
import signal
import socket
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from operator import attrgetter

from chesssrv.failure import Failure


def serve(descriptor: int, module_name: str, niceness: int) -> None:
    module = import_module(module_name)
    os.nice(niceness)
    parent = socket.socket(fileno=descriptor)
    parent.setblocking(True)
    with suppress(OSError, EOFError, pickle.UnpicklingError), parent.makefile("rb") as calls:
        while True:
            function, arguments = pickle.load(calls)
            parent.sendall(pickle.dumps(_answer(attrgetter(function)(module), arguments)))
    # The parent is gone. This process leads a group of its own, which holds only itself and any engine.
    os.killpg(os.getpid(), signal.SIGKILL)


def _answer(function: Callable[..., object], arguments: tuple[object, ...]) -> tuple[object, str | None]:
    """The result, or else a complaint."""
    try:
        return function(*arguments), None
    except Failure as failure:
        return None, str(failure)
    except Exception as error:
        traceback.print_exc()
        return None, f"{type(error).__name__}: {error}"


if __name__ == "__main__":
    serve(sys.stdin.fileno(), sys.argv[1], int(sys.argv[2]))
