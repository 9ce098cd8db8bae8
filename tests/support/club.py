"""A tournament for people, as its organiser and FIDE's checker see it."""

import io
import subprocess
import sys

import openpyxl

from tests.support.tools import eventually

BOARDS = "SELECT game, white, black FROM tournament_games WHERE round = ? AND status = 'playing' ORDER BY pairing"


def await_boards(host, number, count):
    return eventually(lambda: len(boards := host.sql(BOARDS, number)) == count and boards)


def checker_accepts(path, kind, *flags):
    command = [sys.executable, "-m", f"gacrux.{kind}checker", "--input-file", path, "--check", "-dT", *flags]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    assert "Check: " in output, output
    return "Check: True" in output


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def create(server, players, *flags, clock="3+2"):
    """Make the tournament `cup`, and start its first round."""
    server.add_accounts(*players)
    server.ok("tournament", "create", "cup", *players, "--clock", clock, *flags)
    server.ok("tournament", "start", "cup")


def rule_all(server, number, choose=lambda: "1-0"):
    for (white,) in server.sql("SELECT white FROM tournament_games WHERE round = ? AND status <> 'finished'", number):
        server.ok("tournament", "result", "cup", number, white, choose())


def await_end(server):
    eventually(lambda: server.sql("SELECT status, scored = changes FROM tournaments") == [("finished", 1)])


def organiser(host, name="boss"):
    browser = host.web(name)
    host.ok("user", "promote", name)
    return browser


def assert_report_agrees_with_views(server, name="cup"):
    report = server.core.tournaments.report(name)
    standings = server.sql("SELECT * FROM tournament_standings WHERE tournament = ? ORDER BY place, player", name)
    assert [(name, *row) for row in report.standings] == standings
    scores = server.sql("SELECT player, opponent, points FROM tournament_scores WHERE tournament = ? AND played", name)
    assert {(one, other, points) for one, row in report.crosstable.items() for other, points in row.items()} == set(
        scores
    )
