"""Run chesssrv from a checkout. The installed `chesssrv` command is the same program."""

from chesssrv.__main__ import main

if __name__ == "__main__":
    main()
