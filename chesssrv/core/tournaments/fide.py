"""Pairings and tie-breaks by FIDE's rules, all of which are the gacrux library's."""

from contextlib import closing

from chesssrv.core.errors import BadTournament
from chesssrv.core.tournaments.sheet import Sheet
from chesssrv.core.tournaments.trf import to_trf
from chesssrv.workers.children import Child, ChildFailed

_NICENESS = 5

Pair = tuple[int, int]
"""Start numbers. Black's is 0, or one that nobody has, for a bye."""


class NoPairing(BadTournament):
    pass


def swiss_pairs(sheet: Sheet, absent: list[int]) -> list[Pair]:
    """The next round by the Dutch system. It takes a process, since it is slow and its imports are large."""
    try:
        with closing(Child("chesssrv.engines.swiss", niceness=_NICENESS)) as child:
            pairs = child.call("pair", to_trf(sheet), sheet.tournament.round + 1, absent)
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


def tie_breaks(sheet: Sheet) -> dict[int, tuple[int, float | None, float]]:
    """By start number: the place, Buchholz if it is a Swiss, and Sonneborn-Berger."""
    from gacrux.tiebreak import tiebreak
    from gacrux.trf2json import trf2json

    if not sheet.tournament.round:
        return {entry.number: (1, 0 if sheet.is_swiss else None, 0) for entry in sheet.entries}
    report = trf2json()
    report.parse_file(to_trf(sheet), 0)
    event, options = report.get_tournament(1), {"tiebreak": [], "check": False}
    ranked = tiebreak(event, sheet.tournament.round, options).compute_tiebreaks(event, options)["competitors"]
    scores = {one["cid"]: (one["rank"], [float(score or 0) for score in one["tiebreakScore"]]) for one in ranked}
    return {number: (place, of[1] if sheet.is_swiss else None, of[-2]) for number, (place, of) in scores.items()}
