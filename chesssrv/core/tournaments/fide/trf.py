"""FIDE's Tournament Report File (TRF), for downloads and for handing a tournament to the pairing library."""

import chess
from anyascii import anyascii

from chesssrv.core.tournaments.schedule import Schedule
from chesssrv.core.tournaments.snapshot import PlayerRound, TournamentSnapshot

_PLAYED = {1: "1", 0.5: "=", 0: "0", None: " "}
_BYES = {1: "U", 0.5: "H", 0: "Z", None: "Z"}
_NAME_WIDTH = 33


def to_trf(snapshot: TournamentSnapshot, schedule: Schedule) -> str:
    """Return the file's text. It is ASCII, since some programs count its columns in bytes and some in characters."""
    tournament, rounds = snapshot.tournament, schedule.planned_rounds(snapshot)
    lines = [
        f"012 {anyascii(tournament.name)}",
        f"042 {tournament.created_at[:10].replace('-', '/')}",
        f"062 {len(snapshot.entries)}",
        f"092 Individual: {'Round Robin' if schedule.is_fixed else 'Swiss-System'}",
        f"122 {tournament.time_control or 'Untimed'}",
        f"142 {rounds}",
        "152 W",
        f"192 {schedule.trf_code(snapshot)}",
        f"212 PTS,{','.join(schedule.tie_breaks)}",
        # Programs that predate line 142 take the number of rounds from here.
        f"XXR {rounds}",
    ]
    for entry in snapshot.entries:
        player_rounds = snapshot.player_rounds[entry.account_id]
        points = sum(player_round.points or 0 for player_round in player_rounds)
        who = f"001 {entry.number:4}      {anyascii(entry.name):{_NAME_WIDTH}.{_NAME_WIDTH}} {entry.rating or '':>4}"
        lines.append(f"{who:80}{points:4.1f} {entry.place or 0:4}{''.join(map(_cell, player_rounds))}")
    return "".join(f"{line}\r\n" for line in lines)


def _cell(player_round: PlayerRound) -> str:
    if player_round.opponent is None:
        return f"  0000 - {_BYES[player_round.points]}"
    result = _PLAYED[player_round.points]
    if player_round.is_forfeit:
        result = "+" if player_round.points else "-"
    return f"  {player_round.opponent.number:4} {'w' if player_round.color == chess.WHITE else 'b'} {result}"
