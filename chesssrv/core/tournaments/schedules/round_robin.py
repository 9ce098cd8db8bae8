"""A round robin: everyone meets everyone, by Berger's tables."""

from chesssrv.core.tournaments.fide.pairing import berger_rounds
from chesssrv.core.tournaments.schedule import FixedSchedule, Pair
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.store.tournaments import Kind


class RoundRobin(FixedSchedule):
    name = "round-robin"
    title = "Round robin"
    kinds = (Kind.ARENA, Kind.ROUNDS, Kind.API)

    def cycle(self, players: int) -> list[list[Pair]]:
        return berger_rounds(players)

    def pair(self, snapshot: TournamentSnapshot, absent: list[int]) -> list[Pair]:
        rounds, paired = self.cycle(len(snapshot.entries)), snapshot.tournament.round
        if paired < len(rounds) and self._swaps_last_rounds(snapshot):
            rounds[-2], rounds[-1] = rounds[-1], rounds[-2]
            return rounds[paired]
        return super().pair(snapshot, absent)

    def trf_code(self, snapshot: TournamentSnapshot) -> str:
        if snapshot.tournament.cycles == 1:
            return "BERGER_ROUNDROBIN"
        return "FIDE_DOUBLEROUNDROBIN" if self._swaps_last_rounds(snapshot) else "BERGER_DOUBLEROUNDROBIN"

    def _swaps_last_rounds(self, snapshot: TournamentSnapshot) -> bool:
        """Whether the first cycle's last two rounds change places.

        In a double round robin they do, or someone would have one colour three times running. Once the first of the
        two has been paired, it decides: the tournament may have been made longer or shorter since.
        """
        rounds = self.cycle(max(2, len(snapshot.entries)))
        if len(rounds) < 2:
            return False
        boards = snapshot.boards_of(len(rounds) - 1)
        if not boards:
            return snapshot.tournament.cycles == 2
        met = {snapshot.by_account[boards[0].white_id].number, snapshot.by_account[boards[0].black_id].number}
        return any(set(pair) == met for pair in rounds[-1])
