"""A match: two programs play pairs of games, one with each colour from the same opening."""

from chesssrv.core.tournaments.schedule import FixedSchedule, Pair
from chesssrv.store.tournaments import MATCH, Kind


class Match(FixedSchedule):
    name = MATCH
    title = "Match"
    kinds = (Kind.ARENA, Kind.API)

    def cycle(self, players: int) -> list[list[Pair]]:
        return [[(1, 2)]]
