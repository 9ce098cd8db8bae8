"""Places and tie-breaks by FIDE's rules."""

from chesssrv.core.tournaments.fide.trf import to_trf
from chesssrv.core.tournaments.snapshot import TournamentSnapshot


def tie_breaks(snapshot: TournamentSnapshot) -> dict[int, tuple[int, float | None, float]]:
    """By start number: the place, Buchholz if it is a Swiss, and Sonneborn-Berger."""
    from gacrux.tiebreak import tiebreak
    from gacrux.trf2json import trf2json

    if not snapshot.tournament.round:
        return {entry.number: (1, 0 if snapshot.is_swiss else None, 0) for entry in snapshot.entries}
    report = trf2json()
    report.parse_file(to_trf(snapshot), 0)
    event, options = report.get_tournament(1), {"tiebreak": [], "check": False}
    ranked = tiebreak(event, snapshot.tournament.round, options).compute_tiebreaks(event, options)["competitors"]
    scores = {one["cid"]: (one["rank"], [float(score or 0) for score in one["tiebreakScore"]]) for one in ranked}
    return {number: (place, of[1] if snapshot.is_swiss else None, of[-2]) for number, (place, of) in scores.items()}
