"""The entry point: patch the standard library for gevent, then run the command line."""

import gc
import io
import sys

from gevent import config, monkey


def main() -> None:
    # Otherwise each greenlet keeps a copy of the stack that spawned it.
    config.track_greenlet_tree = False
    # Little here makes reference cycles, and loading makes a hundred thousand objects. The server has its own setting.
    gc.set_threshold(200_000)
    # Only the server needs it, and it would be a third of any other command's start-up.
    if next(iter(sys.argv[1:]), "serve").startswith(("serve", "-")):
        monkey.patch_all()
    # Imported only now, so that every library sees the patched sockets and locks.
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
