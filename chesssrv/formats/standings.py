"""A tournament's standings as a table, for a terminal or a spreadsheet."""

from chesssrv.core.tournaments.registry import Report
from chesssrv.core.tournaments.sheet import Outing

Cell = str | float


def half_points(points: float) -> str:
    return f"{points:g}".replace("0.5", "½") if points < 1 else f"{points:g}".replace(".5", "½")


def outing_text(outing: Outing, rows: dict[str, int]) -> str:
    """As `12w1`: the opponent's row, the colour and the score, which is + or - for a forfeit."""
    if outing.opponent is None:
        return f"bye {half_points(outing.points)}" if outing.points else ""
    score = "" if outing.points is None else half_points(outing.points)
    if outing.is_forfeit:
        score = "+" if outing.points else "-"
    return f"{rows[outing.opponent.name]}{'w' if outing.color else 'b'}{score}"


def table(report: Report) -> list[list[Cell]]:
    """The headings, and a row for each player: by round if it is played in rounds, or else by opponent."""
    sheet, rows = report.sheet, {row.player: number for number, row in enumerate(report.standings, 1)}
    entries = {entry.name: entry for entry in sheet.entries} if sheet else {}
    has_buchholz = sheet is not None and sheet.is_swiss
    columns = [f"Round {number + 1}" for number in range(report.tournament.round)] if sheet else list(rows)
    tie_breaks = ["Buchholz"] * has_buchholz + ["SB"]
    lines: list[list[Cell]] = [["Row", "Place", "Player", "Points", *tie_breaks, "Won", "Drawn", "Lost", *columns]]
    for row in report.standings:
        line: list[Cell] = [rows[row.player], row.place, row.player, row.points]
        line += [entries[row.player].buchholz or 0] if has_buchholz else []
        line += [row.sonneborn_berger, row.won, row.drawn, row.lost]
        if sheet:
            line += [outing_text(outing, rows) for outing in sheet.outings[entries[row.player].account_id]]
        else:
            line += [report.crosstable[row.player].get(opponent, "") for opponent in rows]
        lines.append(line)
    return lines
