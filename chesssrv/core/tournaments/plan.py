"""What is chosen when a tournament is created, and the checks on it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import Account
from chesssrv.core.tournaments.schedule import FixedSchedule, Schedule
from chesssrv.core.tournaments.schedules import SCHEDULES
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.core.tournaments.sprt import Sprt
from chesssrv.core.tournaments.start_positions import new_start_fen
from chesssrv.errors import BadTournament
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.variant import Variant
from chesssrv.store import tournaments as rows
from chesssrv.store.statements import Job
from chesssrv.store.tournaments import MATCH, Kind

__all__ = ["MATCH", "Kind", "Plan", "check", "check_players", "create", "most_cycles", "plan_of"]

_WHERE = {Kind.ARENA: "on the arena", Kind.ROUNDS: "in rounds", Kind.API: "with a book, or with games at once,"}


@dataclass(frozen=True, kw_only=True)
class Plan:
    kind: Kind
    format: str
    cycles: int = 1
    """How often each pair meets, in a format with fixed rounds."""
    wait_seconds: int = 120
    is_rated: bool = True
    variant: Variant = Variant.STANDARD
    time: TimeControl | None = None
    """In rounds and on the API."""

    # For programs:
    openings: Sequence[str] = ()
    sprt: Sprt | None = None
    movetime_ms: int | None = None
    """On the arena."""
    concurrency: int = 1
    """On the API, how many games one program has at once."""

    # In rounds:
    rounds: int | None = None
    """By default the format decides, at the start."""
    pause_seconds: int | None = None
    """Between rounds. By default an organiser starts each."""


def check(name: str, players: Sequence[Account], plan: Plan) -> None:
    _check_name(name, plan.kind)
    check_players(players)
    schedule = SCHEDULES.get(plan.format)
    if schedule is None or plan.kind not in schedule.kinds:
        formats = " or a ".join(one.name for one in SCHEDULES.values() if plan.kind in one.kinds)
        raise BadTournament(f"A tournament {_WHERE[plan.kind]} is a {formats}.")
    if plan.kind == Kind.ROUNDS:
        _check_rounds(len(players), plan, schedule)
    else:
        _check_programs(len(players), plan)


def most_cycles(players: int, plan: Plan) -> int:
    """Return how often each pair of programs can meet within the limit on a tournament's games."""
    games = sum(black is not None for pairs in _fixed_schedule(plan).cycle(players) for _, black in pairs)
    return limits.TOURNAMENT_GAMES // games


def create(name: str, players: Sequence[Account], plan: Plan) -> Job:
    """Return the job that stores a new tournament. One for programs has all its pairings from the start."""
    check(name, players, plan)
    account_ids = [player.id for player in players]
    if plan.kind != Kind.ROUNDS:
        entries, pairings, join_code = [], _all_pairings(account_ids, plan), None
    else:
        entries, pairings, join_code = account_ids, [], names.new_game_id()[:8]
    return rows.add(
        entries,
        pairings,
        name=name,
        kind=plan.kind,
        format=plan.format,
        cycles=plan.cycles,
        wait_seconds=plan.wait_seconds,
        is_rated=plan.is_rated,
        movetime_ms=plan.movetime_ms,
        time_control=str(plan.time) if plan.time else None,
        rounds=plan.rounds,
        is_length_chosen=plan.rounds is not None,
        pause_seconds=plan.pause_seconds,
        join_code=join_code,
        variant=plan.variant,
        concurrency=plan.concurrency,
        sprt_elo0=plan.sprt.elo0 if plan.sprt else None,
        sprt_elo1=plan.sprt.elo1 if plan.sprt else None,
    )


def plan_of(snapshot: TournamentSnapshot) -> Plan:
    """Return the plan for another tournament like this one."""
    tournament = snapshot.tournament
    return Plan(
        kind=Kind.ROUNDS,
        format=tournament.format,
        cycles=tournament.cycles,
        wait_seconds=tournament.wait_seconds,
        is_rated=bool(tournament.is_rated),
        variant=Variant(tournament.variant),
        time=snapshot.time,
        rounds=tournament.rounds if tournament.is_length_chosen else None,
        pause_seconds=tournament.pause_seconds,
    )


