"""What is chosen when a tournament is created, and the checks on it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import chess

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import Account
from chesssrv.core.tournaments.schedule import FixedSchedule, Schedule
from chesssrv.core.tournaments.schedules import SCHEDULES
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import BadTournament
from chesssrv.rules.clock import TimeControl
from chesssrv.store import tournaments as rows
from chesssrv.store.statements import Job
from chesssrv.store.tournaments import Kind

__all__ = ["Kind", "Plan", "check_players", "create", "plan_of"]


@dataclass(frozen=True, kw_only=True)
class Plan:
    kind: Kind
    format: str
    cycles: int = 1
    """How often each pair meets, in a format with fixed rounds."""
    wait_seconds: int = 120
    is_rated: bool = True

    # On the arena:
    movetime_ms: int | None = None
    openings: Sequence[str] = ()

    # In rounds:
    time: TimeControl | None = None
    rounds: int | None = None
    """By default the format decides, at the start."""
    pause_seconds: int | None = None
    """Between rounds. By default an organiser starts each."""


def create(name: str, players: Sequence[Account], plan: Plan) -> Job:
    """Return the job that stores a new tournament. The arena's has all its pairings from the start."""
    _check_name(name, plan.kind)
    check_players(players)
    schedule = SCHEDULES.get(plan.format)
    if schedule is None or plan.kind not in schedule.kinds:
        formats = " or a ".join(one.name for one in SCHEDULES.values() if plan.kind in one.kinds)
        raise BadTournament(
            f"A tournament {'on the arena' if plan.kind == Kind.ARENA else 'with a clock'} is a {formats}."
        )
    account_ids = [player.id for player in players]
    if plan.kind == Kind.ARENA:
        entries, pairings, join_code = [], _arena_pairings(account_ids, plan, schedule), None
    else:
        _check_rounds(len(players), plan, schedule)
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


def _arena_pairings(account_ids: list[int], plan: Plan, schedule: Schedule) -> list[tuple[int, int, int, str]]:
    assert isinstance(schedule, FixedSchedule), "bots are told their colours before other games have ended"
    if len(account_ids) < 2:
        raise BadTournament("A tournament needs two or more bots, each named once.")
    if plan.openings and plan.cycles % 2:
        raise BadTournament("Each opening is played with both colours, so the number of games must be even.")
    games = schedule.all_games(account_ids, plan.cycles, plan.openings or [chess.STARTING_FEN])
    pairings = list(islice(games, limits.TOURNAMENT_GAMES + 1))
    if len(pairings) > limits.TOURNAMENT_GAMES:
        raise BadTournament(f"A tournament has at most {limits.TOURNAMENT_GAMES} games.")
    return pairings


def _check_rounds(players: int, plan: Plan, schedule: Schedule) -> None:
    if plan.rounds is not None and schedule.is_fixed:
        raise BadTournament(f"The number of players decides how many rounds a {schedule.title.lower()} has.")
    if not 1 <= plan.cycles <= (2 if schedule.is_fixed else 1):
        raise BadTournament("Two players meet once, or in a round robin once or twice.")
    if (plan.rounds or 0) > limits.TOURNAMENT_ROUNDS or players > limits.TOURNAMENT_PLAYERS:
        most = f"{limits.TOURNAMENT_ROUNDS} rounds and {limits.TOURNAMENT_PLAYERS} players"
        raise BadTournament(f"A tournament has at most {most}.")
