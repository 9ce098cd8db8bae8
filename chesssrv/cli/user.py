"""Add, list and change accounts."""

import argparse

from chesssrv.cli import options
from chesssrv.cli.opening import open_core
from chesssrv.cli.output import print_table, say, warn
from chesssrv.core.core import Core
from chesssrv.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = (_add, _list, _passwd, _disable, _enable, _rename, _delete)
    commands = options.add_actions(parser, {action.__name__.lstrip("_"): action for action in actions})
    for name in commands.keys() - {"list"}:
        commands[name].add_argument("name", metavar="NAME")
    for name in ("add", "passwd"):
        options.add_password_flag(commands[name])
    commands["add"].add_argument("--spectator", action="store_true", help="watches arena games instead of playing")
    commands["rename"].add_argument("new_name", metavar="NEW_NAME")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings, create=arguments.action in (_add, _list)) as core:
        arguments.action(core, arguments)
    return 0


def _add(core: Core, arguments: argparse.Namespace) -> None:
    """Create an account."""
    core.accounts.check_available(arguments.name)
    core.accounts.create(arguments.name, _new_password(arguments), is_spectator=arguments.spectator)
    say(f"Added {arguments.name}.")


def _list(core: Core, arguments: argparse.Namespace) -> None:
    """List all accounts."""
    rows = (
        (
            one.name,
            "spectator" if one.is_spectator else "player",
            "disabled" if one.is_disabled else "active",
            one.created_at,
        )
        for one in core.accounts.everyone()
    )
    print_table(("Name", "Role", "Status", "Created (UTC)"), rows)


def _passwd(core: Core, arguments: argparse.Namespace) -> None:
    """Set a new password, and end the account's connections."""
    account = core.accounts.get(arguments.name)
    core.accounts.set_password(account.name, _new_password(arguments))
    say(f"Changed the password of {account.name}." + (" The account is still disabled." * account.is_disabled))


def _disable(core: Core, arguments: argparse.Namespace) -> None:
    """Refuse an account's logins, and end its connections."""
    core.accounts.disable(arguments.name)
    say(f"Disabled {arguments.name}.")


def _enable(core: Core, arguments: argparse.Namespace) -> None:
    """Let a disabled account log in again."""
    core.accounts.enable(arguments.name)
    say(f"Enabled {arguments.name}.")
    if not core.accounts.has_password(arguments.name):
        warn("note: the account has no password yet; set one with `user passwd`")


def _rename(core: Core, arguments: argparse.Namespace) -> None:
    """Change an account's name, in all its games too, and end its connections."""
    core.orders.give(core.moderation.rename_account, arguments.name, arguments.new_name)
    say(f"Renamed {arguments.name} to {arguments.new_name}.")


def _delete(core: Core, arguments: argparse.Namespace) -> None:
    """Erase a person for good. Opponents keep their games, against a stand-in name."""
    core.orders.give(core.moderation.delete_account, arguments.name)
    say(f"Deleted {arguments.name}.")


def _new_password(arguments: argparse.Namespace) -> str:
    password = options.read_password(arguments, confirm=True)
    if " " in password or "," in password:
        warn("note: correspondence clients cannot send a password with a space or a comma")
    return password
