import pytest

from tests.support import games
from tests.support.hosts import Database
from tests.support.seats import Table, arena_game, correspondence_game, new_game, play, xml_game
from tests.support.tools import eventually, files

DAMAGE = [
    "UPDATE moves SET uci = 'e2e5' WHERE ply = 1",
    "UPDATE moves SET uci = 'what' WHERE ply = 2",
    "UPDATE moves SET uci = '0000' WHERE ply = 2",
    "DELETE FROM moves WHERE ply = 1",
    "UPDATE games SET start_fen = 'x', fen = 'x'",
    "UPDATE games SET white_time = 'soon'",
    "INSERT INTO pending_promotions VALUES (1, 'z9', 'a8')",
]


@pytest.mark.parametrize(
    ("command", "ending", "news"),
    [
        (["abort"], [("*", "aborted")], '<draw aborted="yes" />'),
        (["adjudicate", "0-1"], [("0-1", "adjudication")], '<end winner="black" />'),
        (["delete"], [], '<draw aborted="yes" />'),
    ],
)
@pytest.mark.parametrize("is_running", [True, False])
def test_a_game_is_ended_with_or_without_a_server(server, command, ending, news, is_running):
    seats = xml_game(server)
    play(seats, ["e2e4", "e7e5"])
    if not is_running:
        server.stop()
    server.ok("game", command[0], server.newest_game(), *command[1:])
    assert server.sql("SELECT result, termination FROM game_list") == ending
    assert server.sql("SELECT * FROM orders") == []
    if is_running:
        seats[0].client.hears("bob", news)
        assert "no game" in seats[0].client.refused("bob", '<move from="g1" to="f3" />')
    assert "all is well" in server.ok("check")


def test_a_refusal_comes_back_from_the_server(server):
    play(correspondence_game(server), games.FOOLS_MATE.moves, "0-1")
    for arguments, cause in (
        (["game", "abort", "game"], "The game is over."),
        (["game", "delete", "nothing"], "There is no such game."),
        (["user", "rename", "ann", "bob"], "That name is taken."),
        (["user", "delete", "nobody"], "There is no account with that name."),
    ):
        output = server.cli(*arguments)
        assert (output.status, output.err) == (1, f"chesssrv: {cause}\n")


def test_a_deleted_game_frees_its_id_and_leaves_the_ratings(server):
    play(correspondence_game(server), games.FOOLS_MATE.moves, "0-1")
    held = server.core.games.get("game")
    server.ok("game", "delete", "game")
    assert server.sql("SELECT player, game, rating FROM rating_history") == [("ann", None, 1338), ("bob", None, 1662)]
    play(correspondence_game(server), ["d2d4"])
    assert (server.moves(), held.is_cancelled) == (["d2d4"], True)


def test_a_deleted_tournament_game_is_void(server):
    server.add_accounts("ann", "bob")
    server.ok("tournament", "create", "cup", "ann", "bob")
    play(arena_game(server), games.FOOLS_MATE.moves, "0-1")
    server.ok("game", "delete", server.newest_game())
    assert server.sql("SELECT status FROM tournament_games ORDER BY pairing") == [("void",), ("scheduled",)]


@pytest.mark.expects_errors
@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("fen_trails", [False, True])
def test_a_damaged_game_is_a_clear_message_everywhere_and_can_be_ended(server, tmp_path, caplog, damage, fen_trails):
    play(correspondence_game(server), ["e2e4", "e7e5"])
    server.stop()
    if fen_trails:
        server.sql("UPDATE games SET fen = start_fen, plies = 0")
    server.sql(damage)
    server.start()
    play(correspondence_game(server, game_id="sound"), ["d2d4"])
    ann, browser = server.android("ann"), server.web("ann")
    assert ("sound" in [record[0] for record in ann.log_in("ann")], ann.step("game", "g1f3")) == (True, -1)
    assert [browser.get(path).status for path in ("/", "/my-games", "/players/ann", "/api/games")] == [200] * 4
    for path in ("/games/game", "/games/game.pgn", "/api/games/game", "/events?game=game"):
        assert "The stored game game is damaged" in browser.get(path).words
    for command in (["show", "game"], ["show", "game", "--json"], ["export", tmp_path / "out.pgn"], ["check"]):
        output = server.cli(*command)
        assert (output.status, "game" in output.err) == (1, True)
    assert "sound" in (tmp_path / "out.pgn").read_text()
    server.cli("export", tmp_path / "out")
    assert "sound" in (tmp_path / "out" / "active_games.csv").read_text()
    server.ok("games", "--json")
    server.ok("game", "adjudicate", "game", "1-0")
    assert server.ending("game") == ("1-0", "adjudication")
    server.ok("game", "delete", "game")
    assert "all is well" in server.ok("check")
    assert "Traceback" not in caplog.text


