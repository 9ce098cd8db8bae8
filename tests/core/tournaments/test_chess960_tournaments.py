import chess
import pytest

from chesssrv.formats.findings import Findings
from chesssrv.formats.openings import read_openings
from chesssrv.formats.text import TextReader
from chesssrv.rules.board import chess960_fen, chess960_number
from chesssrv.rules.variant import Variant
from tests.support.club import await_boards, create, organiser, rule_all
from tests.support.matches import Programs, fen_after

pytestmark = pytest.mark.usefixtures("quick_polls")

OUTER_ROOKS = "rk4r1/pppppppp/8/8/8/8/PPPPPPPP/RK4R1 w {} - 0 1"
INNER_ROOK = "1k3r1r/pppppppp/8/8/8/8/PPPPPPPP/1K3R1R w Ff - 0 1"
IN_PLAY = "SELECT variant, start_fen FROM games WHERE status = 'playing' ORDER BY id"


@pytest.fixture(autouse=True)
def positions_in_order(monkeypatch):
    fens = map(chess960_fen, range(960))
    monkeypatch.setattr("chesssrv.core.tournaments.start_positions.draw_chess960_fen", lambda: next(fens))


def read_book(path, text, variant):
    path.write_text(text)
    findings = Findings()
    return read_openings(TextReader(findings, 10**6), path, None, variant), findings


def test_each_round_has_one_position_which_replays_and_latecomers_keep(server):
    create(server, ["ann", "bob", "cat"], "--format", "swiss", "--variant", "chess960")
    server.add_accounts("dan")
    ((game, white, _),) = await_boards(server, 1, 1)
    server.ok("tournament", "replay", "cup", white)
    server.ok("tournament", "pair", "cup", "dan")
    assert game not in [board[0] for board in await_boards(server, 1, 2)]
    assert server.sql(IN_PLAY) == [("chess960", chess960_fen(0))] * 2
    assert "from a1 to h1: BBQNNRKR" in server.web().get("/tournaments/cup").words
    rule_all(server, 1)
    printed = server.ok("tournament", "start", "cup")
    await_boards(server, 2, 2)
    # A pairing that the runner's own write overtakes is made again, with a new draw.
    ((variant, fen),) = set(server.sql(IN_PLAY))
    assert variant == "chess960"
    assert chess960_number(fen) > 0
    assert f"from a1 to h1: {fen[:8].upper()}" in printed


def test_the_organisers_form_offers_it_and_a_copy_keeps_it(server):
    boss = organiser(server)
    form = {"name": "cup", "format": "swiss", "clock": "90s+0.5", "variant": "chess960"}
    assert boss.post("/organise/tournaments/new", **form).status == 303
    copy = boss.get("/organise/tournaments/new?copy=cup")
    assert 'value="chess960" selected' in copy.text
    assert copy.field("clock") == "1.5+0.5"
    server.ok("tournament", "copy", "cup", "next")
    assert server.sql("SELECT variant, time_control FROM tournaments") == [("chess960", "90+0.5")] * 2


@pytest.mark.parametrize("format", ["match", "gauntlet"])
def test_without_a_book_each_pair_of_games_has_its_own_position(server, format):
    bots = Programs(server, "ann", "bob")
    flags = f"--format {format} --clock 9s --variant chess960 --games 4 --concurrency 4"
    server.ok("tournament", "create", "cup", "ann", "bob", *flags.split())
    bots.arrive()
    bots.in_play(4)
    assert server.sql(IN_PLAY) == [("chess960", chess960_fen(number)) for number in (0, 0, 1, 1)]


def test_a_bot_can_castle_from_a_books_position(server, tmp_path):
    bots, book = Programs(server, "ann", "bob"), tmp_path / "book.epd"
    book.write_text(OUTER_ROOKS.format("GAga"))
    flags = ["--format", "match", "--clock", "9s", "--variant", "chess960", "--openings", book]
    server.ok("tournament", "create", "cup", "ann", "bob", *flags)
    bots.arrive()
    ((game, _, _),) = bots.in_play(1)
    bots.post("ann", game, "move/b1g1")
    assert server.core.games.get(game).position.board.king(chess.WHITE) == chess.G1


def test_x_fen_and_shredder_fen_are_read_alike(tmp_path):
    lines = [OUTER_ROOKS.format("KQkq"), OUTER_ROOKS.format("GAga"), INNER_ROOK, chess.Board().shredder_fen()]
    fens, findings = read_book(tmp_path / "book.epd", "\n".join(lines), Variant.CHESS960)
    assert fens == [lines[0], lines[0], INNER_ROOK, chess.STARTING_FEN]
    assert (findings.notes, findings.problems) == ([], [])


@pytest.mark.parametrize("tag", ['[Variant "Chess960"]\n', ""])
def test_a_pgn_book_may_castle_either_way(tmp_path, tag):
    text = f'{tag}[FEN "{OUTER_ROOKS.format("GAga")}"]\n\n1. O-O *\n\n[Event "?"]\n\n1. e4 e5 *\n'
    fens, findings = read_book(tmp_path / "book.pgn", text, Variant.CHESS960)
    assert fens == ["rk4r1/pppppppp/8/8/8/8/PPPPPPPP/R4RK1 b kq - 1 1", fen_after("e4 e5")]
    assert findings.problems == []


@pytest.mark.parametrize(("name", "form"), [("book.epd", "{}"), ("book.pgn", '[FEN "{}"]\n\n1. e4 *\n')])
@pytest.mark.parametrize("fen", [chess960_fen(7), OUTER_ROOKS.format("GAga")])
def test_a_chess960_book_is_not_taken_for_a_standard_one(tmp_path, name, form, fen):
    fens, findings = read_book(tmp_path / name, form.format(fen), Variant.STANDARD)
    assert fens == []
    assert "add --variant chess960" in str(findings.problems[0])


def test_rights_that_could_be_of_either_game_are_never_dropped_without_a_word(tmp_path):
    fen = OUTER_ROOKS.format("KQkq")
    fens, findings = read_book(tmp_path / "book.epd", fen, Variant.STANDARD)
    assert fens == [OUTER_ROOKS.format("-")]
    assert "add --variant chess960" in str(findings.notes[0])
    fens, findings = read_book(tmp_path / "book.pgn", f'[FEN "{fen}"]\n\n1. e4 *\n', Variant.CHESS960)
    assert fens == []
    assert "add the tag" in str(findings.problems[0])
