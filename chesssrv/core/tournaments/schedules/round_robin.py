"""A round robin: everyone meets everyone, by Berger's tables."""

from chesssrv.core.tournaments.fide.pairing import berger_rounds
from chesssrv.core.tournaments.schedule import FixedSchedule, Pair
from chesssrv.store.tournaments import Kind


class RoundRobin(FixedSchedule):
    name = "round-robin"
    title = "Round robin"
    kinds = (Kind.ARENA, Kind.ROUNDS)

    def cycle(self, players: int) -> list[list[Pair]]:
        return berger_rounds(players)

    def trf_code(self, cycles: int) -> str:
        return "BERGER_DOUBLEROUNDROBIN" if cycles == 2 else "BERGER_ROUNDROBIN"
