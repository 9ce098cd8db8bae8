"""The entry point: patch the standard library for gevent, then run the command line."""

import sys

from gevent import monkey


def main() -> None:
    monkey.patch_all()
    # Imported only now, so that every library sees the patched sockets and locks.
    from chesssrv import cli

    sys.exit(cli.run(sys.argv[1:]))


if __name__ == "__main__":
    main()
