"""Add, list and change accounts."""

import argparse

from chesssrv.cli import options
from chesssrv.cli.opening import open_core
from chesssrv.cli.output import print_table, say, warn
from chesssrv.core.accounts.directory import Directory
from chesssrv.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for name, action in (
        ("add", _add),
        ("list", _list),
        ("passwd", _passwd),
        ("disable", _disable),
        ("enable", _enable),
    ):
        command = options.add_command(actions, name, action.__doc__ or "")
        command.set_defaults(action=action)
        if action is not _list:
            command.add_argument("name", metavar="NAME")
        if action in (_add, _passwd):
            options.add_password_flag(command)
        if action is _add:
            command.add_argument("--spectator", action="store_true", help="watches arena games instead of playing")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings, create=arguments.action in (_add, _list)) as core:
        arguments.action(core.accounts, arguments)
    return 0


def _add(accounts: Directory, arguments: argparse.Namespace) -> None:
    """Create an account."""
    accounts.check_available(arguments.name)
    accounts.create(arguments.name, _new_password(arguments), is_spectator=arguments.spectator)
    say(f"Added {arguments.name}.")


def _list(accounts: Directory, arguments: argparse.Namespace) -> None:
    """List all accounts."""
    rows = (
        (
            one.name,
            "spectator" if one.is_spectator else "player",
            "disabled" if one.is_disabled else "active",
            one.created_at,
        )
        for one in accounts.everyone()
    )
    print_table(("Name", "Role", "Status", "Created (UTC)"), rows)


def _passwd(accounts: Directory, arguments: argparse.Namespace) -> None:
    """Set a new password, and end the account's connections."""
    account = accounts.get(arguments.name)
    accounts.set_password(account.name, _new_password(arguments))
    say(f"Changed the password of {account.name}." + (" The account is still disabled." * account.is_disabled))


def _disable(accounts: Directory, arguments: argparse.Namespace) -> None:
    """Refuse an account's logins, and end its connections."""
    accounts.disable(arguments.name)
    say(f"Disabled {arguments.name}.")


def _enable(accounts: Directory, arguments: argparse.Namespace) -> None:
    """Let a disabled account log in again."""
    accounts.enable(arguments.name)
    say(f"Enabled {arguments.name}.")
    if not accounts.has_password(arguments.name):
        warn("note: the account has no password yet; set one with `user passwd`")


def _new_password(arguments: argparse.Namespace) -> str:
    password = options.read_password(arguments, confirm=True)
    if " " in password or "," in password:
        warn("note: correspondence clients cannot send a password with a space or a comma")
    return password
