"""Add, list and change accounts."""

import argparse
import io
import sys
from pathlib import Path

from chesssrv import limits
from chesssrv.cli import options
from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import OutputClosed, counted, print_findings, print_table, say, warn, write
from chesssrv.core.core import Core
from chesssrv.errors import Failure
from chesssrv.formats.class_list import PADDING, passwords_csv, read_class
from chesssrv.formats.findings import Findings
from chesssrv.formats.text import TextReader
from chesssrv.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = (_add, _import, _list, _passwd, _disable, _enable, _rename, _delete, _promote, _demote, _token)
    commands = options.add_actions(parser, {action.__name__.lstrip("_"): action for action in actions})
    for name in commands.keys() - {"list", "import"}:
        commands[name].add_argument("name", metavar="NAME")
    for name in ("add", "passwd"):
        options.add_password_flag(commands[name])
    commands["add"].add_argument("--spectator", action="store_true", help="watches arena games instead of playing")
    commands["add"].add_argument("--organiser", action="store_true", help="manages accounts and tournaments")
    commands["add"].add_argument("--bot", action="store_true", help="is a program, and is shown as one")
    commands["import"].add_argument("file", type=Path, metavar="FILE", help="rows of name, password and real name")
    options.add_encoding_flag(commands["import"])
    commands["rename"].add_argument("new_name", metavar="NEW_NAME")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings, create=arguments.action in (_add, _import, _list)) as core:
        arguments.action(core, arguments)
    return 0


def _add(core: Core, arguments: argparse.Namespace) -> None:
    """Create an account."""
    core.accounts.check_available(arguments.name)
    roles = {"is_spectator": arguments.spectator, "is_organiser": arguments.organiser, "is_bot": arguments.bot}
    account = core.accounts.create(arguments.name, _new_password(arguments), **roles)
    core.audit_log.note(None, "add account", account, detail="as an organiser" * arguments.organiser)
    say(f"Added {arguments.name}.")


def _import(core: Core, arguments: argparse.Namespace) -> None:
    """Create the accounts on a class list, or none. Missing passwords are made up, and printed once as CSV."""
    findings = Findings()
    reader = TextReader(findings, core.settings.max_import_mib * limits.MIB, arguments.encoding)
    pupils = read_class(reader.lines(arguments.file, padding=PADDING), arguments.file, core.accounts, findings)
    print_findings(findings)
    if findings.problems:
        raise Failure(f"nobody was added, because of {counted(len(findings.problems), 'problem')}")
    accounts = core.accounts.create_all([pupil.new_account for pupil in pupils])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        write(passwords_csv(pupils))
    except OutputClosed:
        raise Failure("the accounts were added, but nothing read their passwords; see `user passwd`") from None
    finally:
        core.audit_log.note(None, "add account", *accounts)
    warn(f"Added {counted(len(accounts), 'account')}. The passwords above cannot be shown again.")


def _token(core: Core, arguments: argparse.Namespace) -> None:
    """Print a new token for the Lichess API. It cannot be shown again."""
    say(core.tokens.make(core.accounts.get(arguments.name), "Made by command"))


def _promote(core: Core, arguments: argparse.Namespace) -> None:
    """Make an account an organiser."""
    core.accounts.set_roles(account := core.accounts.get(arguments.name), is_organiser=True)
    core.audit_log.note(None, "make organiser", account)
    say(f"{account.name} is an organiser.")


def _demote(core: Core, arguments: argparse.Namespace) -> None:
    """Take an organiser's powers away."""
    core.accounts.set_roles(account := core.accounts.get(arguments.name), is_organiser=False)
    core.audit_log.note(None, "unmake organiser", account)
    say(f"{account.name} is not an organiser.")


def _list(core: Core, arguments: argparse.Namespace) -> None:
    """List all accounts."""
    rows = (
        (
            one.name,
            "organiser" if one.is_organiser else "spectator" if one.is_spectator else "bot" if one.is_bot else "player",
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
    core.audit_log.note(None, "reset password", account)
    say(f"Changed the password of {account.name}." + (" The account is still disabled." * account.is_disabled))


def _disable(core: Core, arguments: argparse.Namespace) -> None:
    """Refuse an account's logins, and end its connections."""
    core.accounts.disable(arguments.name)
    core.audit_log.note(None, "disable account", core.accounts.get(arguments.name))
    say(f"Disabled {arguments.name}.")


def _enable(core: Core, arguments: argparse.Namespace) -> None:
    """Let a disabled account log in again."""
    core.accounts.enable(arguments.name)
    core.audit_log.note(None, "enable account", core.accounts.get(arguments.name))
    say(f"Enabled {arguments.name}.")
    if not core.accounts.has_password(arguments.name):
        warn("note: the account has no password yet; set one with `user passwd`")


def _rename(core: Core, arguments: argparse.Namespace) -> None:
    """Change an account's name, in all its games too, and end its connections."""
    core.commands.run(core.moderation.rename_account, arguments.name, arguments.new_name)
    core.audit_log.note(None, "rename account", core.accounts.get(arguments.new_name))
    say(f"Renamed {arguments.name} to {arguments.new_name}.")


def _delete(core: Core, arguments: argparse.Namespace) -> None:
    """Erase a person for good. Opponents keep their games, against a stand-in name."""
    account = core.accounts.get(arguments.name)
    core.commands.run(core.moderation.delete_account, arguments.name)
    core.audit_log.note(None, "delete account", account)
    say(f"Deleted {arguments.name}.")


def _new_password(arguments: argparse.Namespace) -> str:
    password = options.read_password(arguments, confirm=True)
    if " " in password or "," in password:
        warn("note: correspondence clients cannot send a password with a space or a comma")
    return password
