"""Create and follow tournaments, for people or for arena bots."""

import argparse
from pathlib import Path

import gevent

from chesssrv import limits
from chesssrv.cli import options, tournament_rounds, tournament_undo
from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import clear_terminal, print_findings, print_table, say, warn
from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.tournaments import TournamentAdmin
from chesssrv.core.core import Core
from chesssrv.core.tournaments.plan import Kind, Plan
from chesssrv.core.tournaments.report import TournamentReport
from chesssrv.core.tournaments.schedules import SCHEDULES
from chesssrv.core.tournaments.tournaments import TournamentRow
from chesssrv.errors import Failure
from chesssrv.formats.findings import Findings, counted
from chesssrv.formats.openings import read_openings
from chesssrv.formats.text import TextReader
from chesssrv.protocols.arena_codec import NAME, NAME_RULE
from chesssrv.settings import Settings, whole_number

_POLL_SECONDS = 0.5
_BAR_WIDTH = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = {"create": _create, "list": _list, "show": _show, "cancel": _cancel}
    commands = options.add_actions(parser, {**actions, **tournament_rounds.ACTIONS, **tournament_undo.ACTIONS})
    for name in commands.keys() - {"list"}:
        commands[name].add_argument("name", metavar="NAME")
    commands["show"].add_argument("--follow", action="store_true", help="keep it current until the tournament ends")
    create, positive = commands["create"], options.checked(whole_number(1))
    create.add_argument(
        "players", nargs="*", metavar="PLAYER", help="accounts; in a gauntlet the first meets all others"
    )
    create.add_argument("--format", choices=list(SCHEDULES), default="round-robin", help="default: round-robin")
    create.add_argument(
        "--games", type=positive, metavar="N", help="for each pairing (default: 2 for each opening, or 1)"
    )
    create.add_argument("--movetime", type=positive, metavar="MS", help="on the arena (default: 1000)")
    create.add_argument("--openings", type=Path, metavar="FILE", help="start positions, in a PGN or EPD file")
    create.add_argument(
        "--wait", type=positive, default=120, metavar="SECONDS", help="before an absentee forfeits (default: 120)"
    )
    options.add_encoding_flag(create)
    tournament_rounds.add_arguments(commands)
    tournament_undo.add_arguments(commands)


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings) as core:
        arguments.action(core, arguments)
    return 0


def _create(core: Core, arguments: argparse.Namespace) -> None:
    """Make a tournament: with --clock for people, and otherwise for bots, whose games begin as they log in."""
    has_flags_for_rounds = any(
        (arguments.clock, arguments.rounds, arguments.casual, arguments.class_name, arguments.pause is not None)
    )
    if has_flags_for_rounds or Kind.ARENA not in SCHEDULES[arguments.format].kinds:
        tournament_rounds.create(core, arguments)
        return
    openings = _openings(core, arguments) if arguments.openings else []
    plan = Plan(
        kind=Kind.ARENA,
        format=arguments.format,
        cycles=arguments.games or 2 * max(1, len(openings)),
        movetime_ms=arguments.movetime or 1000,
        wait_seconds=arguments.wait,
        openings=openings,
    )
    TournamentAdmin(core).create(arguments.name, [_bot(core, name) for name in arguments.players], plan)
    say(f"Created {arguments.name} with {counted(core.tournaments.report(arguments.name).total, 'game')}.")
    warn("note: this is for bots on the arena protocol; a tournament for people needs --clock")


def _list(core: Core, arguments: argparse.Namespace) -> None:
    """List tournaments, newest first."""
    rows = (
        (one.name, one.format, one.status, f"{decided}/{total}", _time_text(one), one.created_at)
        for one, decided, total in core.tournaments.overview()
    )
    print_table(("Name", "Format", "Status", "Games", "Move time", "Created (UTC)"), rows)


def _show(core: Core, arguments: argparse.Namespace) -> None:
    """Print the standings and the crosstable."""
    shown = None
    if core.tournaments.get(arguments.name).has_rounds:
        core.tournaments.scored_snapshot(arguments.name)
    while (report := core.tournaments.report(arguments.name)).tournament.status == "running" and arguments.follow:
        if report.decided != shown:
            shown = report.decided
            if clear_terminal():
                _print_report(report)
            else:
                say(_progress_line(report))
        gevent.sleep(_POLL_SECONDS)
    if shown is not None:
        clear_terminal()
    _print_report(report)


def _cancel(core: Core, arguments: argparse.Namespace) -> None:
    """Start no more games. Those in play finish, and count."""
    TournamentAdmin(core).cancel(arguments.name)
    say(f"Cancelled {arguments.name}.")


def _bot(core: Core, name: str) -> Account:
    account = core.accounts.find(name)
    if account is None:
        raise Failure(f"there is no account named {name}; create it with `user add`")
    if not NAME.fullmatch(name):
        raise Failure(f"{name} could never log in: {NAME_RULE}. A tournament for people needs --clock")
    return account


def _openings(core: Core, arguments: argparse.Namespace) -> list[str]:
    findings = Findings()
    reader = TextReader(findings, core.settings.max_import_mib * limits.MIB, arguments.encoding)
    # Each opening makes at least two games, so one more than half the limit is enough to be refused for.
    most = (arguments.games or limits.TOURNAMENT_GAMES + 2) // 2
    openings = read_openings(reader, arguments.openings, max(1, most))
    print_findings(findings)
    if findings.problems:
        raise Failure(f"no tournament was created, because of {counted(len(findings.problems), 'problem')}")
    return openings


def _progress_line(report: TournamentReport) -> str:
    bar = ("#" * (_BAR_WIDTH * report.decided // max(1, report.total))).ljust(_BAR_WIDTH, ".")
    return f"[{bar}] {report.decided} of {counted(report.total, 'game')}"


def _time_text(tournament: TournamentRow) -> str:
    return (tournament.time_control or "untimed") if tournament.has_rounds else f"{tournament.movetime_ms} ms"


def _print_report(report: TournamentReport) -> None:
    if report.snapshot is not None:
        tournament_rounds.print_standings(report)
        return
    tournament, players = report.tournament, [row.player for row in report.standings]
    say(f"{tournament.name}: {tournament.format}, {tournament.movetime_ms} ms a move, {tournament.status}")
    say(_progress_line(report))
    say()
    rows = []
    for row in report.standings:
        totals = [f"{row.points:g}", f"{row.sonneborn_berger:g}", row.played, row.won, row.drawn, row.lost]
        scores = [report.score_text(row.player, opponent) for opponent in players]
        rows.append([row.place, row.player, *totals, *scores])
    print_table(("#", "Bot", "Points", "SB", "Played", "Won", "Drawn", "Lost", *players), rows)
    if report.match is not None:
        say()
        say(f"{players[0]} against {players[1]}: {report.match}")
    elif estimates := [(row.player, found.span) for row in report.standings if (found := report.estimate(row))]:
        say()
        print_table(("Bot", "Elo against its opponents (95% interval)"), estimates)
