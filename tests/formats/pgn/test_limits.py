"""Every number and length in PGN has a bound, and whatever is within them is stored, shown and exported whole."""

import pytest

from chesssrv import limits
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.formats.findings import Findings
from chesssrv.formats.pgn.reader import read_games
from chesssrv.formats.text import TextReader

EPD = "r3k2r/8/8/8/8/8/8/R3K2R w KQkq -"
HUGE = "9" * 5000
NEXT_GAME = '\n[Event "next"]\n1. d4 *\n'


def read(tmp_path, text):
    (tmp_path / "in.pgn").write_text(text)
    findings = Findings()
    return list(read_games(TextReader(findings, 10**8), tmp_path / "in.pgn")), findings


TOO_MUCH = {
    "move number": (f'[FEN "{EPD} 0 2000000001"] *', "at most 2,000,000,000"),
    "halfmove clock": (f'[FEN "{EPD} {2**63} 1"] *', "at most 2,000,000,000"),
    "numbered move": (f"1. e4 e5\n{HUGE}. d4 *", "is not a move"),
    "tag's value": (f'[TimeControl "{HUGE}"] *', "at most 4,000 characters"),
    "tag's name": (f'[A{HUGE} "1"] *', "at most 4,000 characters"),
    "tags": ("".join(f'[A{number} "1"]\n' for number in range(201)) + "*", "at most 200 tags"),
    "moves": ("Nf3 Nf6 Ng1 Ng8\n" * 10 + "e4 *", "at most 20 moves"),
    "nesting": ("1. e4 " + "(" * 5000 + ")" * 5000 + " *", "at most about 20,000 characters"),
    "empty comments": ("1. e4 " + "{}" * 6000 + " *", "at most about 20,000 characters"),
    "comment": ("1. e4 {" + "a\n" * 20_000 + "} *", "at most about 20,000 characters"),
    "repeated tags": ('[Event "a"]\n' + '[A "1"]\n' * 4000, "at most about 20,000 characters"),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_a_game_beyond_a_limit_is_a_problem_and_the_next_is_read(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "PGN_GAME_CHARACTERS", 20_000)
    monkeypatch.setattr(limits, "PGN_GAME_PLIES", 40)
    text, cause = TOO_MUCH[name]
    games, findings = read(tmp_path, text + NEXT_GAME)
    assert ([game.moves for game in games], [cause in one for one in findings.problems]) == ([["d2d4"]], [True])


def test_the_limit_on_characters_is_for_each_game(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PGN_GAME_CHARACTERS", 100)
    for game in ("1. e4 *\n", '[Event "a"]\n1. e4\n', '[Event "a"]\n'):
        games, findings = read(tmp_path, game * 30)
        assert (len(games), findings.problems) == (30, [])


def test_numbers_that_the_game_does_not_need_are_dropped(tmp_path):
    clocks = f"1. e4 ${HUGE} {{[%clk {HUGE}:00:00]}} e5 {{[%clk 9999:60:00]}} 2. d4 {{[%clk 0:00:01.{HUGE}]}} *"
    (game,), findings = read(tmp_path, f'[Date "{HUGE[:99]}"]\n[PlyCount "{HUGE[:3900]}"]\n{clocks}')
    assert (game.clocks, game.started_at, findings.problems) == ([None, None, 2000], None, [])
    assert sum("cannot be read" in note for note in findings.notes) == 3


@pytest.mark.parametrize("date", ["0001.01.01", "9999.12.31"])
def test_a_game_at_every_limit_is_shown_and_exported_whole(server, tmp_path, date):
    tags = {"White": "w" * 3995, "UTCDate": date, "UTCTime": "23:59:59", "TimeControl": HUGE[:3989]}
    tags["FEN"] = f"{EPD} 2000000000 2000000000"
    head = "".join(f'[{name} "{value}"]\n' for name, value in tags.items())
    head += "".join(f'[A{number} "1"]\n' for number in range(limits.PGN_TAGS))
    (tmp_path / "in.pgn").write_text(head + "Kd1 {[%clk 9999:59:59.999]} Kd8 Kc1 1-0\n")
    server.ok("import", tmp_path / "in.pgn")
    game, browser = server.newest_game(), server.web("ann")
    pages = (
        "/games",
        "/api/games",
        f"/games/{game}",
        f"/games/{game}.pgn",
        f"/api/games/{game}",
        f"/game/export/{game}",
    )
    assert [browser.get(page).status for page in pages] == [200] * len(pages)
    for command in (("games",), ("show", game), ("check",), ("export", tmp_path / "old")):
        server.ok(*command)
    # The second export reads the first.
    for _ in range(2):
        server.ok("export", tmp_path / "out.pgn")
    (back,), _ = read(tmp_path, (tmp_path / "out.pgn").read_text())
    assert (back.fen.split()[4:], back.clocks) == (["2000000003", "2000000001"], [35_999_999_999, None, None])


def test_stored_games_with_the_same_tags_are_read_once_for_a_whole_file(database, tmp_path, monkeypatch):
    def moves(archive, record, moves=GameArchive.moves):
        read_ids.append(record.id)
        return moves(archive, record)

    for name, rank in (("one.pgn", 3), ("two.pgn", 4)):
        (tmp_path / name).write_text("".join(f"1. {file}{rank} *\n" for file in "abcdefgh"))
    database.ok("import", tmp_path / "one.pgn")
    read_ids = []
    monkeypatch.setattr(GameArchive, "moves", moves)
    database.ok("import", tmp_path / "two.pgn")
    assert (len(read_ids), database.sql("SELECT count(*) FROM games")) == (8, [(16,)])
