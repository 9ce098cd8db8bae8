"""Swiss pairings by the Dutch system, and round robins by Berger's tables."""

from contextlib import closing

from chesssrv.core.tournaments.schedule import Pair
from chesssrv.errors import BadTournament, NoPairing
from chesssrv.workers.children import Child, ChildFailed

_NICENESS = 5


def dutch_pairs(trf: str, number: int, absent: list[int]) -> list[Pair]:
    """Pair a round, or raise `NoPairing`. A child process does it, since it is slow and its imports are large."""
    try:
        with closing(Child("chesssrv.core.tournaments.fide.dutch_child", niceness=_NICENESS)) as child:
            pairs = child.call("pair", trf, number, absent)
    except ChildFailed as failure:
        raise BadTournament(f"The round could not be paired: {failure}.") from None
    if not pairs:
        raise NoPairing("No round can be paired without repeating a game or breaking the rules on colours.")
    # gacrux pairs the player who is left over with number 0.
    return [(white, black) if white and black else (white or black, None) for white, black in pairs]


def berger_rounds(players: int) -> list[list[Pair]]:
    from gacrux.berger import bergertables

    def pair_of(white: int, black: int) -> Pair:
        # For an odd number of players the table has one more, and whoever meets that one rests.
        return (white, black) if max(white, black) <= players else (min(white, black), None)

    table = bergertables(players)["pairing"]
    return [[pair_of(board["white"], board["black"]) for board in boards.values()] for boards in table.values()]
