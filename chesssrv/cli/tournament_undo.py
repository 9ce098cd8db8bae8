"""The `tournament` actions that take back or change what has been done."""

import argparse
from collections.abc import Callable, Mapping

from chesssrv.cli import options
from chesssrv.cli.output import say
from chesssrv.cli.tournament_rounds import ask_and_do, print_boards, warn_of_length
from chesssrv.core.admin.tournaments import TournamentAdmin
from chesssrv.core.core import Core
from chesssrv.core.tournaments import undo
from chesssrv.formats.findings import counted
from chesssrv.settings import whole_number


def add_arguments(commands: Mapping[str, argparse.ArgumentParser]) -> None:
    for name in ("swap", "pair", "replay", "remove"):
        commands[name].add_argument("player", metavar="PLAYER")
    commands["swap"].add_argument("other", metavar="OTHER")
    commands["pair"].add_argument("opponent", nargs="?", metavar="OPPONENT", help="default: whoever has the bye")
    commands["rounds"].add_argument("count", type=options.checked(whole_number(1)), metavar="N")
    for name in ("unpair", "swap", "pair", "replay", "remove"):
        options.add_yes_flag(commands[name])


def _unpair(core: Core, arguments: argparse.Namespace) -> None:
    """Take back the latest round, and abort its unfinished games. `start` pairs it again."""
    snapshot = core.tournaments.snapshot(arguments.name)
    number = snapshot.tournament.round
    loss = undo.what_is_lost(snapshot.boards_of(number))
    ask_and_do(core, arguments, loss, lambda admin: admin.unpair(arguments.name, number))
    core.tournaments.scored_snapshot(arguments.name)
    say(f"Took back round {number}.")


def _swap(core: Core, arguments: argparse.Namespace) -> None:
    """Have two players change places in the latest round. Two on one board change colours."""
    one, other = map(core.accounts.get_as_typed, (arguments.player, arguments.other))
    snapshot = core.tournaments.snapshot(arguments.name)
    loss = undo.what_is_lost(snapshot.latest_boards_of(one, other))
    ask_and_do(core, arguments, loss, lambda admin: admin.swap(arguments.name, snapshot.tournament.round, one, other))
    print_boards(core.tournaments.scored_snapshot(arguments.name))


def _pair(core: Core, arguments: argparse.Namespace) -> None:
    """Give a latecomer a game in the latest round, entering them if need be."""
    player = core.accounts.get_as_typed(arguments.player)
    opponent = core.accounts.get_as_typed(arguments.opponent) if arguments.opponent else None
    snapshot = core.tournaments.snapshot(arguments.name)
    question, number = undo.what_late_pairing_does(snapshot), snapshot.tournament.round
    ask_and_do(core, arguments, question, lambda admin: admin.pair_late(arguments.name, number, player, opponent))
    print_boards(core.tournaments.scored_snapshot(arguments.name))


def _replay(core: Core, arguments: argparse.Namespace) -> None:
    """Play a player's board of the latest round again, or bring it back online from a wooden board."""
    player, snapshot = core.accounts.get_as_typed(arguments.player), core.tournaments.snapshot(arguments.name)
    loss = undo.what_is_lost(snapshot.latest_boards_of(player))
    ask_and_do(core, arguments, loss, lambda admin: admin.replay(arguments.name, snapshot.tournament.round, player))
    core.tournaments.scored_snapshot(arguments.name)
    say(f"{player.name} has a new game.")


def _remove(core: Core, arguments: argparse.Namespace) -> None:
    """Take out an entrant who has no games."""
    player, snapshot = core.accounts.get_as_typed(arguments.player), core.tournaments.snapshot(arguments.name)
    has_points = snapshot.has_points(snapshot.entry_of(player).account_id)
    question = f"{player.name} will lose what their byes are worth." if has_points else ""
    ask_and_do(core, arguments, question, lambda admin: admin.remove(arguments.name, player))
    core.tournaments.scored_snapshot(arguments.name)
    say(f"Removed {player.name}.")


def _rounds(core: Core, arguments: argparse.Namespace) -> None:
    """Change the number of rounds, even after the last."""
    TournamentAdmin(core).set_length(arguments.name, arguments.count)
    say(f"{arguments.name} has {counted(arguments.count, 'round')}.")
    warn_of_length(core.tournaments.scored_snapshot(arguments.name))


def _reopen(core: Core, arguments: argparse.Namespace) -> None:
    """Go on with a tournament that was cancelled, or finished early."""
    TournamentAdmin(core).reopen(arguments.name)
    say(f"{arguments.name} is running again.")


ACTIONS: dict[str, Callable[[Core, argparse.Namespace], None]] = {
    "unpair": _unpair,
    "swap": _swap,
    "pair": _pair,
    "replay": _replay,
    "remove": _remove,
    "rounds": _rounds,
    "reopen": _reopen,
}
