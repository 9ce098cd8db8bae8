import subprocess

import chess.pgn
import pytest

from tests.support.chess960 import KING_ON_F, KING_ON_G, seeded_game
from tests.support.hosts import Database
from tests.support.tools import program

SHREDDER = KING_ON_F.replace("KQkq", "GEge")


def pgn(variant="Chess960", fen=KING_ON_F, moves="1. O-O O-O"):
    tags = {"White": "Ann", "Black": "Bob", "Variant": variant, "FEN": fen}
    return "".join(f'[{name} "{value}"]\n' for name, value in tags.items() if value) + f"\n{moves} *\n\n"


def load(database, text):
    path = database.data_dir.with_name("in.pgn")
    path.write_text(text)
    return database.cli("import", path)


def stored(database):
    return database.sql("SELECT variant, start_fen FROM game_variants JOIN game_terms USING (game)")


def final_boards(path):
    with path.open() as file:
        games = list(iter(lambda: chess.pgn.read_game(file), None))
    assert [game.errors for game in games if game.errors] == []
    return [game.end().board() for game in games]


@pytest.mark.parametrize("step", [37, pytest.param(1, marks=pytest.mark.slow)])
def test_games_from_the_start_positions_survive_a_round_trip(database, tmp_path, step):
    boards, texts = [seeded_game(number) for number in range(0, 960, step)], []
    for at, board in enumerate(boards):
        game = chess.pgn.Game.from_board(board)
        game.headers["FEN"] = board.root().fen(shredder=at % 2 == 1)
        texts.append(f"{game}\n\n")
    assert all(castling in "".join(texts) for castling in (" O-O ", " O-O-O "))
    assert load(database, "".join(texts)).status == 0
    assert database.sql("SELECT fen FROM games ORDER BY id") == [(board.fen(),) for board in boards]
    assert "all is well" in database.ok("check")

    exported, rewritten = tmp_path / "out.pgn", tmp_path / "rewritten.pgn"
    database.ok("export", exported)
    assert [(one, one.move_stack) for one in final_boards(exported)] == [(one, one.move_stack) for one in boards]
    database.ok("import", exported)
    database.ok("export", exported)
    assert len(stored(database)) == len(boards)

    done = subprocess.run([program("pgn-extract"), "-s", "-o", rewritten, exported], capture_output=True, check=True)
    assert done.stderr == b""
    other = Database(tmp_path / "other")
    other.ok("import", rewritten)
    moves = "SELECT variant, start_fen, uci FROM games JOIN moves ON game_id = id ORDER BY id, ply"
    assert other.sql(moves) == database.sql(moves)


def test_every_spelling_of_the_variant_and_the_rights_is_the_same_game(database):
    for variant in ("Chess960", "chess 960", "960", "fischerandom", "Fischer Random Chess", "FRC", "wild/fr"):
        assert load(database, pgn(variant)).status == 0
    assert load(database, pgn(fen=SHREDDER)).status == 0
    assert (stored(database), database.moves()) == ([("chess960", KING_ON_F)], ["f1g1", "f8g8"])


@pytest.mark.parametrize("variant", [None, "From Position"])
@pytest.mark.parametrize("fen", [KING_ON_F, KING_ON_G.replace("KQkq", "HBhb")])
def test_a_fen_that_can_only_be_chess960_needs_no_tag(database, variant, fen):
    assert "read as that" in load(database, pgn(variant, fen)).err
    assert stored(database)[0][0] == "chess960"


def test_a_fen_that_a_board_editor_could_have_written_stays_standard(database):
    assert '[Variant "Chess960"]' in load(database, pgn(None, KING_ON_G, "1. e4")).err
    assert stored(database) == [("standard", KING_ON_G.replace("KQkq", "-"))]


def test_a_game_that_was_imported_without_its_rights_is_not_added_again(database):
    load(database, pgn(None, KING_ON_F.replace("KQkq", "-"), "1. e4"))
    assert load(database, pgn(None, KING_ON_F, "1. e4")).status == 0
    assert len(stored(database)) == 1


def test_the_usual_position_is_another_game_in_chess960(database, tmp_path):
    for variant in (None, "Chess960"):
        load(database, pgn(variant, None, "1. Nf3 Nf6 2. g3 g6 3. Bg2 Bg7"))
    load(database, pgn("Chess960", None, "1. Nf3 Nf6 2. g3 g6 3. Bg2 Bg7 4. O-O"))
    assert stored(database) == [("standard", chess.STARTING_FEN), ("chess960", chess.STARTING_FEN)]
    assert database.moves()[-1] == "e1h1"
    database.ok("export", tmp_path / "out.pgn")
    assert f'[FEN "{chess.STARTING_FEN}"]\n[SetUp "1"]\n[Variant "Chess960"]\n' in (tmp_path / "out.pgn").read_text()


def test_a_tag_that_says_standard_is_believed(database):
    assert load(database, pgn("Standard", moves="1. e4 e5")).status == 0
    assert stored(database) == [("standard", KING_ON_F.replace("KQkq", "-"))]


@pytest.mark.parametrize("moves", ["1. e1g1 Ke8-c8", "1. ke1g1 e8-C8"])
def test_castling_may_be_written_by_the_kings_squares(database, moves):
    fen = "r3k2r/pppppppp/8/8/8/8/PPPPPPPP/1R2K2R w HBha - 0 1"
    assert load(database, pgn(None, fen, "1. e1g1=Q")).status == 1
    assert load(database, pgn(None, fen, moves)).status == 0
    assert database.moves() == ["e1h1", "e8a8"]
