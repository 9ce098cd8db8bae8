import io
import subprocess

import chess.pgn
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chesssrv.formats.findings import Findings
from chesssrv.formats.openings import read_openings
from chesssrv.formats.pgn.reader import read_games
from chesssrv.formats.text import TextReader
from tests.support import games
from tests.support.seats import arena_game, correspondence_game, invite, play
from tests.support.tools import FIXTURES, program, sample

ANNOTATED = (FIXTURES / "annotated.pgn").read_text()
MAIN_LINES = [("f2f3 e7e5 g2g4 d8h4", "0-1"), ("a2a1n e1g1", "1/2-1/2"), ("e2e4 d7d5 e4e5 f7f5 e5f6", "*")]


def read(tmp_path, content):
    path, findings = tmp_path / "in.pgn", Findings()
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return list(read_games(TextReader(findings, 10**6), path)), findings.problems


def main_lines(parsed):
    return [(" ".join(move.uci() for move in game.board.move_stack), game.outcome.result) for game in parsed]


def export(database, tmp_path, *flags):
    database.ok("export", tmp_path / "out.pgn", *flags)
    stream = io.StringIO((tmp_path / "out.pgn").read_text())
    exported = list(iter(lambda: chess.pgn.read_game(stream), None))
    assert [game.errors for game in exported] == [[]] * len(exported)
    return exported


def pgn_extract_complaints(path):
    return subprocess.run([program("pgn-extract"), "-r", "-s", "--quiet", path], capture_output=True, text=True).stderr


@pytest.mark.parametrize(
    "saved",
    [
        ANNOTATED,
        ANNOTATED.encode("utf-8-sig"),
        ANNOTATED.encode("cp1252"),
        ANNOTATED.encode("utf-16"),
        ANNOTATED.replace("\n", "\r\n"),
        ANNOTATED.replace("\n\n", "\n"),
        ANNOTATED.replace("\n", "\n\n\n"),
        ANNOTATED.replace("]\n[", "] ["),
        ANNOTATED.replace("O-O", "0-0").replace("exf6", "exf6 e.p. +-").replace("1/2-1/2", "½-½").replace(". ", "."),
        ANNOTATED.removesuffix("*\n"),
        ANNOTATED.replace("%clk ", "%clk\xa0").replace(". ", ".\xa0"),
    ],
    ids=range(11),
)
def test_main_lines_are_read_however_the_file_was_saved(tmp_path, saved):
    parsed, problems = read(tmp_path, saved)
    assert (main_lines(parsed), problems) == (MAIN_LINES, [])
    assert (parsed[0].tags["White"], parsed[0].tags["Event"]) == ("Müller, A", 'Café "open"')
    assert parsed[0].clocks == [298_500, None, None, None]


@pytest.mark.parametrize(
    ("text", "report"),
    [
        ("Dear club,\nhere are the games.", ":1: before game 1: this is not PGN: 'Dear'"),
        ('[White "a"]\n[Black "b"]\n\n1. e4 e5\n2. Sf3 *', ":5: game 1 (a - b): 'Sf3', White's move 2, is not a move"),
        ("1. e4 e5 *\n1. e4 e5\n2. Ke3 Nc6 *", ":3: game 2: 'Ke3', White's move 2, is illegal"),
        ("1. e4 e5 then White resigned 0-1", ":1: game 1: 'then'"),
        ("1. e4 -- 2. d4 *", "is a null move"),
        ("1. Nf3 a6 2. d4 a5 3. Nd2 *", "is ambiguous"),
        ("1. e4 e5\n\n1. d4 d5", ":3: game 1: move number 1 stands where 2 is due"),
        ('1. e4 { oops e5\n[Event "next"]\n1. d4 { fine } *', ":1: game 1: a comment opened with { is never closed"),
        ("1. e4 ( 1. d4 e5 1-0", "a variation opened with ( is never closed"),
        ("1. e4 ) e5 *", "closes no variation"),
        ('[Result "1-0"]\n1. e4 0-1', "the Result tag says '1-0', but the moves end with 0-1"),
        ('[Result "1-0"]\n1. e4 e5', "may be cut short"),
        ("[White a]\n1. e4 *", ":1: game 1: a tag is written"),
        ('[FEN "8/8/8/8/8/8/8/K7 w - - 0 1"]\n*', "the position is impossible (missing king)"),
        ('[Variant "Atomic"]\n1. e4 *', "only standard chess"),
        (b"1. e4 { \x81 } *", ":1: neither UTF-8 nor Windows-1252"),
        (b"PK\x03\x04zip", "save it as plain text"),
        ("\n", "holds no games"),
    ],
)
def test_what_cannot_be_read_whole_is_reported_with_its_game_and_line(tmp_path, text, report):
    (problem,) = read(tmp_path, text)[1]
    assert report in problem


