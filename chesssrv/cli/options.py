"""Settings as flags and environment variables, and what subcommands share in parsing."""

import argparse
import codecs
import getpass
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields
from typing import Any, TypeVar

from chesssrv.cli.output import warn
from chesssrv.errors import Failure
from chesssrv.settings import Settings

T = TypeVar("T")


def flag(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def variable(setting: str) -> str:
    return f"CHESSSRV_{setting.upper()}"


def checked(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Make argparse show a parser's own explanation."""

    def parse_or_explain(text: str) -> T:
        try:
            return parse(text)
        except (ValueError, LookupError) as error:
            raise argparse.ArgumentTypeError(f"{error}, not {text!r}") from None

    return parse_or_explain


def add_settings(parser: argparse.ArgumentParser, only: Collection[str] | None = None) -> None:
    for setting in fields(Settings):
        if only is not None and setting.name not in only:
            continue
        about = setting.metadata["about"]
        details: dict[str, Any] = {"action": "store_true"}
        if setting.metadata["metavar"]:
            details = {"type": checked(setting.metadata["parse"]), "metavar": setting.metadata["metavar"]}
            about += f" (default: {setting.default})" if setting.default else ""
        # Suppressed, so that a subcommand's default cannot undo a flag given before it.
        parser.add_argument(flag(setting.name), default=argparse.SUPPRESS, help=about, **details)


def add_command(commands: Any, name: str, about: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
    add_settings(parser, only=("data_dir", "log_level"))
    return parser


def add_actions(
    parser: argparse.ArgumentParser, actions: Mapping[str, Callable[..., object]]
) -> dict[str, argparse.ArgumentParser]:
    """Give a command its own subcommands, each a function whose docstring is its help."""
    subparsers, commands = parser.add_subparsers(metavar="ACTION", required=True), {}
    for name, action in actions.items():
        commands[name] = add_command(subparsers, name, action.__doc__ or "")
        commands[name].set_defaults(action=action)
    return commands


def read_settings(arguments: argparse.Namespace, environment: Mapping[str, str]) -> Settings:
    values = {}
    for setting in fields(Settings):
        if setting.name in arguments:
            values[setting.name] = getattr(arguments, setting.name)
        elif text := environment.get(variable(setting.name)):
            try:
                values[setting.name] = setting.metadata["parse"](text)
            except ValueError as error:
                raise Failure(f"{variable(setting.name)}: {error}, not {text!r}") from None
    return Settings(**values)


def add_encoding_flag(parser: argparse.ArgumentParser) -> None:
    about = "of text that is not Unicode (default: Windows-1252)"
    parser.add_argument("--encoding", type=checked(_encoding), help=about)


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, errors="ignore")
    except LookupError:
        raise ValueError("expected an encoding such as cp1251") from None
    return codecs.lookup(name).name


def add_password_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--password-stdin", action="store_true", help="read the password from standard input")


def add_yes_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--yes", action="store_true", help="do not ask first, as it does at a terminal")


def would_ask(arguments: argparse.Namespace) -> bool:
    """Whether there is a person to ask. A script is never asked."""
    return sys.stdin.isatty() and not arguments.yes


def ask_first(arguments: argparse.Namespace, question: str) -> None:
    """Raise `Failure` unless the person at the terminal, if there is one, says yes."""
    if would_ask(arguments):
        warn(f"{question} [y/N]")
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise Failure("nothing was changed")


def read_password(arguments: argparse.Namespace, *, confirm: bool) -> str:
    if arguments.password_stdin or not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    try:
        password = getpass.getpass("Password: ")
        if confirm and getpass.getpass("Once more: ") != password:
            raise Failure("the two passwords differ")
    except EOFError:
        raise Failure("no password was given") from None
    return password
