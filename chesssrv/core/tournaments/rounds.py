"""Starting a round, changing the length, and finishing. Each function returns its jobs, for `Tournaments.change`."""

from collections.abc import Callable
from dataclasses import replace

from anyascii import anyascii

from chesssrv import limits
from chesssrv.core.tournaments import entries, undo, wood
from chesssrv.core.tournaments.schedule import Pair
from chesssrv.core.tournaments.schedules import schedule_of
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.core.tournaments.start_positions import new_start_fen
from chesssrv.errors import BadTournament, NoPairing
from chesssrv.store import rounds as rows
from chesssrv.store import tournaments as tournament_rows
from chesssrv.store.rounds import ByeRow
from chesssrv.store.statements import Job

RatingOf = Callable[[int], int | None]
"""Gives an account's rating, or None if it has played no rated game."""


class TooManyByes(BadTournament):
    """The next round cannot be paired from those who play in it, but might be if fewer sat it out."""


def start_round(snapshot: TournamentSnapshot, number: int, rating_of: RatingOf) -> list[Job]:
    """Pair the next round. Giving its number keeps a second press of a button from starting another."""
    last = snapshot.tournament.round
    if number <= last:
        raise BadTournament(f"Round {number} has been started already.")
    if number > last + 1:
        raise BadTournament(f"Round {number} is not the next.")
    _require_all_results(snapshot)
    if not snapshot.has_round_left:
        raise BadTournament(f"Round {last} was the last.")
    if last:
        return _pair(snapshot)
    snapshot = _seeded(snapshot, rating_of)
    seeds = [
        rows.change_entry(snapshot.tournament.id, entry.account_id, number=entry.number, rating=entry.rating)
        for entry in snapshot.entries
    ]
    return (
        seeds + entries.fit_byes(snapshot, schedule_of(snapshot.tournament).planned_rounds(snapshot)) + _pair(snapshot)
    )


def finish(snapshot: TournamentSnapshot) -> list[Job]:
    """Make the round that has ended the last. A tournament with no round is cancelled."""
    _require_all_results(snapshot)
    tournament = snapshot.tournament
    return [tournament_rows.end(tournament.id, "finished" if tournament.round else "cancelled")]


def set_length(snapshot: TournamentSnapshot, rounds: int) -> list[Job]:
    """Set the number of rounds. A finished tournament that now has one left goes on."""
    tournament, schedule = snapshot.tournament, schedule_of(snapshot.tournament)
    if not max(1, tournament.round) <= rounds <= limits.TOURNAMENT_ROUNDS:
        raise BadTournament(f"It can have from {max(1, tournament.round)} to {limits.TOURNAMENT_ROUNDS} rounds.")
    jobs = entries.fit_byes(snapshot, rounds)
    if rounds > tournament.round or tournament.status == "cancelled":
        jobs += undo.keep_running(snapshot)
    if not schedule.is_fixed:
        return [*jobs, rows.change(tournament.id, rounds=rounds, is_length_chosen=True)]
    cycle = schedule.count_rounds(max(2, len(snapshot.entries)))
    if rounds not in (cycle, 2 * cycle):
        raise BadTournament(
            f"The number of rounds is {cycle} for all to meet once, or {2 * cycle} for twice. It can also finish early."
        )
    # Until the start, the number of players may yet change.
    return [*jobs, rows.change(tournament.id, cycles=rounds // cycle, rounds=rounds if tournament.round else None)]


def length_warning(snapshot: TournamentSnapshot) -> str:
    """Say so if the players who are still in may run out of pairings before the last round. Otherwise it is empty."""
    tournament, players = snapshot.tournament, sum(not entry.is_out for entry in snapshot.entries)
    if tournament.status != "running" or not snapshot.has_round_left or tournament.rounds is None or players < 2:
        return ""
    safe = schedule_of(tournament).safe_rounds(players)
    if safe is None or tournament.rounds <= safe:
        return ""
    return (
        f"{tournament.rounds} rounds may be too many: a Swiss of {players} players can run out of pairings in round "
        f"{max(safe, tournament.round) + 1}."
    )


def _pair(snapshot: TournamentSnapshot) -> list[Job]:
    tournament, schedule = snapshot.tournament, schedule_of(snapshot.tournament)
    number = tournament.round + 1
    account_ids = {entry.number: entry.account_id for entry in snapshot.entries}
    jobs = []
    boards: list[tuple[int, int, bool]] = []
    for white, black in _next_pairs(snapshot):
        if black is None:
            jobs.append(rows.add_bye(tournament.id, ByeRow(account_ids[white], number, schedule.bye_points)))
            continue
        pair = (account_ids[white], account_ids[black])
        # The board of one who has withdrawn is forfeited, and must not wait for a result.
        is_forfeit = any(snapshot.by_account[one].is_out for one in pair)
        boards.append((*pair, wood.is_marked(snapshot, len(boards) + 1, *pair) and not is_forfeit))
    jobs.append(rows.add_boards(tournament.id, number, boards, new_start_fen(tournament.variant)))
    jobs.append(rows.change(tournament.id, round=number, rounds=tournament.rounds, is_held=False))
    return jobs


def _next_pairs(snapshot: TournamentSnapshot) -> list[Pair]:
    try:
        return _pair_those_expected(snapshot)
    except NoPairing:
        if not snapshot.has_byes_in_next_round:
            raise
    number = snapshot.tournament.round + 1
    # This raises `NoPairing` again if the byes are not to blame.
    _pair_those_expected(replace(snapshot, byes=[bye for bye in snapshot.byes if bye.round != number]))
    raise TooManyByes(
        f"Too many players sit out round {number} for it to be paired. "
        "Take a bye back, enter someone, or finish the tournament."
    )


def _pair_those_expected(snapshot: TournamentSnapshot) -> list[Pair]:
    expected = {entry.number for entry in snapshot.expected_in_next_round()}
    if len(expected) < 2:
        raise NoPairing("A round needs two or more players.")
    absent = [entry.number for entry in snapshot.entries if entry.number not in expected]
    return schedule_of(snapshot.tournament).pair(snapshot, absent)


def _seeded(snapshot: TournamentSnapshot, rating_of: RatingOf) -> TournamentSnapshot:
    """Return it with start numbers by rating and then name, and with its number of rounds settled."""
    rated = [entry._replace(rating=rating_of(entry.account_id)) for entry in snapshot.entries]
    rated.sort(key=lambda entry: (-(entry.rating or 0), anyascii(entry.name).casefold()))
    tournament = snapshot.tournament
    rounds = schedule_of(tournament).planned_rounds(snapshot)
    if rounds > limits.TOURNAMENT_ROUNDS:
        raise BadTournament(f"That tournament would have {rounds} rounds; the most is {limits.TOURNAMENT_ROUNDS}.")
    numbered = [entry._replace(number=number) for number, entry in enumerate(rated, 1)]
    return replace(snapshot, tournament=tournament._replace(rounds=rounds), entries=numbered)


def _require_all_results(snapshot: TournamentSnapshot) -> None:
    if not snapshot.is_between_rounds:
        raise BadTournament(f"Round {snapshot.tournament.round} still has games without a result.")
