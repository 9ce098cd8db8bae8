"""The entry point.

The standard library is never patched for gevent. Code that waits uses gevent's own sockets, sleeps and locks by name,
so every lock inside a library stays a real one, which a real thread may take.
"""

import gc
import io
import sys

import gevent
from gevent.hub import Hub


def main() -> None:
    # Otherwise each greenlet keeps a copy of the stack that spawned it.
    gevent.config.track_greenlet_tree = False
    # Ctrl-C still reaches the command, but gevent does not print it on the way.
    Hub.NOT_ERROR += (KeyboardInterrupt,)
    # Little here makes reference cycles, and loading makes a hundred thousand objects. The server has its own setting.
    gc.set_threshold(200_000)
    from chesssrv import cli

    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not stop a listing.
        sys.stdout.reconfigure(errors="backslashreplace")
    status = cli.run(sys.argv[1:])
    # Spares the interpreter a last collection of every module, connection and game.
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    main()
