"""What the child process runs that pairs one round of a Swiss."""

from gacrux.gacruxexeptions import GacruxNoLegalPairing
from gacrux.pairingdutch import pairing_dutch
from gacrux.trf2json import trf2json


def pair(trf: str, round: int, absent: list[int]) -> list[tuple[int, int]]:
    """Return White's and Black's start numbers, by board, or nothing if no pairing is legal."""
    report = trf2json()
    report.parse_file(trf, 0)
    event = report.get_tournament(1)
    for player in event["competitors"]:
        player["present"] = player["cid"] not in absent
    try:
        brackets = pairing_dutch(event, round, {"experimental": [], "verbose": 0}).compute_pairing(False)
    except GacruxNoLegalPairing:
        return []
    boards = [board for bracket in brackets if bracket for board in bracket.get("pairs", ())]
    return [(board["w"], board["b"]) for board in sorted(boards, key=lambda board: board["board"])]
