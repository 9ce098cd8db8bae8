"""Create and follow tournaments, for people or for bots."""

import argparse

import gevent

from chesssrv.cli import options, tournament_bots, tournament_rounds, tournament_undo
from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import clear_terminal, print_table, say
from chesssrv.core.core import Core
from chesssrv.core.tournaments.match_report import MatchReport
from chesssrv.core.tournaments.pair_scores import PAIR_POINTS
from chesssrv.core.tournaments.plan import MATCH, Kind
from chesssrv.core.tournaments.report import TournamentReport
from chesssrv.core.tournaments.schedules import SCHEDULES
from chesssrv.core.tournaments.tournaments import TournamentRow
from chesssrv.errors import Failure
from chesssrv.formats.findings import counted
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.variant import Variant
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
    create.add_argument(
        "--wait",
        type=positive,
        default=120,
        metavar="SECONDS",
        help="for a first move, or on the arena an absent bot (default: 120)",
    )
    create.add_argument(
        "--variant", choices=[one.value for one in Variant], default="standard", help="default: standard"
    )
    tournament_bots.add_arguments(create)
    tournament_rounds.add_arguments(commands)
    tournament_undo.add_arguments(commands)


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings) as core:
        arguments.action(core, arguments)
    return 0


def _create(core: Core, arguments: argparse.Namespace) -> None:
    """Make a tournament: in rounds for people, or for bots, whose games begin by themselves."""
    if (kind := _kind(arguments)) == Kind.ROUNDS:
        tournament_rounds.create(core, arguments)
    else:
        tournament_bots.create(core, arguments, kind)


def _kind(arguments: argparse.Namespace) -> Kind:
    kinds = SCHEDULES[arguments.format].kinds
    if arguments.clock is None:
        needs_clock = any((arguments.rounds, arguments.casual, arguments.class_name, arguments.pause is not None))
        return Kind.ROUNDS if needs_clock or Kind.ARENA not in kinds else Kind.ARENA
    if arguments.format == MATCH or arguments.openings or arguments.concurrency or arguments.sprt:
        return Kind.API
    if Kind.ROUNDS in kinds:
        return Kind.ROUNDS
    if arguments.variant == Variant.CHESS960:
        return Kind.API
    raise Failure(
        f"a tournament in rounds is a swiss or a round-robin; for a {arguments.format} of bots on the API, "
        "add --openings or --concurrency"
    )


def _list(core: Core, arguments: argparse.Namespace) -> None:
    """List tournaments, newest first."""
    rows = (
        (one.name, one.format, one.status, f"{decided}/{total}", _time_text(one), one.created_at)
        for one, decided, total in core.tournaments.overview()
    )
    print_table(("Name", "Format", "Status", "Games", "Move time", "Created (UTC)"), rows)


def _show(core: Core, arguments: argparse.Namespace) -> None:
    """Print the standings and the crosstable."""
    seen, decided = None, None
    if core.tournaments.get(arguments.name).has_rounds:
        core.tournaments.scored_snapshot(arguments.name)
    while arguments.follow and (tournament := core.tournaments.get(arguments.name)).status == "running":
        # A long match's report takes a while, and its engines may be on this machine, so it waits for a change.
        if tournament != seen:
            seen, report = tournament, core.tournaments.report(arguments.name)
            if clear_terminal():
                _print_report(report)
            elif report.decided != decided:
                decided = report.decided
                say(_progress_line(report))
        gevent.sleep(_POLL_SECONDS)
    if seen is not None:
        clear_terminal()
    tournament = core.tournaments.get(arguments.name)
    # Counted before the report is read, so that no game which ends in between is missed.
    is_over = tournament.status != "running" and not tournament.has_rounds
    in_play = core.tournaments.count_games_in_play(tournament.id) if is_over else 0
    _print_report(core.tournaments.report(arguments.name))
    if in_play:
        say(f"Still in play: {counted(in_play, 'game')}. The standings and Elo figures can change.")


def _cancel(core: Core, arguments: argparse.Namespace) -> None:
    """Start no more games. Those in play finish, and count."""
    question = f"{arguments.name} will be cancelled."
    tournament_rounds.ask_and_do(core, arguments, question, lambda admin: admin.cancel(arguments.name))
    say(f"Cancelled {arguments.name}.")


def _progress_line(report: TournamentReport) -> str:
    bar = ("#" * (_BAR_WIDTH * report.decided // max(1, report.total))).ljust(_BAR_WIDTH, ".")
    return f"[{bar}] {report.decided} of {counted(report.total, 'game')}"


def _time_text(tournament: TournamentRow) -> str:
    if tournament.kind == Kind.API:
        # In seconds, as the other rows are, and with the unit, since `--clock` would read minutes.
        seconds, plus, increment = str(tournament.time_control).partition("+")
        return f"{seconds}s{plus}{increment}"
    return f"{tournament.movetime_ms} ms" if tournament.kind == Kind.ARENA else tournament.time_control or "untimed"


def _terms_text(tournament: TournamentRow) -> str:
    if tournament.time_control is None:
        return f"{tournament.movetime_ms} ms a move"
    clock = TimeControl.parse(tournament.time_control).in_words()
    return f"{clock}, Chess960" if tournament.variant == Variant.CHESS960 else clock


def _print_report(report: TournamentReport) -> None:
    if report.snapshot is not None:
        tournament_rounds.print_standings(report)
        return
    tournament, players = report.tournament, [row.player for row in report.standings]
    say(f"{tournament.name}: {tournament.format}, {_terms_text(tournament)}, {tournament.status}")
    say(_progress_line(report))
    say()
    rows = []
    for row in report.standings:
        totals = [f"{row.points:g}", f"{row.sonneborn_berger:.12g}", row.played, row.won, row.drawn, row.lost]
        scores = [report.score_text(row.player, opponent) for opponent in players]
        rows.append([row.place, row.player, *totals, *scores])
    print_table(("#", "Bot", "Points", "SB", "Played", "Won", "Drawn", "Lost", *players), rows)
    if report.pairs is not None:
        _print_match(report.pairs)
    elif report.match is not None:
        say()
        say(f"{players[0]} against {players[1]}: {report.match}")
    elif estimates := [(row.player, found.span) for row in report.standings if (found := report.estimate(row))]:
        say()
        print_table(("Bot", "Elo against its opponents (95% interval)"), estimates)


def _print_match(match: MatchReport) -> None:
    scores = match.scores
    say()
    say(f"{match.player} against {match.opponent}, over {counted(scores.pairs, 'pair')} of games:")
    print_table(("Points", *(f"{points:g}" for points in PAIR_POINTS)), [("Pairs", *scores.counts)])
    for name, estimate in (("Elo", scores.elo), ("Normalised Elo", scores.normalised_elo)):
        say(f"{name} {estimate} (95%)" if estimate else f"{name} is {match.why_unknown}")
    if match.sprt is not None:
        say(f"{match.sprt}: {match.llr_text}")
        say(f"{match.verdict_text}.")
