"""A gauntlet: the first player meets each of the others, with alternating colours."""

from chesssrv.core.tournaments.schedule import FixedSchedule, Pair
from chesssrv.store.tournaments import Kind


class Gauntlet(FixedSchedule):
    name = "gauntlet"
    title = "Gauntlet"
    kinds = (Kind.ARENA, Kind.API)

    def cycle(self, players: int) -> list[list[Pair]]:
        return [[(1, other) if other % 2 == 0 else (other, 1)] for other in range(2, players + 1)]
