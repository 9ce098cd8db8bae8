"""Who plays whom, in which order, with which colour and opening."""

from collections.abc import Callable, Iterator, Sequence

Round = list[tuple[int, int]]


def round_robin(players: Sequence[int]) -> list[Round]:
    """Everyone meets everyone, by the circle method. Nobody's colours are out of balance by more than one."""
    circle: list[int | None] = [*players, None] if len(players) % 2 else [*players]
    pivot = circle.pop()
    size = len(circle)
    rounds = []
    for turn in range(size):
        pairs = [(circle[turn], pivot) if turn % 2 == 0 else (pivot, circle[turn])]
        for reach in range(1, size // 2 + 1):
            ahead, behind = circle[(turn + reach) % size], circle[(turn - reach) % size]
            pairs.append((ahead, behind) if reach % 2 else (behind, ahead))
        rounds.append([(white, black) for white, black in pairs if white is not None and black is not None])
    return rounds


def gauntlet(players: Sequence[int]) -> list[Round]:
    """The first player meets each of the others."""
    runner, *others = players
    return [[(other, runner) if turn % 2 else (runner, other)] for turn, other in enumerate(others)]


FORMATS: dict[str, Callable[[Sequence[int]], list[Round]]] = {"round-robin": round_robin, "gauntlet": gauntlet}


def pairings(rounds: list[Round], games: int, openings: Sequence[str]) -> Iterator[tuple[int, int, int, str]]:
    """Round number, White, Black and start position. Each opening serves two cycles, one for each colour."""
    for cycle in range(games):
        opening = openings[cycle // 2 % len(openings)]
        for number, pairs in enumerate(rounds, cycle * len(rounds) + 1):
            for first, second in pairs:
                yield (number, second, first, opening) if cycle % 2 else (number, first, second, opening)
