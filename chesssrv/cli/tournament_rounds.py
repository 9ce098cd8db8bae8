"""The `tournament` actions for one that is played in rounds."""

import argparse
from collections.abc import Callable, Mapping

from chesssrv.cli import options
from chesssrv.cli.output import print_table, say
from chesssrv.core.admin.tournaments import TournamentAdmin
from chesssrv.core.core import Core
from chesssrv.core.tournaments.plan import Kind, Plan
from chesssrv.core.tournaments.report import TournamentReport
from chesssrv.errors import Failure
from chesssrv.formats import standings
from chesssrv.formats.findings import counted
from chesssrv.rules.clock import TimeControl
from chesssrv.settings import whole_number

# A word that starts with a dash would be taken for a flag.
_RESULTS = {"1-0": "1-0", "0-1": "0-1", "1/2-1/2": "1/2-1/2", "wooden": "wooden"}
_RESULTS |= {"white-absent": "-+", "black-absent": "+-", "both-absent": "--"}


def add_arguments(commands: Mapping[str, argparse.ArgumentParser]) -> None:
    create, positive = commands["create"], options.checked(whole_number(1))
    create.add_argument("--clock", metavar="TIME", help="3+2, 3d or untimed: for people, who play in rounds")
    create.add_argument("--rounds", type=positive, metavar="N", help="of a Swiss (default: enough to find a winner)")
    create.add_argument(
        "--pause",
        type=options.checked(whole_number(0)),
        metavar="SECONDS",
        help="start each round after the first by itself, this long after the last result",
    )
    create.add_argument("--casual", action="store_true", help="its games are not rated")
    for name in ("enter", "withdraw", "bye"):
        commands[name].add_argument("players", nargs="+", metavar="PLAYER")
    commands["bye"].add_argument("--round", type=positive, metavar="N", help="default: the next")
    commands["result"].add_argument("round", type=positive, metavar="ROUND")
    commands["result"].add_argument("player", metavar="PLAYER", help="either of the two")
    commands["result"].add_argument("result", choices=_RESULTS, help="White's score is first")


def create(core: Core, arguments: argparse.Namespace) -> None:
    if arguments.clock is None:
        raise Failure("a Swiss, --rounds, --pause and --casual are for people, and need a --clock such as 3+2")
    if arguments.openings or arguments.movetime:
        raise Failure("--openings and --movetime are for the arena, and do not go with --clock")
    time = None if arguments.clock == "untimed" else TimeControl.from_words(arguments.clock)
    plan = Plan(
        kind=Kind.ROUNDS,
        format=arguments.format,
        time=time,
        rounds=arguments.rounds,
        cycles=arguments.games or 1,
        pause_seconds=arguments.pause,
        wait_seconds=arguments.wait,
        is_rated=not arguments.casual,
    )
    TournamentAdmin(core).create(arguments.name, [core.accounts.get_as_typed(name) for name in arguments.players], plan)
    code = core.tournaments.get(arguments.name).join_code
    say(f"Created {arguments.name} with {counted(len(arguments.players), 'player')}. `tournament start` begins it.")
    say(f"Others can join at the web address /join/{code}")


def print_standings(report: TournamentReport) -> None:
    tournament = report.tournament
    progress = f"round {tournament.round} of {tournament.rounds or '?'}"
    say(f"{tournament.name}: {tournament.format}, {progress}, {tournament.status}")
    say()
    headings, *rows = (
        [cell if isinstance(cell, str) else f"{cell:g}" for cell in row] for row in standings.table(report)
    )
    print_table(headings, rows)


def _start(core: Core, arguments: argparse.Namespace) -> None:
    """Pair the next round, and start its games."""
    TournamentAdmin(core).start_round(arguments.name)
    snapshot = core.tournaments.snapshot(arguments.name)
    boards, players = snapshot.boards_of(snapshot.tournament.round), snapshot.by_account
    say(f"Round {snapshot.tournament.round} of {snapshot.tournament.rounds}")
    rows = ((at, players[one.white_id].name, players[one.black_id].name) for at, one in enumerate(boards, 1))
    print_table(("Board", "White", "Black"), rows)


def _enter(core: Core, arguments: argparse.Namespace) -> None:
    """Enter players, even late."""
    for player in [core.accounts.get_as_typed(name) for name in arguments.players]:
        TournamentAdmin(core).enter(arguments.name, player)
        say(f"Entered {player.name}.")


def _withdraw(core: Core, arguments: argparse.Namespace) -> None:
    """Pair players in no more rounds."""
    for player in [core.accounts.get_as_typed(name) for name in arguments.players]:
        TournamentAdmin(core).withdraw(arguments.name, player)
        say(f"Withdrew {player.name}.")


def _bye(core: Core, arguments: argparse.Namespace) -> None:
    """Let players sit out a round of a Swiss."""
    for player in [core.accounts.get_as_typed(name) for name in arguments.players]:
        TournamentAdmin(core).set_bye(arguments.name, player, arguments.round)
        say(f"{player.name} has a bye.")


def _result(core: Core, arguments: argparse.Namespace) -> None:
    """Give or correct a result, or move a game to a wooden board."""
    player, ruling = core.accounts.get_as_typed(arguments.player), _RESULTS[arguments.result]
    TournamentAdmin(core).set_result(arguments.name, arguments.round, player, ruling)
    core.tournaments.scored_snapshot(arguments.name)
    say(f"Stored {arguments.result}.")


def _finish(core: Core, arguments: argparse.Namespace) -> None:
    """Make the round that has just ended the last."""
    TournamentAdmin(core).finish(arguments.name)
    say(f"Ended {arguments.name}.")


ACTIONS: dict[str, Callable[[Core, argparse.Namespace], None]] = {
    "start": _start,
    "enter": _enter,
    "withdraw": _withdraw,
    "bye": _bye,
    "result": _result,
    "finish": _finish,
}
