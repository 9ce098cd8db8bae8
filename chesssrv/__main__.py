"""The entry point.

The standard library is never patched for gevent. Code that waits uses gevent's own sockets, sleeps and locks by name,
so every lock inside a library stays a real one, which a real thread may take.
"""

import gc
import io
import sys

_OLDEST_PYTHON = (3, 11)


def main() -> None:
    _require_supported_system()
    import gevent
    from gevent.hub import Hub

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


def _require_supported_system() -> None:
    """This comes before any other import, which would fail there with no advice."""
    if sys.platform == "win32":
        sys.exit(
            "chesssrv: it does not run on Windows itself, but does in the Windows Subsystem for Linux. "
            "Run `wsl --install` as an administrator, open Ubuntu, and follow the README there."
        )
    if sys.version_info < _OLDEST_PYTHON:
        sys.exit("chesssrv: it needs Python 3.11 or later. Install one, and start with `make run`, which will find it.")


if __name__ == "__main__":
    main()
