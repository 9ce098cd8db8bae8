"""Swiss pairings by the Dutch system, and round robins by Berger's tables."""

from contextlib import closing

from chesssrv.core.tournaments.fide.trf import to_trf
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import BadTournament
from chesssrv.workers.children import Child, ChildFailed

_NICENESS = 5

Pair = tuple[int, int]
"""Start numbers. Black's is 0, or one that nobody has, for a bye."""


class NoPairing(BadTournament):
    pass


def swiss_pairs(snapshot: TournamentSnapshot, absent: list[int]) -> list[Pair]:
    """The next round by the Dutch system. It takes a process, since it is slow and its imports are large."""
    try:
        with closing(Child("chesssrv.core.tournaments.fide.dutch_child", niceness=_NICENESS)) as child:
            pairs = child.call("pair", to_trf(snapshot), snapshot.tournament.round + 1, absent)
    except ChildFailed as failure:
        raise BadTournament(f"The round could not be paired: {failure}.") from None
    if not pairs:
        raise NoPairing("No round can be paired without repeating a game or breaking the rules on colours.")
    return [(white, black) for white, black in pairs]


def berger_pairs(players: int, number: int) -> list[Pair]:
    from gacrux.berger import bergertables

    table = bergertables(players)["pairing"]
    cycle, turn = divmod(number - 1, len(table))
    pairs = [(board["white"], board["black"]) for board in table[turn + 1].values()]
    return [(black, white) for white, black in pairs] if cycle % 2 else pairs