def check_players(players: Sequence[Account]) -> None:
    if len(set(players)) != len(players):
        raise BadTournament("A tournament needs two or more bots or players, each named once.")
    for player in players:
        if player.is_spectator:
            raise BadTournament(f"The account {player.name} is a spectator.")
        if player.is_disabled:
            raise BadTournament(f"The account {player.name} is disabled.")
        if player.is_guest:
            raise BadTournament(f"The account {player.name} is a guest.")


def _check_name(name: str, kind: Kind) -> None:
    names.check_label(name, "A tournament's name", BadTournament)
    if "/" in name or "\\" in name:
        suggestion = re.sub(r"[/\\]", "-", name)
        raise BadTournament(
            f"A tournament's name is part of a web address, so it cannot hold a slash. Try {suggestion}."
        )
    if name.endswith(".pgn") or not name.strip("."):
        raise BadTournament("A tournament's name is part of a web address, so it cannot end in .pgn or be dots.")
    if name != name.strip():
        raise BadTournament("A tournament's name cannot start or end with a space.")
    if kind == Kind.ARENA and " " in name:
        raise BadTournament("The name of a tournament on the arena cannot hold a space.")


def _check_programs(players: int, plan: Plan) -> None:
    is_match = plan.format == MATCH
    if is_match and players != 2:
        raise BadTournament("A match is between exactly two bots.")
    if players < 2:
        raise BadTournament("A tournament needs two or more bots, each named once.")
    if (is_match or plan.openings or plan.variant == Variant.CHESS960) and plan.cycles % 2:
        raise BadTournament("Each opening is played with both colours, so the number of games must be even.")
    if plan.cycles > most_cycles(players, plan):
        raise BadTournament(f"A tournament has at most {limits.TOURNAMENT_GAMES} games.")
    if plan.sprt is not None and not is_match:
        raise BadTournament("Only a match can be stopped by an SPRT.")
    if plan.kind == Kind.API and plan.time is None:
        raise BadTournament("Games between programs cannot be untimed, since one that hangs would hold up the rest.")
    if plan.kind == Kind.API and plan.wait_seconds < limits.FIRST_MOVE_SECONDS:
        raise BadTournament(
            f"Bots count on {limits.FIRST_MOVE_SECONDS} seconds for a first move, so wait at least that."
        )
    if plan.kind == Kind.ARENA and plan.variant != Variant.STANDARD:
        raise BadTournament("The arena protocol cannot play Chess960. With a clock, bots play it through the API.")
    if plan.kind == Kind.ARENA and plan.concurrency > 1:
        raise BadTournament(
            "On the arena a bot plays one game at a time. With a clock, it can play more through the API."
        )


def _fixed_schedule(plan: Plan) -> FixedSchedule:
    schedule = SCHEDULES[plan.format]
    assert isinstance(schedule, FixedSchedule), "bots are told their colours before other games have ended"
    return schedule


def _all_pairings(account_ids: list[int], plan: Plan) -> list[tuple[int, int, int, str]]:
    openings = plan.openings or [new_start_fen(plan.variant) for _ in range(0, plan.cycles, 2)]
    return list(_fixed_schedule(plan).all_games(account_ids, plan.cycles, openings))


def _check_rounds(players: int, plan: Plan, schedule: Schedule) -> None:
    if plan.rounds is not None and schedule.is_fixed:
        raise BadTournament(f"The number of players decides how many rounds a {schedule.title.lower()} has.")
    if not 1 <= plan.cycles <= (2 if schedule.is_fixed else 1):
        raise BadTournament("Two players meet once, or in a round robin once or twice.")
    if (plan.rounds or 0) > limits.TOURNAMENT_ROUNDS or players > limits.TOURNAMENT_PLAYERS:
        most = f"{limits.TOURNAMENT_ROUNDS} rounds and {limits.TOURNAMENT_PLAYERS} players"
        raise BadTournament(f"A tournament has at most {most}.")
