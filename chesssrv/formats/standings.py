"""A tournament's standings as a table, for a terminal or a spreadsheet."""

import chess

from chesssrv.core.tournaments.report import TournamentReport
from chesssrv.core.tournaments.schedules import schedule_of
from chesssrv.core.tournaments.snapshot import PlayerRound

Cell = str | float
FIRST_HEADINGS = ("Row", "Place", "Player", "Points")


def half_points(points: float) -> str:
    """Write points as chess players do: 0, ½, 1, 1½."""
    whole = int(points)
    return str(whole) if points == whole else f"{whole or ''}½"


def player_round_text(player_round: PlayerRound, rows: dict[str, int]) -> str:
    """Write a round as `12w1`: the opponent's row, the colour and the score, which is + or - for a forfeit."""
    if player_round.opponent is None:
        return f"bye {half_points(player_round.points)}" if player_round.points else ""
    score = "" if player_round.points is None else half_points(player_round.points)
    if player_round.is_forfeit:
        score = "+" if player_round.points else "-"
    return f"{rows[player_round.opponent.name]}{'w' if player_round.color == chess.WHITE else 'b'}{score}"


def table(report: TournamentReport, *, with_real_names: bool = False) -> list[list[Cell]]:
    """Return the headings and a row for each player, with a column for each round, or on the arena each opponent."""
    snapshot, rows = report.snapshot, {row.player: number for number, row in enumerate(report.standings, 1)}
    entries = {entry.name: entry for entry in snapshot.entries} if snapshot else {}
    has_buchholz = "BH" in schedule_of(report.tournament).tie_breaks
    columns = [f"Round {number + 1}" for number in range(report.tournament.round)] if snapshot else list(rows)
    if snapshot and with_real_names:
        columns.append("Real name")
    tie_breaks = ["Buchholz", "SB"] if has_buchholz else ["SB"]
    lines: list[list[Cell]] = [[*FIRST_HEADINGS, *tie_breaks, "Won", "Drawn", "Lost", *columns]]
    for row in report.standings:
        line: list[Cell] = [rows[row.player], row.place, row.player, row.points]
        if has_buchholz:
            line.append(entries[row.player].buchholz or 0)
        line += [row.sonneborn_berger, row.won, row.drawn, row.lost]
        if snapshot:
            line += [
                player_round_text(player_round, rows)
                for player_round in snapshot.player_rounds[entries[row.player].account_id]
            ]
        else:
            line += [report.crosstable[row.player].get(opponent, "") for opponent in rows]
        if snapshot and with_real_names:
            line.append(entries[row.player].real_name)
        lines.append(line)
    return lines
