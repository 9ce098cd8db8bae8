"""The command line. Each subcommand is a module with `add_arguments` and `run`; its docstring is its help."""

import argparse
import os
import sqlite3
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

import peewee

from chesssrv import __version__
from chesssrv.cli import options
from chesssrv.cli.output import OutputClosed, warn
from chesssrv.errors import Failure
from chesssrv.serving import logs

_COMMANDS = {
    "serve": "serve",
    "user": "user",
    "class": "classes",
    "games": "games",
    "show": "show",
    "game": "game",
    "import": "import_",
    "export": "export",
    "backup": "backup",
    "restore": "restore",
    "check": "check",
    "bot": "bot",
    "tournament": "tournament",
}
_HELP = ("-h", "--help")
_INTERRUPTED = 130


def run(argv: Sequence[str]) -> int:
    arguments = build_parser(argv).parse_args(argv)
    try:
        settings = options.read_settings(arguments, os.environ)
        logs.set_up(settings.log_level)
        status: int = _module(arguments.command).run(arguments, settings)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OutputClosed:
        return 0
    except (Failure, UnicodeError) as failure:
        warn(f"chesssrv: {failure}")
    except OSError as error:
        warn(f"chesssrv: {error.filename or 'error'}: {error.strerror or error}")
    except (peewee.DatabaseError, sqlite3.DatabaseError) as error:
        warn(f"chesssrv: the database failed: {error}")
    else:
        return status
    return 1


def build_parser(argv: Sequence[str] = ("--help",)) -> argparse.ArgumentParser:
    """Load only the command that the arguments name, since the server's imports would double its start-up."""
    parser = argparse.ArgumentParser(
        prog="chesssrv",
        description="A self-hosted chess server. With no command it serves.",
        epilog="Every setting is also an environment variable: --ccp-max-games is CHESSSRV_CCP_MAX_GAMES.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"chesssrv {__version__}")
    parser.set_defaults(command="serve")
    options.add_settings(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    needs_all = next((word for word in argv if word in _COMMANDS or word in _HELP), None) in _HELP
    for name in _COMMANDS:
        module = _module(name) if needs_all or name in argv else None
        command = options.add_command(commands, name, (module and module.__doc__) or "")
        command.set_defaults(command=name)
        if module is not None:
            module.add_arguments(command)
    return parser


def _module(command: str) -> ModuleType:
    return import_module(f"chesssrv.cli.{_COMMANDS[command]}")
