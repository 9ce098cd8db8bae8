"""List classes, and act on all or some of a class's members. `user import` makes a class."""

import argparse

from chesssrv.cli import options
from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import print_table, say, warn
from chesssrv.cli.user_import import print_slips
from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.accounts import AccountAdmin
from chesssrv.core.admin.classes import ClassAdmin
from chesssrv.core.admin.command_queue import CommandQueue
from chesssrv.core.core import Core
from chesssrv.formats.findings import counted
from chesssrv.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    on_members = {"passwd": _passwd, "disable": _disable, "enable": _enable, "remove": _remove, "delete": _delete}
    commands = options.add_actions(parser, {"list": _list, "show": _show, **on_members})
    for name in ("show", *on_members):
        commands[name].add_argument("name", metavar="CLASS")
    for name in on_members:
        commands[name].add_argument("players", nargs="*", metavar="PLAYER", help="default: all but organisers")
    for name in ("passwd", "delete"):
        options.add_yes_flag(commands[name])


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings) as core:
        arguments.action(core, arguments)
    return 0


def _list(core: Core, arguments: argparse.Namespace) -> None:
    """List the classes."""
    print_table(("Class", "Members"), core.classes.sizes().items())


def _show(core: Core, arguments: argparse.Namespace) -> None:
    """List a class's members."""
    members = core.classes.members(arguments.name)
    rows = ((one.name, one.real_name, "disabled" if one.is_disabled else "active") for one in members)
    print_table(("Name", "Real name", "Status"), rows)


def _passwd(core: Core, arguments: argparse.Namespace) -> None:
    """Make up new passwords, and print them once as CSV."""
    pupils = _pupils(core, arguments)
    options.ask_first(arguments, f"Replace the passwords of {counted(len(pupils), 'account')}?")
    print_slips(ClassAdmin(core).reset_passwords(pupils))


def _disable(core: Core, arguments: argparse.Namespace) -> None:
    """Refuse their logins, and end their connections."""
    pupils = _pupils(core, arguments)
    AccountAdmin(core).disable(*pupils)
    say(f"Disabled {counted(len(pupils), 'account')}.")


def _enable(core: Core, arguments: argparse.Namespace) -> None:
    """Let them log in again."""
    pupils = _pupils(core, arguments)
    AccountAdmin(core).enable(*pupils)
    say(f"Enabled {counted(len(pupils), 'account')}.")


def _remove(core: Core, arguments: argparse.Namespace) -> None:
    """Take them out of the class, and keep their accounts."""
    members = ClassAdmin(core).members(arguments.name, arguments.players or None)
    ClassAdmin(core).remove_members(arguments.name, members)
    say(f"Took {counted(len(members), 'account')} out of the class.")


def _delete(core: Core, arguments: argparse.Namespace) -> None:
    """Erase their accounts for good."""
    pupils = _pupils(core, arguments)
    for effect in ClassAdmin(core).effects_of_deleting(arguments.name, pupils):
        warn(effect)
    options.ask_first(arguments, f"Erase {counted(len(pupils), 'account')} for good?")
    for pupil in pupils:
        CommandQueue(core).run(AccountAdmin(core).delete_account, pupil.name)
    say(f"Deleted {counted(len(pupils), 'account')}.")


def _pupils(core: Core, arguments: argparse.Namespace) -> list[Account]:
    return ClassAdmin(core).pupils(arguments.name, arguments.players or None)
