"""Add, list and change accounts."""

import argparse

from chesssrv.cli import options, user_import
from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import print_table, say, warn
from chesssrv.core.accounts.account import Account, NewAccount
from chesssrv.core.admin.accounts import AccountAdmin
from chesssrv.core.admin.chat import ChatAdmin
from chesssrv.core.admin.command_queue import CommandQueue
from chesssrv.core.core import Core
from chesssrv.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = {
        "add": _add,
        "import": user_import.import_class,
        "list": _list,
        "passwd": _passwd,
        "disable": _disable,
        "enable": _enable,
        "rename": _rename,
        "delete": _delete,
        "promote": _promote,
        "demote": _demote,
        "mute": _mute,
        "unmute": _unmute,
        "token": _token,
    }
    commands = options.add_actions(parser, actions)
    for name in commands.keys() - {"list", "import"}:
        commands[name].add_argument("name", metavar="NAME")
    for name in ("add", "passwd"):
        options.add_password_flag(commands[name])
    commands["add"].add_argument("--spectator", action="store_true", help="watches arena games instead of playing")
    commands["add"].add_argument("--organiser", action="store_true", help="manages accounts and tournaments")
    commands["add"].add_argument("--bot", action="store_true", help="is a program, and is shown as one")
    user_import.add_arguments(commands["import"])
    commands["rename"].add_argument("new_name", metavar="NEW_NAME")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings, create=arguments.action in (_add, user_import.import_class, _list)) as core:
        arguments.action(core, arguments)
    return 0


def _add(core: Core, arguments: argparse.Namespace) -> None:
    """Create an account."""
    core.accounts.check_available(arguments.name)
    roles = {"is_spectator": arguments.spectator, "is_organiser": arguments.organiser, "is_bot": arguments.bot}
    AccountAdmin(core).add(NewAccount(arguments.name, _new_password(arguments)), **roles)
    say(f"Added {arguments.name}.")


def _token(core: Core, arguments: argparse.Namespace) -> None:
    """Print a new token for the Lichess API. It cannot be shown again."""
    say(core.tokens.make(core.accounts.get(arguments.name), "Made by command"))


def _promote(core: Core, arguments: argparse.Namespace) -> None:
    """Make an account an organiser."""
    AccountAdmin(core).promote(core.accounts.get(arguments.name))
    say(f"{arguments.name} is an organiser.")


def _demote(core: Core, arguments: argparse.Namespace) -> None:
    """Take an organiser's powers away."""
    AccountAdmin(core).demote(core.accounts.get(arguments.name))
    say(f"{arguments.name} is not an organiser.")


def _list(core: Core, arguments: argparse.Namespace) -> None:
    """List all accounts."""
    rows = (
        (
            one.name,
            _role(one),
            "disabled" if one.is_disabled else "active",
            one.created_at,
        )
        for one in core.accounts.everyone()
    )
    print_table(("Name", "Role", "Status", "Created (UTC)"), rows)


def _passwd(core: Core, arguments: argparse.Namespace) -> None:
    """Set a new password, and end the account's connections."""
    account = core.accounts.get(arguments.name)
    AccountAdmin(core).reset_password(account, _new_password(arguments))
    remark = " The account is still disabled." if account.is_disabled else ""
    say(f"Changed the password of {account.name}.{remark}")


def _disable(core: Core, arguments: argparse.Namespace) -> None:
    """Refuse an account's logins, and end its connections."""
    AccountAdmin(core).disable(core.accounts.get(arguments.name))
    say(f"Disabled {arguments.name}.")


def _enable(core: Core, arguments: argparse.Namespace) -> None:
    """Let a disabled account log in again."""
    AccountAdmin(core).enable(core.accounts.get(arguments.name))
    say(f"Enabled {arguments.name}.")
    if not core.accounts.has_password(arguments.name):
        warn("note: the account has no password yet; set one with `user passwd`")


def _mute(core: Core, arguments: argparse.Namespace) -> None:
    """Keep an account from writing in chat."""
    ChatAdmin(core).set_muted(core.accounts.get(arguments.name), is_muted=True)
    say(f"Muted {arguments.name}.")


def _unmute(core: Core, arguments: argparse.Namespace) -> None:
    """Let a muted account write in chat again."""
    ChatAdmin(core).set_muted(core.accounts.get(arguments.name), is_muted=False)
    say(f"{arguments.name} can write in chat.")


def _rename(core: Core, arguments: argparse.Namespace) -> None:
    """Change an account's name, in all its games too, and end its connections."""
    CommandQueue(core).run(AccountAdmin(core).rename_account, arguments.name, arguments.new_name)
    say(f"Renamed {arguments.name} to {arguments.new_name}.")


def _delete(core: Core, arguments: argparse.Namespace) -> None:
    """Erase a person for good. Opponents keep their games, against a stand-in name."""
    CommandQueue(core).run(AccountAdmin(core).delete_account, arguments.name)
    say(f"Deleted {arguments.name}.")


def _new_password(arguments: argparse.Namespace) -> str:
    password = options.read_password(arguments, confirm=True)
    if " " in password or "," in password:
        warn("note: correspondence clients cannot send a password with a space or a comma")
    return password


def _role(account: Account) -> str:
    if account.is_organiser:
        return "organiser"
    if account.is_spectator:
        return "spectator"
    return "bot" if account.is_bot else "player"
