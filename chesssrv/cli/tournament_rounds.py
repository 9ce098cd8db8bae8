"""The `tournament` actions for one that is played in rounds."""

import argparse
from collections.abc import Callable, Mapping
from functools import partial

from chesssrv.cli import options
from chesssrv.cli.output import print_table, say, warn
from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.command_queue import CommandQueue
from chesssrv.core.admin.tournaments import Action, TournamentAdmin, TournamentTrial
from chesssrv.core.core import Core
from chesssrv.core.tournaments.plan import Kind, Plan, plan_of
from chesssrv.core.tournaments.report import TournamentReport
from chesssrv.core.tournaments.rounds import length_warning
from chesssrv.core.tournaments.rulings import WOODEN
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import Failure
from chesssrv.formats import standings
from chesssrv.formats.findings import counted
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.variant import Variant
from chesssrv.settings import whole_number

# A word that starts with a dash would be taken for a flag.
_RESULTS = {"1-0": "1-0", "0-1": "0-1", "1/2-1/2": "1/2-1/2", "wooden": "wooden"}
_RESULTS |= {"white-absent": "-+", "black-absent": "+-", "both-absent": "--"}


def add_arguments(commands: Mapping[str, argparse.ArgumentParser]) -> None:
    create, positive = commands["create"], options.checked(whole_number(1))
    create.add_argument(
        "--clock", metavar="TIME", help="3+2 in minutes and seconds added, 10s+0.1 in seconds, 3d or untimed"
    )
    create.add_argument("--rounds", type=positive, metavar="N", help="of a Swiss (default: enough to find a winner)")
    create.add_argument(
        "--pause",
        type=options.checked(whole_number(0)),
        metavar="SECONDS",
        help="start each round after the first by itself, this long after the last result",
    )
    create.add_argument("--casual", action="store_true", help="its games are not rated")
    create.add_argument("--class", dest="class_name", metavar="NAME", help="enter this class too")
    commands["copy"].add_argument("new_name", metavar="NEW_NAME")
    for name in ("start", "result", "withdraw", "finish", "cancel"):
        options.add_yes_flag(commands[name])
    for name in ("enter", "withdraw", "bye"):
        commands[name].add_argument("players", nargs="+", metavar="PLAYER")
    commands["bye"].add_argument("--round", type=positive, metavar="N", help="default: the next")
    commands["wooden"].add_argument("players", nargs="*", metavar="PLAYER")
    commands["wooden"].add_argument(
        "--board", dest="boards", type=positive, action="append", default=[], metavar="N", help="may be repeated"
    )
    commands["wooden"].add_argument("--off", action="store_true", help="have them play online again")
    commands["result"].add_argument("round", type=positive, metavar="ROUND")
    commands["result"].add_argument("player", metavar="PLAYER", help="either of the two")
    commands["result"].add_argument("result", choices=_RESULTS, help="White's score is first")


def create(core: Core, arguments: argparse.Namespace) -> None:
    if arguments.clock is None:
        raise Failure("a Swiss, --rounds, --pause, --casual and --class need a --clock such as 3+2")
    plan = Plan(
        kind=Kind.ROUNDS,
        format=arguments.format,
        variant=Variant(arguments.variant),
        time=read_clock(arguments),
        rounds=arguments.rounds,
        cycles=arguments.games or 1,
        pause_seconds=arguments.pause,
        wait_seconds=arguments.wait,
        is_rated=not arguments.casual,
    )
    players = [core.accounts.get_as_typed(name) for name in arguments.players]
    if arguments.class_name is not None:
        players += [one for one in core.classes.players(arguments.class_name) if one not in players]
    _create_and_tell(core, arguments.name, players, plan)


def read_clock(arguments: argparse.Namespace) -> TimeControl | None:
    if arguments.movetime:
        raise Failure("move times are for the arena, so --movetime does not go with --clock")
    return None if arguments.clock == "untimed" else TimeControl.from_words(arguments.clock)


def ask_and_do(core: Core, arguments: argparse.Namespace, question: str, action: Action) -> None:
    """Ask first, unless the question is empty or the action would be refused."""
    if question and options.would_ask(arguments):
        action(TournamentTrial(core))
        options.ask_first(arguments, f"{question} Go ahead?")
    action(TournamentAdmin(core))


def warn_of_length(snapshot: TournamentSnapshot) -> None:
    if warning := length_warning(snapshot):
        warn(f"note: {warning}")


def _print_back_rank(snapshot: TournamentSnapshot) -> None:
    if snapshot.chess960_back_rank:
        say(f"Chess960, with White's pieces from a1 to h1: {snapshot.chess960_back_rank}")


def print_boards(snapshot: TournamentSnapshot) -> None:
    tournament, players = snapshot.tournament, snapshot.by_account
    say(f"Round {tournament.round} of {tournament.rounds}")
    _print_back_rank(snapshot)
    boards = list(enumerate(snapshot.boards_of(tournament.round), 1))
    print_table(
        ("Board", "White", "Black"),
        ((at, players[one.white_id].name, players[one.black_id].name) for at, one in boards),
    )
    if wooden := [str(at) for at, one in boards if one.is_wooden]:
        warn(f"note: these boards are wooden: {', '.join(wooden)}")
    for bye in snapshot.byes:
        if bye.round == tournament.round:
            warn(f"note: {players[bye.account_id].name} has a bye, worth {standings.half_points(bye.points)}")