def test_a_renamed_player_keeps_games_rating_and_browser_login(server):
    play(correspondence_game(server, game_id="old"), games.FOOLS_MATE.moves, "0-1")
    table, classic = Table(server, kind="challenge", opponent="bob", clock="timed", minutes=5), server.classic("ann")
    server.ok("user", "rename", "ann", "Anna")
    assert classic.rest() == b""
    assert server.classic().ask("create ann other") == 0
    table.do("ann", "offer")
    assert "Anna" in table.browsers["bob"].get(f"/games/{table.id}").words
    assert server.xml("bob").chess("Anna", "<state />").get("drawask") == "white"
    server.xml().log_in("Anna", "ann-pw")
    assert server.sql("SELECT DISTINCT white FROM game_list") == [("Anna",)]
    eventually(lambda: server.sql("SELECT player FROM leaderboard") == [("bob",), ("Anna",)])
    assert "all is well" in server.ok("check")


def test_a_deleted_person_is_erased_and_opponents_keep_their_games(server):
    names = ("zebedee", "bob")
    play(correspondence_game(server, game_id="over", names=names), games.FOOLS_MATE.moves, "0-1")
    play(xml_game(server, names), ["e2e4", "e7e5"])
    browser = server.web("zebedee")
    browser.new_game()
    server.web("bob").new_game(kind="challenge", opponent="zebedee")
    server.ok("user", "delete", "zebedee")
    assert server.sql("SELECT white, black, result FROM game_list") == [
        ("deleted-1", "bob", "0-1"),
        ("deleted-1", "bob", "*"),
    ]
    assert server.sql("SELECT player, rating FROM leaderboard") == [("bob", 1662)]
    assert [browser.get(path).status for path in ("/my-games", "/players/deleted-1")] == [303, 404]
    assert ("deleted" in server.ok("user", "list"), server.cli("user", "enable", "deleted-1").status) == (False, 1)
    assert "/players/deleted" not in browser.get("/players/bob").text
    assert "all is well" in server.ok("check")
    server.stop()
    assert [name for name, content in files(server.data_dir).items() if b"zebedee" in content] == []
    server.start()
    assert server.classic("zebedee").log_in("zebedee") == []


@pytest.mark.parametrize("name", ["out", "out.pgn"])
def test_an_earlier_export_is_replaced_after_takebacks_renames_and_deletions(server, tmp_path, name):
    table, swapped = Table(server, mode="casual"), server.web("ann").new_game(color="black")
    table.play("e4 e5 Nf3")
    play(new_game(server, "classic", 1), ["e2e4"])
    play(new_game(server, "classic", 2), ["e2e4"])
    server.ok("export", tmp_path / name)
    table.do("bob", "offer-takeback")
    table.do("ann", "accept-takeback")
    table.browsers["bob"].join(swapped)
    for command in (["user", "rename", "bob", "rob"], ["user", "delete", "ann1"], ["game", "delete", "game2"]):
        server.ok(*command)
    server.ok("export", tmp_path / name)
    assert not (tmp_path / name / "games" / "game2.txt").exists()


def test_an_account_deleted_in_the_shell_leaves_its_games_to_nobody(server):
    correspondence_game(server)
    browser = server.web("bob")
    server.sql("DELETE FROM accounts WHERE name = 'bob'")
    new_account = server.classic()
    assert (new_account.ask("create bob other"), new_account.log_in("bob", "other")) == (0, [])
    assert browser.get("/my-games").status == 303
    assert "game 'game' refers to a missing row of accounts" in server.cli("check").err


def test_check_finds_a_seat_that_another_account_has_inherited(server):
    correspondence_game(server)
    server.sql("UPDATE accounts SET name = 'cat' WHERE name = 'bob'")
    assert "game 'game': the seat of 'bob' refers to the account 'cat'" in server.cli("check").err


def test_a_cookie_opens_nobody_elses_account_after_a_restore(server, start, tmp_path):
    restored = Database(tmp_path / "restored")
    restored.data_dir.mkdir()
    server.ok("backup", restored.path)
    (restored.data_dir / "secret.key").write_bytes((server.data_dir / "secret.key").read_bytes())
    first, again = server.web("ann"), start(data_dir=restored.data_dir)
    again.add_accounts("ann")
    first.port = again.ports["web"]
    assert first.get("/my-games").status == 303


def test_logging_out_ends_that_browsers_streams_and_no_others(server):
    here, elsewhere = server.web("ann"), server.web("ann")
    ended, kept = here.events(), elsewhere.events()
    for stream in (ended, kept):
        stream.next("refresh")
    here.post("/logout")
    assert ended.next("logout") is None
    elsewhere.new_game()
    assert kept.next("refresh") is None
