"""PGN and opening books as people really have them."""

import csv
import re

import chess
import pytest

from chesssrv.formats.findings import Findings
from chesssrv.formats.openings import read_openings
from chesssrv.formats.pgn.reader import read_games
from chesssrv.formats.text import TextReader
from tests.support import games
from tests.support.seats import Table
from tests.support.tools import sample

CASTLING = "r3k2r/8/8/8/8/8/8/R3K2R w KQkq - 0 1"
PROMOTING = "3r4/4P3/8/8/8/8/k7/7K w - - 0 1"
PASSING = "4k3/8/8/3pP3/8/8/8/4K3 w - d6 0 1"
CAPTURING = games.board_after(games.uci("e4 d5 Nc3 a6")).fen()
BROADCAST = '[Event "Open"]\n[White "a"]\n[Black "b"]\n[Result "{1}"]\n\n{0} {1}\n'


def read(tmp_path, text, **options):
    (tmp_path / "in.pgn").write_text(text, encoding="utf-8")
    findings = Findings()
    return list(read_games(TextReader(findings, 10**6), tmp_path / "in.pgn", **options)), findings


def book(tmp_path, name, text, most=None):
    (tmp_path / name).write_text(text, encoding="utf-8")
    findings = Findings()
    return read_openings(TextReader(findings, 10**6), tmp_path / name, most), findings


@pytest.mark.parametrize(
    ("fen", "uci", "spellings"),
    [
        (
            chess.STARTING_FEN,
            "g1f3",
            "♘f3|♞ f3|♘\ufe0ef3|nf3|NF3|Ng1\u2013f3|Nf3±|Nf3=|Nf3+-|Nf3 +/=|Nf3⩲|Nf3 ∞|Nf3N|Nf3 N|Nf3‼",
        ),
        (chess.STARTING_FEN, "e2e4", "E4|Pe4|♙e4|e2\u2014e4|e4†|e4++|e4ch|e4 =/∞|e4→|e4 □|e4 TN|e4!?±|e4-/+"),
        (CASTLING, "e1g1", "o-o|OO|00|0-0|O\u2013O|0\u20140+|O-O±|\u041e-\u041e"),
        (CASTLING, "e1c1", "o-o-o|OOO|000|0\u20130\u20130"),
        (PROMOTING, "e7e8n", "e8(N)|e8/N|e8N|e8=n|e8=♘|e8=(N)|e7-e8N|e8N±"),
        (PROMOTING, "e7d8q", "ed(Q)|e:d8=Q|exd8/Q|ed=Q"),
        (PASSING, "e5d6", "exd6ep|exd6 ep|exd6e.p.|exd6 e. p.|exd6 (e.p.)|ed|exd"),
        (CAPTURING, "c3d5", "N:d5|N\u00d7d5|NXd5|Nd5:|nxd5"),
        (CAPTURING, "e4d5", "ed|e:d5|ed5|♙xd5"),
        (CAPTURING, "f1c4", "bc4|bf1-c4"),
    ],
)
def test_every_spelling_of_a_move(tmp_path, fen, uci, spellings):
    for spelling in spellings.split("|"):
        parsed, findings = read(tmp_path, f'[FEN "{fen}"]\n1. {spelling} *')
        assert ([game.moves for game in parsed], findings.problems) == ([[uci]], []), spelling


@pytest.mark.parametrize(
    "moves", ["Sf3", "Cf3", "Pf3", "Df3", "N f3", "e4 N f6", "\u041af3", "Fc4", "e4 bad", "e4 Z0", "e4 �f6"]
)
def test_foreign_letters_and_prose_are_never_misread(tmp_path, moves):
    parsed, findings = read(tmp_path, f"1. {moves} *")
    assert (parsed, len(findings.problems)) == ([], 1)


@pytest.mark.parametrize(
    ("result", "spellings"),
    [
        ("1-0", "1:0|1 - 0|1\u20140|+/-|+:-|+-|1F-0F|1-0 ff"),
        ("0-1", "0:1|-/+|-:+|0 : 1"),
        ("1/2-1/2", "½:½|½|1/2|0.5-0.5|0,5:0,5|=-="),
        ("*", "0-0|-/-|-:-|0F-0F|1/2-0|0-½|0:0"),
    ],
)
@pytest.mark.parametrize("moves", ["", "1. e4 e5"])
def test_every_spelling_of_a_result(tmp_path, result, spellings, moves):
    for spelling in spellings.split("|"):
        parsed, findings = read(tmp_path, f'[Result "{spelling}"]\n{moves} {spelling}\n' * 2)
        assert [(game.outcome.result, len(game.moves)) for game in parsed] == [(result, 2 if moves else 0)] * 2, (
            spelling
        )
        assert (findings.problems, len(findings.notes)) == ([], 2 * (result == "*"))