@given(st.integers(0, 10_000), st.sampled_from([None, 20, 80]))
@settings(max_examples=40)
def test_any_game_written_by_python_chess_is_read_back(tmp_path, seed, columns):
    board = games.random_game(seed)
    text = chess.pgn.Game.from_board(board).accept(chess.pgn.StringExporter(columns=columns))
    (parsed,), problems = read(tmp_path, text)
    assert (parsed.board.move_stack, parsed.outcome.result, problems) == (board.move_stack, board.result(), [])


def test_an_import_keeps_tags_and_takes_players_for_names(database, tmp_path):
    database.add_accounts("ann")
    database.ok("import", FIXTURES / "annotated.pgn")
    assert database.sql("SELECT DISTINCT white_account_id, black_account_id FROM games") == [(None, None)]
    first, second, third = export(database, tmp_path)
    assert dict(first.headers) == dict(chess.pgn.read_headers(io.StringIO(ANNOTATED)))
    assert (first.next().clock(), second.board().fullmove_number, third.headers["White"]) == (298.5, 40, "?")
    for again in (FIXTURES / "annotated.pgn", tmp_path / "out.pgn"):
        assert database.ok("import", again).startswith("Imported 0 games and 0 accounts; 3 already there")
    assert "all is well" in database.ok("check")


def test_a_bad_game_stops_the_import_unless_skipped_and_twins_both_come_in(database, tmp_path):
    path = tmp_path / "in.PGN"
    path.write_text("1. e4 1-0\n1. e5 1-0\n1. e4 1-0\n")
    assert (database.cli("import", path).status, database.sql("SELECT * FROM games")) == (1, [])
    assert database.ok("import", path, "--skip-bad").startswith("Imported 2 games")


def test_an_export_has_time_control_termination_and_clocks(server, tmp_path):
    names = ('a "quoted" \\ name', "bob")
    seats = invite(server.xml(names[0]), server.xml("bob"), names, 'timers="60" increment="2"')
    server.time.advance(10)
    play(seats, ["e2e4"])
    server.time.advance(60)
    play(arena_game(server), games.FOOLS_MATE.moves, "0-1")
    play(correspondence_game(server), ["d2d4"])
    server.ok("import", FIXTURES / "serverdata", "--skip-bad")
    timed, bots, untimed, *_ = export(server, tmp_path)
    tags = [[game.headers[tag] for tag in ("Result", "TimeControl", "Termination")] for game in (timed, bots, untimed)]
    assert tags == [["1-0", "60+2", "time forfeit"], ["0-1", "1/5", "normal"], ["*", "-", "unterminated"]]
    assert (timed.headers["White"], timed.next().clock()) == (names[0], 52)
    assert pgn_extract_complaints(tmp_path / "out.pgn") == ""
    assert server.ok("import", tmp_path / "out.pgn").startswith("Imported 0 games")


@pytest.mark.parametrize(
    ("flags", "whites"),
    [
        (["--player", "ann"], ["Müller, A", "ann"]),
        (["--game", "game"], ["ann"]),
        (["--since", "2000-01-01"], ["ann"]),
        (["--since", "1999-05-01", "--until", "1999-05-01"], ["Müller, A"]),
        (["--player", "nobody"], []),
    ],
)
def test_filters(server, tmp_path, flags, whites):
    server.ok("import", FIXTURES / "annotated.pgn")
    correspondence_game(server)
    assert [game.headers["White"] for game in export(server, tmp_path, *flags)] == whites


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Morphy_UTF8.pgn", "linares_2002.pgn", "nikolic_arsovic_1989.pgn"])
def test_real_games_round_trip(database, tmp_path, name):
    def essence(game):
        return list(game.mainline_moves()), dict(game.headers)

    database.ok("import", sample(name))
    assert list(map(essence, export(database, tmp_path))) == list(map(essence, games.sample_games(name)))
    assert pgn_extract_complaints(tmp_path / "out.pgn") == ""


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("book.pgn", "1. e4 *\n1. d4 *"),
        ("book.epd", '# two openings\n{} bm e5; id "one";\r\n\r\n{} 0 1\r\n'),
    ],
)
def test_openings(tmp_path, name, text):
    boards, findings = [games.board_after([move]) for move in ("e2e4", "d2d4")], Findings()
    (tmp_path / name).write_text(text.format(*(board.epd() for board in boards)), encoding="utf-8-sig")
    assert read_openings(TextReader(findings, 1000), tmp_path / name) == [board.fen() for board in boards]
    assert findings.problems == []
