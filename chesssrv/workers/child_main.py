"""What a `Child` runs. It answers calls on the socket that is its standard input, until that closes."""

import gc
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


def main(module_name: str, niceness: str) -> None:
    # As in the parent: little here makes reference cycles.
    gc.set_threshold(200_000)
    module = import_module(module_name)
    os.nice(int(niceness))
    parent = socket.socket(fileno=0)
    parent.setblocking(True)
    with suppress(OSError, EOFError, pickle.UnpicklingError), parent.makefile("rb") as calls:
        while True:
            function, arguments = pickle.load(calls)
            parent.sendall(pickle.dumps(_answer(attrgetter(function)(module), arguments)))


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
    main(*sys.argv[1:])
    # The parent is gone. This process leads a group of its own, which holds only itself and any engine.
    os.killpg(os.getpid(), signal.SIGKILL)