@pytest.mark.parametrize(
    ("text", "field", "value", "note"),
    [
        ("1. f3 e5 2. g4 Qh4# *", "outcome", "Black won by checkmate", "the position decides it"),
        ('[utcdate "2024.03.05"] [UTCTIME "10:00:00"] *', "started_at", "2024-03-05 10:00:00", None),
        ('[Date "25.03.2024"] *', "started_at", "2024-03-25 00:00:00", None),
        ('[Date "05/03/2024"] *', "started_at", "2024-03-05 00:00:00", "could be read two ways"),
        ('[Date "Easter"] *', "started_at", "None", "cannot be read"),
        ("1. e4 {[%clk 4:58]} e5 {[%clk soon]} *", "clocks", "[298000, None]", "clock reading cannot be read"),
        ('[Site "C:\\x\\"] [white “Ann”] *', "tags", "{'Site': 'C:\\\\x\\\\', 'White': 'Ann'}", None),
        ('[Note "a"] [Note "b"] *', "tags", "{'Note': 'a'}", "two values"),
        ('[FEN ""] 1. e4 *', "start_fen", chess.STARTING_FEN, None),
        ('[fen "4k3/8/8/8/8/8/4P3/4K3 w KQkq - 0 1;"] *', "start_fen", "4k3/8/8/8/8/8/4P3/4K3 w - - 0 1", "castling"),
        ("1. e4 {good e5 2. Nf3 {fine} Nc6 *", "moves", "['e2e4', 'b8c6']", "a { inside it"),
        ("1. e4 (1. d4) {fine} *", "moves", "['e2e4']", "1 variation and 1 comment"),
    ],
)
def test_what_is_dropped_or_guessed_gets_a_note(tmp_path, text, field, value, note):
    (game,), findings = read(tmp_path, text)
    assert str(getattr(game, field)) == value
    assert note in findings.notes[0] if note else findings.notes == []


def test_a_result_against_the_board_is_reported_and_an_illegal_end_is_cut_only_on_request(tmp_path):
    assert "on the board it is 0-1" in read(tmp_path, "1. f3 e5 2. g4 Qh4# 1-0")[1].problems[0]
    assert "--keep-legal" in read(tmp_path, "1. e4 e5 2. Ke4 1-0")[1].problems[0]
    (game,), findings = read(tmp_path, "1. e4 e5 2. Ke4 1-0", keep_legal=True)
    assert (game.moves, game.outcome.result, len(findings.notes)) == (["e2e4", "e7e5"], "1-0", 1)


@pytest.mark.parametrize("order", ["0 1 2 0 1 2", "2 0", "1 0 2"])
def test_a_broadcast_that_grows_is_one_game(database, tmp_path, order):
    stages = [("1. e4", "*"), ("1. e4 e5", "*"), ("1. e4 e5 2. Nf3", "1-0")]
    ids = set()
    for stage in order.split():
        (tmp_path / "live.pgn").write_text(BROADCAST.format(*stages[int(stage)]))
        database.ok("import", tmp_path / "live.pgn")
        ids |= set(database.sql("SELECT game FROM game_list"))
    assert (len(ids), database.sql("SELECT plies, result FROM game_list")) == (1, [(3, "1-0")])
    assert "all is well" in database.ok("check")


def test_an_export_keeps_variant_orders_its_tags_and_adds_nothing_when_imported(database, tmp_path):
    (tmp_path / "in.pgn").write_text('[Variant "Standard"]\n[ECO "C20"]\n' + BROADCAST.format("1. e4", "1-0"))
    database.ok("import", tmp_path / "in.pgn")
    database.ok("export", path := tmp_path / "out.pgn")
    assert " ".join(re.findall(r"\[(\w+)", path.read_text())) == "Event Site Date Round White Black Result ECO Variant"
    for text in (path.read_text(), path.read_text().replace('[Variant "Standard"]\n', "")):
        path.write_text(text)
        assert database.ok("import", path).startswith("Imported 0 games")


def test_an_export_calls_a_rated_game_rated_and_keeps_to_the_grammar_of_time_controls(start):
    server = start(arena_movetime=200)
    Table(server).play("f3 e5 g4 Qh4")
    server.arena("ann"), server.arena("bob")
    Table(server, mode="casual", clock="days", days=1)
    tags = re.findall(r'\[(?:Event|TimeControl) "(.*)"', server.web().get("/games.pgn?player=ann").text)
    assert tags == ["Rated game", "-", "Rated game", "?", "Casual game", "1/86400"]


def test_problems_keep_their_games_and_lines_when_the_work_is_shared(tmp_path):
    parsed, findings = read(tmp_path, "1. e4 *\n" * 150 + "1. e5 *\n" + "1. d4 *\n" * 49)
    assert [game.line for game in parsed] == [line for line in range(1, 201) if line != 151]
    assert [":151: game 151: 'e5'" in problem for problem in findings.problems] == [True]


