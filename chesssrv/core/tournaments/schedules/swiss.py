"""A Swiss: each round pairs players with like scores, by FIDE's Dutch system."""

import math

from chesssrv.core.tournaments.fide.pairing import dutch_pairs
from chesssrv.core.tournaments.fide.trf import to_trf
from chesssrv.core.tournaments.schedule import Pair, Schedule
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.store.tournaments import Kind

_FEWEST_ROUNDS = 3


class Swiss(Schedule):
    name = "swiss"
    title = "Swiss"
    kinds = (Kind.ROUNDS,)
    bye_points = 1.0
    tie_breaks = ("BH", "SB", "DE")

    def count_rounds(self, players: int) -> int:
        """Return enough rounds to find a winner, but no more than it takes for all to meet."""
        all_meet = players if players % 2 else players - 1
        return min(all_meet, max(_FEWEST_ROUNDS, math.ceil(math.log2(players))))

    def safe_rounds(self, players: int) -> int:
        """Pairing fails at the earliest when those yet to meet form two odd groups. The bye counts as a player."""
        boards = math.ceil(players / 2)
        return boards if boards % 2 else boards + 1

    def pair(self, snapshot: TournamentSnapshot, absent: list[int]) -> list[Pair]:
        return dutch_pairs(to_trf(snapshot, self), snapshot.tournament.round + 1, absent)

    def trf_code(self, snapshot: TournamentSnapshot) -> str:
        return "FIDE_DUTCH"
