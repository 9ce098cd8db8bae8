"""No game can spoil anything for the others: neither one that a door lets in, nor one that is stored already."""

import itertools
import json
import shutil

import chess
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from chesssrv import limits
from chesssrv.rules.position import Position
from tests.support import games
from tests.support.seats import Table, correspondence_game, play
from tests.support.tools import FIXTURES, eventually

POSITION = "4k2r/p7/8/8/8/8/P7/R3K3 b - -"
PAGES = ("/", "/my-games", "/players/ann", "/games", "/api/games", "/games.pgn?player=ann", "/leaderboard")
EDGES = [0, 1, 99, limits.MOVE_NUMBER, limits.STORED_MOVE_NUMBER, 2**31 - 1, 2**63 - 1]
NUMBERS = st.one_of(
    st.builds(lambda edge, step: str(edge + step), st.sampled_from(EDGES), st.integers(-1, 1)),
    st.sampled_from(["9" * 4300, "9" * 4301, "0" * 50 + "7", "1e9", "inf", "nan", "1_0", "+7", "٣", "²", "2.5"]),
)
_SERIAL = itertools.count()


def api(server, name):
    """Return a function that calls the Lichess API for an account."""
    server.add_accounts(name)
    headers, client = {"Authorization": f"Bearer {server.ok('user', 'token', name).strip()}"}, server.web()
    return lambda path, **form: client.post(path, headers, **form) if form else client.get(path, **headers)


def through_page(server, folder, fen, number):
    server.web("ann").post("/new", kind="open", fen=fen)
    server.web("ann").post("/new", kind="link", clock="timed", minutes=number, increment=number)
    server.web("ann").post("/new", kind="challenge", opponent="bob", clock="days", days=number)


def through_api(server, folder, fen, number):
    call = api(server, "ann")
    call("/api/challenge/bob", fen=fen)
    call("/api/challenge/bob", **{"clock.limit": number, "clock.increment": number})
    call("/api/board/seek", days=number)


def through_pgn(server, folder, fen, number):
    for tags, clock in ((f'[FEN "{fen}"]', 1), (f'[FEN "{POSITION} 0 1"]\n[TimeControl "{number}"]', number)):
        text = f'[White "ann"]\n[Round "{folder.name}"]\n{tags}\n\nKd8 {{ [%clk {clock}:00:00] }} Kd1 Ke8 *\n'
        (folder / "in.pgn").write_text(text, encoding="utf-8")
        server.cli("import", folder / "in.pgn")


def through_book(server, folder, fen, number):
    (folder / "book.epd").write_text(f"{fen}\n", encoding="utf-8")
    name, bots = folder.name, (f"one{folder.name}", f"two{folder.name}")
    server.add_accounts(*bots)
    if server.cli("tournament", "create", name, *bots, "--openings", folder / "book.epd").status == 0:
        assert [bot.parsed()[0] for bot in [server.arena(name) for name in bots]] == ["START"] * 2


def through_legacy_folder(server, folder, fen, number):
    (folder / "in" / "games").mkdir(parents=True)
    shutil.copy(FIXTURES / "serverdata" / "games" / "42.txt", folder / "in" / "games" / f"{folder.name}.txt")
    (folder / "in" / "accounts.csv").write_text("ann,ann-pw\nbob,bob-pw\n")
    row = f"{folder.name},ann,bob,0,1,{number},0,0,0,0,,0,0,0,0\n"
    (folder / "in" / "active_games.csv").write_text(row, encoding="utf-8")
    if server.cli("import", folder / "in").status == 0:
        server.android("bob").move(folder.name, "c7c5")


DOORS = [through_page, through_api, through_pgn, through_book, through_legacy_folder]