def print_standings(report: TournamentReport) -> None:
    tournament = report.tournament
    progress = f"round {tournament.round} of {tournament.rounds or '?'}"
    say(f"{tournament.name}: {tournament.format}, {progress}, {tournament.status}")
    if report.snapshot:
        _print_back_rank(report.snapshot)
    say()
    headings, *rows = (
        [cell if isinstance(cell, str) else f"{cell:g}" for cell in row] for row in standings.table(report)
    )
    print_table(headings, rows)


def _create_and_tell(core: Core, name: str, players: list[Account], plan: Plan) -> None:
    TournamentAdmin(core).create(name, players, plan)
    say(f"Created {name} with {counted(len(players), 'player')}. `tournament start` begins it.")
    say(f"Others can join at the web address /join/{core.tournaments.get(name).join_code}")
    warn_of_length(core.tournaments.snapshot(name))


def _copy(core: Core, arguments: argparse.Namespace) -> None:
    """Make a new tournament with the settings of an earlier one, and those of its players who were still in."""
    snapshot = core.tournaments.snapshot(arguments.name)
    players = [core.accounts.get(entry.name) for entry in snapshot.entries if not entry.is_out]
    _create_and_tell(core, arguments.new_name, players, plan_of(snapshot))


def _absent(core: Core, arguments: argparse.Namespace) -> None:
    """List those who are to play online in the next round, and have no page or program open."""
    for name in CommandQueue(core).run(TournamentAdmin(core).absent_players, arguments.name):
        say(name)


def _start(core: Core, arguments: argparse.Namespace) -> None:
    """Pair the next round, and start its games."""
    admin = TournamentAdmin(core)
    if options.would_ask(arguments) and (absent := CommandQueue(core).run(admin.absent_players, arguments.name)):
        options.ask_first(arguments, f"Not here: {', '.join(absent)}. Start the round?")
    admin.start_round(arguments.name)
    snapshot = core.tournaments.snapshot(arguments.name)
    print_boards(snapshot)
    warn_of_length(snapshot)


def _enter(core: Core, arguments: argparse.Namespace) -> None:
    """Enter players, even late."""
    for player in [core.accounts.get_as_typed(name) for name in arguments.players]:
        TournamentAdmin(core).enter(arguments.name, player)
        say(f"Entered {player.name}.")


def _withdraw(core: Core, arguments: argparse.Namespace) -> None:
    """Pair players in no more rounds."""
    for player in [core.accounts.get_as_typed(name) for name in arguments.players]:
        action = partial(TournamentAdmin.withdraw, name=arguments.name, player=player)
        ask_and_do(core, arguments, f"{player.name} will be paired in no more rounds.", action)
        say(f"Withdrew {player.name}.")


def _bye(core: Core, arguments: argparse.Namespace) -> None:
    """Let players sit out a round of a Swiss."""
    for player in [core.accounts.get_as_typed(name) for name in arguments.players]:
        TournamentAdmin(core).set_bye(arguments.name, player, arguments.round)
        say(f"{player.name} has a bye.")


def _wooden(core: Core, arguments: argparse.Namespace) -> None:
    """Put players, or boards by number, on wood in the rounds to come. No online game is started for them."""
    admin, name = TournamentAdmin(core), arguments.name
    players = [core.accounts.get_as_typed(one) for one in arguments.players]
    if boards := set(arguments.boards):
        marked = core.tournaments.snapshot(name).wooden_numbers
        admin.set_wooden_boards(name, marked - boards if arguments.off else marked | boards)
    for player in players:
        admin.set_wooden_player(name, player, is_wooden=not arguments.off)
    snapshot = core.tournaments.snapshot(name)
    say(f"Players on wood: {', '.join(entry.name for entry in snapshot.entries if entry.is_wooden) or 'none'}")
    say(f"Wooden boards: {', '.join(map(str, sorted(snapshot.wooden_numbers))) or 'none'}")


def _result(core: Core, arguments: argparse.Namespace) -> None:
    """Give or correct a result, or move a game to a wooden board."""
    player, ruling = core.accounts.get_as_typed(arguments.player), _RESULTS[arguments.result]
    snapshot = core.tournaments.snapshot(arguments.name)
    board = snapshot.board_of(player, arguments.round)
    question = "Its result will no longer count." if ruling == WOODEN and board.is_decided else ""
    if board.is_in_play:
        question = "That game is in play, and this ends it."
    ask_and_do(
        core, arguments, question, lambda admin: admin.set_result(arguments.name, arguments.round, player, ruling)
    )
    core.tournaments.scored_snapshot(arguments.name)
    say(f"Stored {arguments.result}.")


def _finish(core: Core, arguments: argparse.Namespace) -> None:
    """Make the round that has just ended the last."""
    question = f"{arguments.name} will end with the rounds that have been played."
    ask_and_do(core, arguments, question, lambda admin: admin.finish(arguments.name))
    say(f"Ended {arguments.name}.")


ACTIONS: dict[str, Callable[[Core, argparse.Namespace], None]] = {
    "copy": _copy,
    "absent": _absent,
    "start": _start,
    "enter": _enter,
    "withdraw": _withdraw,
    "bye": _bye,
    "wooden": _wooden,
    "result": _result,
    "finish": _finish,
}
