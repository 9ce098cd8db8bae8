"""Works out a tournament's next round, as the jobs that store it."""

import math
from collections.abc import Callable
from dataclasses import replace

import chess
from anyascii import anyascii

from chesssrv import limits
from chesssrv.core.tournaments.fide import pairing
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import BadTournament
from chesssrv.store import rounds as rows
from chesssrv.store.rounds import ByeRow
from chesssrv.store.statements import Job

_FEWEST_SWISS_ROUNDS = 3


def next_round(snapshot: TournamentSnapshot, rating_of: Callable[[int], int | None]) -> list[Job]:
    key, number, jobs = snapshot.tournament.id, snapshot.tournament.round + 1, []
    if number == 1:
        snapshot = _seeded(snapshot, rating_of)
        jobs = [
            rows.change_entry(key, one.account_id, number=one.number, rating=one.rating) for one in snapshot.entries
        ]
    excused = {bye.account_id for bye in snapshot.byes if bye.round == number}
    absent = [entry.number for entry in snapshot.entries if entry.is_out or entry.account_id in excused]
    if len(snapshot.entries) - len(absent) < 2:
        raise pairing.NoPairing("A round needs two or more players.")
    pairs = (
        pairing.swiss_pairs(snapshot, absent)
        if snapshot.is_swiss
        else pairing.berger_pairs(len(snapshot.entries), number)
    )
    ids = {entry.number: entry.account_id for entry in snapshot.entries}
    boards = []
    for pair in pairs:
        present = [ids[one] for one in pair if one in ids]
        if len(present) == 2:
            boards.append((present[0], present[1]))
        else:
            jobs.append(rows.add_bye(key, ByeRow(present[0], number, int(snapshot.is_swiss))))
    return [
        *jobs,
        rows.add_boards(key, number, boards, chess.STARTING_FEN),
        rows.change(key, round=number, rounds=snapshot.tournament.rounds),
    ]


def _seeded(snapshot: TournamentSnapshot, rating_of: Callable[[int], int | None]) -> TournamentSnapshot:
    """With start numbers by rating and then name, and the number of rounds settled."""
    rated = [entry._replace(rating=rating_of(entry.account_id)) for entry in snapshot.entries]
    rated.sort(key=lambda entry: (-(entry.rating or 0), anyascii(entry.name).casefold()))
    tournament, players = snapshot.tournament, max(2, len(rated))
    all_play_all = players - 1 + players % 2
    if snapshot.is_swiss:
        rounds = tournament.rounds or min(all_play_all, max(_FEWEST_SWISS_ROUNDS, math.ceil(math.log2(players))))
    elif (rounds := all_play_all * tournament.cycles) > limits.TOURNAMENT_ROUNDS:
        raise BadTournament(f"That round robin would have {rounds} rounds; the most is {limits.TOURNAMENT_ROUNDS}.")
    entries = [entry._replace(number=number) for number, entry in enumerate(rated, 1)]
    return replace(snapshot, tournament=tournament._replace(rounds=rounds), entries=entries)