@pytest.mark.slow
@pytest.mark.parametrize("door", DOORS)
@settings(max_examples=settings().max_examples // 5)
@example(number=str(limits.MOVE_NUMBER), is_move_number=True)
@example(number=str(limits.STORED_MOVE_NUMBER), is_move_number=True)
@example(number=str(2**31), is_move_number=True)
@example(number="9" * 4300, is_move_number=True)
@example(number="9" * 4300, is_move_number=False)
@given(number=NUMBERS, is_move_number=st.booleans())
def test_whatever_a_door_accepts_is_listed_and_exported_everywhere(server, tmp_path, door, number, is_move_number):
    server.add_accounts("ann", "bob")
    (folder := tmp_path / f"try{next(_SERIAL)}").mkdir()
    door(server, folder, f"{POSITION} 0 {number}" if is_move_number else f"{POSITION} {number} 1", number)

    android, own = server.android("bob"), "SELECT game FROM game_list WHERE black = 'bob' AND status = 'playing'"
    offered = "SELECT game FROM game_terms JOIN game_list USING (game) WHERE open AND white_time IS NULL"
    android.send("opengames")
    assert {game for (game,) in server.sql(offered)} <= {record[0] for record in android.records()}
    for client in (android, server.classic()):
        assert {game for (game,) in server.sql(own)} <= {record[0] for record in client.log_in("bob")}
    xml, browser, call = server.xml("bob"), server.web("ann"), api(server, "bob")
    xml.close()
    assert [browser.get(path).status for path in PAGES] == [200] * len(PAGES)
    assert [call(path).status for path in ("/api/challenge", "/api/account/playing")] == [200, 200]
    stored = server.sql("SELECT game, status FROM game_list")
    assert len(json.loads(server.ok("games", "--json"))) == len(stored)
    server.ok("export", folder / "out")
    assert len((folder / "out" / "active_games.csv").read_text().splitlines()) == len(stored)
    server.ok("export", folder / "out.pgn")
    assert (folder / "out.pgn").read_text().count("[Result ") == sum(status != "waiting" for _, status in stored)
    assert "all is well" in server.ok("check")


def test_the_largest_move_number_of_a_new_game(server):
    ann, bob = server.web("ann"), server.android("bob")
    refusal = ann.post("/new", kind="open", fen=f"{POSITION} 0 10000")
    assert (refusal.status, "move number is at most 9999" in refusal.words) == (400, True)
    game_id = ann.new_game(fen=f"{POSITION} 0 9999")
    assert bob.ask(f"joingame {game_id}") == 0
    bob.move(game_id, "e8d8")
    assert bob.record(game_id)[5] == 10000


def test_a_game_from_before_that_limit_plays_on_and_has_a_rematch(server):
    table = Table(server, fen=f"{POSITION} 0 1")
    server.stop()
    server.sql("UPDATE games SET start_fen = ?1, fen = ?1", f"{POSITION} 0 123456789")
    table.restart()
    assert table.act("bob", "move", "Kd8") is None
    assert server.android("ann").record(table.id)[5] == 123456790
    table.do("ann", "resign", "rematch")
    assert server.sql("SELECT start_fen FROM game_terms WHERE rematch_of NOT NULL") == [(f"{POSITION} 0 1",)]


def with_counters(counters):
    return f"start_fen = '{chess.STARTING_BOARD_FEN} w KQkq - {counters}'"


DAMAGE = {
    "move 2147483648": with_counters(f"0 {2**31}"),
    "a move number of 4,300 digits": with_counters(f"0 {'9' * 4300}"),
    "a halfmove clock of 4,300 digits": with_counters(f"{'9' * 4300} 1"),
    "no FEN": "start_fen = 'x', variant = 'chess960'",
    "no variant": "variant = 'crazy'",
    "no clock": "white_time = 'inf'",
    "no time": "created_at = 'once', started_at = 'then', ended_at = 'later'",
}


@pytest.mark.parametrize(
    "damage", [pytest.param(kind, marks=() if kind.startswith("move") else pytest.mark.slow) for kind in DAMAGE]
)
@pytest.mark.expects_errors
def test_stored_games_of_every_kind_do_no_harm_and_can_be_deleted(start, tmp_path, caplog, damage):
    server = start(export_dir=tmp_path / "current")
    ann = server.web("ann")
    play(correspondence_game(server, game_id="mated"), games.FOOLS_MATE.moves, "0-1")
    play(correspondence_game(server, game_id="playing"), ["e2e4"])
    Table(server, clock="timed", minutes=5)
    for form in ({}, {"clock": "days", "days": 3}, {"kind": "challenge", "opponent": "bob"}, {"kind": "computer"}):
        ann.new_game(**form)
    server.stop()
    bad = [game for (game,) in server.sql("SELECT game FROM game_list")]
    server.sql("DELETE FROM ratings")
    server.sql(f"UPDATE games SET {DAMAGE[damage]}, plies = 0, rating_due = (status = 'finished')")
    server.sql("UPDATE games SET fen = start_fen")
    server.start()

    play(correspondence_game(server, game_id="won"), games.FOOLS_MATE.moves, "0-1")
    play(correspondence_game(server, game_id="sound"), ["d2d4"])
    offered = server.web("cat").new_game()
    after = chess.Board()
    after.push_uci("d2d4")
    eventually(lambda: server.sql("SELECT fen FROM game_list WHERE game = 'sound'") == [(after.fen(),)])
    eventually(lambda: len(server.sql("SELECT 1 FROM rating_history WHERE game = 'won'")) == 2)
    eventually(lambda: b"\nsound," in b"".join((server.exported(tmp_path / "current") or {}).values()))
    for _ in range(2):
        for client in (server.android(), server.classic()):
            assert "sound" in [record[0] for record in client.log_in("bob")]
        (android := server.android("bob")).send("opengames")
        assert offered in [record[0] for record in android.records()]
        for name in ("ann", "bob"):
            browser, call = server.web(name), api(server, name)
            assert [browser.get(path).status for path in PAGES] == [200] * len(PAGES)
            assert call("/api/challenge").status == 200
            assert "sound" in [game["gameId"] for game in call("/api/account/playing").json["nowPlaying"]]
    # His fast game bars another only if he can still play it.
    assert server.web("bob").post("/pair", preset="3+2").status == (400 if damage == "no time" else 303)
    server.cli("export", tmp_path / "out.pgn")
    assert '[GameId "sound"]' in (tmp_path / "out.pgn").read_text()
    passed_over = [record.args[0] for record in caplog.records if "passed over" in record.msg]
    assert len(passed_over) == len(set(passed_over))
    assert "background work failed" not in caplog.text

    problems = server.cli("check").err
    assert [game for game in (*bad, "sound", "won") if f"game {game!r}" in problems] == bad
    for game in bad:
        server.ok("game", "delete", game)
    assert "all is well" in server.ok("check")


@pytest.mark.expects_errors
def test_a_game_that_fails_in_memory_is_logged_once_and_can_be_deleted(server, caplog):
    class Failing(chess.Board):
        def fen(self, **options):
            raise RuntimeError("no FEN")

    bad, sound = (correspondence_game(server, game_id=name) for name in ("bad", "sound"))
    server.core.games.get("bad").position.board.__class__ = Failing
    for number, uci in enumerate(["e2e4", "e7e5"]):
        for seats in (bad, sound):
            seats[number].move(uci)
        fen = Position(chess.STARTING_FEN, server.moves("sound")).board.fen()
        eventually(lambda fen=fen: server.sql("SELECT fen FROM game_list WHERE game = 'sound'") == [(fen,)])
    server.ok("game", "delete", "bad")
    assert server.sql("SELECT game FROM game_list") == [("sound",)]
    assert [record.getMessage() for record in caplog.records if record.exc_info] == [
        "game 'bad' failed, and is passed over"
    ]
