"""The interface of a tournament format. It says who meets whom, and knows nothing of how they are seated."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.store.tournaments import Kind

Pair = tuple[int, int | None]
"""White's and Black's start numbers, counted from 1. A player whose opponent is None has a bye."""


class Schedule(ABC):
    name: str
    """As `--format` and the database have it."""
    title: str
    kinds: tuple[Kind, ...]
    """The ways in which its players can be seated."""
    is_fixed = False
    """Whether the entries settle all rounds at the start. If not, players may come late or sit a round out."""
    bye_points = 0.0
    """What the player who is left over scores."""
    tie_breaks: tuple[str, ...] = ("SB", "DE")
    """FIDE's codes for them, in order."""

    @abstractmethod
    def count_rounds(self, players: int) -> int:
        """Return the number of rounds in one cycle, unless the organiser chooses another."""

    @abstractmethod
    def pair(self, snapshot: TournamentSnapshot, absent: list[int]) -> list[Pair]:
        """Return the pairs of the next round, by board. `absent` has the start numbers that will not play in it."""

    def planned_rounds(self, snapshot: TournamentSnapshot) -> int:
        """Return the tournament's number of rounds, or the number that it would have if it began now."""
        tournament = snapshot.tournament
        return tournament.rounds or self.count_rounds(max(2, len(snapshot.entries))) * tournament.cycles

    def safe_rounds(self, players: int) -> int | None:
        """Return how many rounds can be played with no risk of running out of opponents, or None if all can."""
        return None

    def trf_code(self, snapshot: TournamentSnapshot) -> str:
        """Return the name of this format in a TRF file."""
        return "CUSTOM_ROUNDROBIN"


class FixedSchedule(Schedule):
    """A format whose rounds do not depend on results. A subclass need only list one cycle of them."""

    is_fixed = True

    @abstractmethod
    def cycle(self, players: int) -> list[list[Pair]]:
        """Return the rounds in which each pair that is to meet does so once."""

    def count_rounds(self, players: int) -> int:
        return len(self.cycle(players))

    def pair(self, snapshot: TournamentSnapshot, absent: list[int]) -> list[Pair]:
        """Absent players are paired like any others, and forfeit."""
        rounds = self.cycle(len(snapshot.entries))
        cycle, turn = divmod(snapshot.tournament.round, len(rounds))
        return _for_cycle(rounds[turn], cycle)

    def all_games(
        self, account_ids: Sequence[int], cycles: int, openings: Sequence[str]
    ) -> Iterator[tuple[int, int, int, str]]:
        """Yield each game's round, White, Black and start position. An opening serves two cycles, for both colours."""
        rounds = self.cycle(len(account_ids))
        for cycle in range(cycles):
            opening = openings[cycle // 2 % len(openings)]
            for number, pairs in enumerate(rounds, cycle * len(rounds) + 1):
                for white, black in _for_cycle(pairs, cycle):
                    if black is not None:
                        yield number, account_ids[white - 1], account_ids[black - 1], opening


def _for_cycle(pairs: list[Pair], cycle: int) -> list[Pair]:
    """Swap the colours in every second cycle."""
    if cycle % 2 == 0:
        return pairs
    return [(white, None) if black is None else (black, white) for white, black in pairs]
