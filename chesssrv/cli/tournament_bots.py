"""Creating a tournament for bots: on the arena with a move time, or through the Lichess API with a clock."""

import argparse
import re
from dataclasses import replace
from pathlib import Path

import chess

from chesssrv import limits
from chesssrv.cli import options
from chesssrv.cli.output import print_findings, say, warn
from chesssrv.cli.tournament_rounds import read_clock
from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.tournaments import TournamentAdmin
from chesssrv.core.core import Core
from chesssrv.core.tournaments.plan import MATCH, Kind, Plan, check, most_cycles
from chesssrv.core.tournaments.sprt import Sprt
from chesssrv.errors import Failure
from chesssrv.formats.findings import Findings, counted
from chesssrv.formats.openings import has_more_openings, read_openings
from chesssrv.formats.text import TextReader
from chesssrv.protocols.arena_codec import NAME, NAME_RULE
from chesssrv.rules.variant import Variant
from chesssrv.settings import whole_number

_GAMES_FOR_AN_SPRT = 20_000


def add_arguments(create: argparse.ArgumentParser) -> None:
    positive = options.checked(whole_number(1))
    create.add_argument("--movetime", type=positive, metavar="MS", help="on the arena (default: 1000)")
    create.add_argument("--openings", type=Path, metavar="FILE", help="start positions for bots, in a PGN or EPD file")
    options.add_encoding_flag(create)
    create.add_argument(
        "--concurrency",
        type=options.checked(whole_number(1, limits.GAMES_AT_ONCE)),
        metavar="N",
        help="games at once for each bot on the API (default: 1)",
    )
    create.add_argument(
        "--sprt",
        type=options.checked(_two_numbers),
        metavar="ELO0,ELO1",
        help=f"stop a match once either normalised Elo is accepted (--games then defaults to {_GAMES_FOR_AN_SPRT})",
    )
    # argparse would take `-3,1` for a flag, and has no public way to say what a negative number looks like.
    create._negative_number_matcher = re.compile(r"-\.?\d")


def create(core: Core, arguments: argparse.Namespace, kind: Kind) -> None:
    if arguments.rounds or arguments.class_name or arguments.pause is not None:
        raise Failure("--rounds, --pause and --class are for rounds, and bots' games begin by themselves")
    time = read_clock(arguments) if kind == Kind.API else None
    sprt = Sprt(*arguments.sprt) if arguments.sprt else None
    games = arguments.games or (_GAMES_FOR_AN_SPRT if sprt else None)
    plan = Plan(
        kind=kind,
        format=arguments.format,
        cycles=games or 2,
        wait_seconds=arguments.wait,
        is_rated=not arguments.casual,
        variant=Variant(arguments.variant),
        time=time,
        # A stand-in for the book, which takes a while to read, until all else has been checked.
        openings=[chess.STARTING_FEN] if arguments.openings else [],
        sprt=sprt,
        movetime_ms=(arguments.movetime or 1000) if kind == Kind.ARENA else None,
        concurrency=arguments.concurrency or 1,
    )
    find = _arena_bot if kind == Kind.ARENA else _api_bot
    players = [find(core, name) for name in arguments.players]
    if arguments.openings:
        check(arguments.name, players, plan)
        openings = _openings(core, arguments, games, most_cycles(len(players), plan) // 2)
        plan = replace(plan, openings=openings, cycles=games or 2 * len(openings))
    TournamentAdmin(core).create(arguments.name, players, plan)
    total = counted(core.tournaments.report(arguments.name).total, "game")
    say(f"Created {arguments.name} with {'up to ' if sprt else ''}{total}.")
    _print_notes(plan, arguments.clock)


def _print_notes(plan: Plan, typed_clock: str | None) -> None:
    if plan.kind == Kind.ARENA:
        warn("note: this is for bots on the arena protocol; a tournament for people needs --clock")
    else:
        warn("note: this is for bots on the Lichess API; games begin by themselves while both are there")
    # Other match runners read a bare number as seconds.
    is_in_minutes = typed_clock is not None and "s" not in typed_clock.lower().partition("+")[0]
    if is_in_minutes and plan.time and not plan.time.per_move and plan.time.seconds >= 60:
        minutes = f"{plan.time.seconds / 60:g}"
        warn(f"note: this clock is in minutes; for {minutes} seconds write {minutes}s+{plan.time.increment:g}")
    positions = max(1, len(plan.openings))
    is_drawn = plan.variant == Variant.CHESS960 and not plan.openings
    if plan.format == MATCH and not is_drawn and plan.cycles > 2 * positions:
        warn(
            f"note: the openings repeat after {counted(positions, 'pair')}; "
            "if the bots then repeat their games, the margins are too narrow"
        )


def _two_numbers(text: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise ValueError("expected two numbers with a comma between them, such as 0,5 or -1.75,0.25") from None
    return first, second


def _api_bot(core: Core, name: str) -> Account:
    account = core.accounts.get_as_typed(name)
    if not account.is_bot:
        warn(f"note: {account.name} is not a bot account, which lichess-bot and `chesssrv bot --api` need")
    return account


def _arena_bot(core: Core, name: str) -> Account:
    account = core.accounts.find(name)
    if account is None:
        raise Failure(f"there is no account named {name}; create it with `user add`")
    if not NAME.fullmatch(name):
        raise Failure(f"{name} could never log in: {NAME_RULE}. A tournament for people needs --clock")
    return account


def _openings(core: Core, arguments: argparse.Namespace, games: int | None, most: int) -> list[str]:
    """Read as much of the book as `games` need. The tournament has room for `most` openings, with both colours."""
    findings = Findings()
    reader = TextReader(findings, core.settings.max_import_mib * limits.MIB, arguments.encoding)
    if games is None and has_more_openings(reader, arguments.openings, most):
        raise Failure(
            f"playing all of {arguments.openings} would take more than the {limits.TOURNAMENT_GAMES} games that a "
            f"tournament can have; to play its first openings, add --games with an even number up to {2 * most}"
        )
    openings = read_openings(reader, arguments.openings, games // 2 if games else most, Variant(arguments.variant))
    print_findings(findings)
    if findings.problems:
        raise Failure(f"no tournament was created, because of {counted(len(findings.problems), 'problem')}")
    return openings