@pytest.mark.parametrize(
    ("name", "text", "count"),
    [
        ("a.epd", "{0} eco C20;\n{0}\u00a0bm Nf3!; c0 it's\n{0};\n{0} 0 1 King's pawn", 4),
        ("a.pgn", "1. e4 e5 *\n1. f3 e5 2. g4 Qh4# *", 1),
        ("a.pgn", "1. e4\n1... e5\n\n1. e4 e5", 2),
    ],
)
def test_books(tmp_path, name, text, count):
    board = games.board_after(["e2e4", "e7e5"])
    fens, findings = book(tmp_path, name, text.format(board.epd().replace(" ", "\u00a0", 1)))
    assert ([chess.Board(fen).epd() for fen in fens], findings.problems) == ([board.epd()] * count, [])


def test_a_book_is_read_only_as_far_as_needed_and_never_merges_lines_in_silence(tmp_path):
    assert book(tmp_path, "a.pgn", "1. e4 *\n1. e5 *", most=1)[1].problems == []
    assert "one game or several" in book(tmp_path, "a.pgn", "e4 e5\n\nd4 d5")[1].problems[0]


@pytest.mark.parametrize(("within", "between"), [("\n", "\n\n"), ("\n", "\n"), ("\n\n", "\n\n\n\n"), (" ", "\n")])
@pytest.mark.parametrize("first", ["", "Round", "Board"])
def test_games_without_moves_or_an_event_stay_apart(tmp_path, within, between, first):
    boards = [{"White": "a", "Black": "b", "Result": "1-0"}, {"White": "a", "Black": "c", "Result": "0-1"}] * 2
    # Without a blank line, nothing tells which game an unusual first tag belongs to.
    boards = [{first: "1"} | tags if first == "Round" or (first and between != "\n") else tags for tags in boards]
    text = between.join(within.join(f'[{name} "{value}"]' for name, value in tags.items()) for tags in boards)
    parsed, findings = read(tmp_path, f"{text}\n1. e4 0-1\n")
    assert ([game.tags for game in parsed], findings.problems, findings.notes) == (boards, [], [])
    assert [(len(game.moves), game.outcome.result) for game in parsed] == [
        (0, "1-0"),
        (0, "0-1"),
        (0, "1-0"),
        (1, "0-1"),
    ]


def test_one_tag_written_twice_does_not_make_two_games(tmp_path):
    (game,), findings = read(tmp_path, '[White "a"]\n[Black "b"]\n[White "A"]\n\n1. e4 *\n')
    assert (game.tags, "two values" in findings.notes[0]) == ({"White": "a", "Black": "b"}, True)


@pytest.mark.parametrize("slip", ['[Site "x"]\n[Date "2024"]', '\n[Result "1-0"]'])
def test_nor_do_other_tags_than_the_players(tmp_path, slip):
    tags = '[Site "x"]\n[Date "2024"]\n[White "a"]\n[Black "b"]\n[Result "1-0"]'
    (game,), _ = read(tmp_path, f"{tags}\n{slip}\n\n1. e4 1-0\n")
    assert (game.tags["White"], game.moves) == ("a", ["e2e4"])


def test_a_result_that_is_only_in_the_tag_is_taken_unless_the_moves_look_cut(tmp_path):
    parsed, findings = read(tmp_path, '[Result "0-1"]\n1. d4 d5\n' * 2)
    assert [(game.moves, game.outcome.result) for game in parsed] == [(["d2d4", "d7d5"], "0-1")] * 2
    assert ["the Result tag's 0-1 is taken" in note for note in findings.notes] == [True] * 2
    for rest in ("1. d4 d5", "1.\n", "1. d4 d5 2.\n", '[PlyCount "40"]\n1. d4 d5\n'):
        assert "may be cut short" in read(tmp_path, f'[Result "0-1"]\n{rest}')[1].problems[0]


@pytest.mark.parametrize("samples", ["hand-saved", "result-only"])
def test_the_reference_samples(tmp_path, samples):
    folder = sample(samples)
    with (folder / "expected.tsv").open(encoding="utf-8") as file:
        _, *rows = csv.reader(file, delimiter="\t")
    for name, expected, *_ in rows:
        text = (folder / name).read_text(encoding="utf-8")
        if name.startswith("book"):
            fens, findings = book(tmp_path, name, text)
            found = "two openings" if len(fens) == 2 else " ".join(chess.Board(fen).epd() for fen in fens)
        else:
            parsed, findings = read(tmp_path, text)
            found = " | ".join(" ".join([*game.moves, game.outcome.result]) for game in parsed)
        assert ("reported" if findings.problems else found) == expected, name
