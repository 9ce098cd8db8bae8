"""Places and tie-breaks by FIDE's rules."""

from typing import NamedTuple

from chesssrv.core.tournaments.fide.trf import to_trf
from chesssrv.core.tournaments.schedule import Schedule
from chesssrv.core.tournaments.snapshot import TournamentSnapshot


class Rank(NamedTuple):
    place: int
    buchholz: float | None
    sonneborn_berger: float


def ranks(snapshot: TournamentSnapshot, schedule: Schedule) -> dict[int, Rank]:
    """Return each player's place and tie-breaks, by start number."""
    from gacrux.tiebreak import tiebreak
    from gacrux.trf2json import trf2json

    def rank_of(place: int, scores: list[float | None]) -> Rank:
        by_code = {code: float(score or 0) for code, score in zip(codes, scores, strict=True)}
        return Rank(place, by_code.get("BH"), by_code.get("SB", 0))

    codes = ("PTS", *schedule.tie_breaks)
    if not snapshot.tournament.round:
        return {entry.number: rank_of(1, [0] * len(codes)) for entry in snapshot.entries}
    report = trf2json()
    report.parse_file(to_trf(snapshot, schedule), 0)
    event, options = report.get_tournament(1), {"tiebreak": [], "check": False}
    ranked = tiebreak(event, snapshot.tournament.round, options).compute_tiebreaks(event, options)["competitors"]
    by_fide = {player["cid"]: rank_of(player["rank"], player["tiebreakScore"]) for player in ranked}
    return by_fide if snapshot.is_between_rounds else _in_mid_round(snapshot, by_fide)


def _in_mid_round(snapshot: TournamentSnapshot, by_fide: dict[int, Rank]) -> dict[int, Rank]:
    """Among equal points, put those who still play first. By Buchholz, the winner's point would lift the loser."""
    keys = {}
    for entry in snapshot.entries:
        points = [one.points for one in snapshot.player_rounds[entry.account_id]]
        keys[entry.number] = (-sum(filter(None, points)), None not in points, by_fide[entry.number].place)
    order = sorted(keys.values())
    return {number: rank._replace(place=order.index(keys[number]) + 1) for number, rank in by_fide.items()}
