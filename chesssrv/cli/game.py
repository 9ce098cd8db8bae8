"""Abort, adjudicate or delete a game."""

import argparse

from chesssrv.cli import options
from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import say
from chesssrv.core.admin.command_queue import CommandQueue
from chesssrv.core.admin.games import GameAdmin
from chesssrv.core.core import Core
from chesssrv.rules.outcome import WINNERS
from chesssrv.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    commands = options.add_actions(parser, {"abort": _abort, "adjudicate": _adjudicate, "delete": _delete})
    for command in commands.values():
        command.add_argument("game", metavar="GAME", help="the game's ID")
    commands["adjudicate"].add_argument("result", choices=list(WINNERS))


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings) as core:
        arguments.action(core, arguments)
    return 0


def _abort(core: Core, arguments: argparse.Namespace) -> None:
    """End a game with no result, or withdraw one that has not started."""
    CommandQueue(core).run(GameAdmin(core).abort_game, arguments.game)
    say(f"Aborted {arguments.game}.")


def _adjudicate(core: Core, arguments: argparse.Namespace) -> None:
    """End a game in play with a result."""
    CommandQueue(core).run(GameAdmin(core).adjudicate_game, arguments.game, arguments.result)
    say(f"Ended {arguments.game} as {arguments.result}.")


def _delete(core: Core, arguments: argparse.Namespace) -> None:
    """Remove a game and its moves. Ratings stay as they are."""
    CommandQueue(core).run(GameAdmin(core).delete_game, arguments.game)
    say(f"Deleted {arguments.game}.")
