import chess
import pytest

from tests.support import games
from tests.support.seats import ArenaSeat, CorrespondenceSeat, Table, WebSeat, arena_game, hang_up, play
from tests.support.tools import eventually

BLITZ = {"clock": "timed", "minutes": 3, "increment": 2}
ENDGAME = "4k3/8/8/8/8/8/4P3/4K3 b - - 0 40"


def test_the_host_can_take_black_and_that_survives_a_restart(server):
    game = server.web("ann").new_game(color="black", mode="casual")
    server.restart()
    server.web("bob").join(game)
    assert server.sql("SELECT white, black FROM game_list") == [("bob", "ann")]
    assert server.sql("SELECT host, guest, host_color, rated FROM game_terms") == [("ann", "bob", "black", 0)]
    assert server.web("bob").act(game, "move", "e4") is None


def test_a_random_colour_is_either_between_browsers_and_white_against_a_client_that_must_be_black(server):
    assert {Table(server, color="random").names[0] for _ in range(30)} == {"ann", "bob"}
    browser, android, xml = server.web("cat"), server.android("bob"), server.xml("dan")
    for _ in range(12):
        assert android.ask(f"joingame {browser.new_game(color='random')}") == 0
        browser.new_game(kind="challenge", opponent="dan", color="random", **BLITZ)
        xml.hears("cat", '<invite timers="180" increment="2" />')
        xml.do("cat", "<inviteaccept />")
        xml.do("cat", "<resign />")
        xml.hears("cat", '<end winner="white" />')
    assert server.sql("SELECT count(*) FROM game_list WHERE white = 'cat'") == [(24,)]


def test_correspondence_clients_are_shown_only_terms_that_they_can_honour(server):
    browser, android = server.web("ann"), server.android("bob")
    as_black, from_position = browser.new_game(color="black"), browser.new_game(fen=ENDGAME)
    assert [record[0] for record in android.records(android.ask("opengames"))] == [from_position]
    assert [record[0] for record in server.android().log_in("ann")] == [from_position]
    assert [android.ask(f"joingame {game}") for game in (as_black, from_position)] == [1, 0]
    play((CorrespondenceSeat(android, from_position), WebSeat(browser, from_position)), ["e8d7", "e2e4"])


@pytest.mark.parametrize("terms", [{"color": "black"}, {"fen": ENDGAME}, {"clock": "days", "days": 3}])
def test_an_xml_client_hears_nothing_of_terms_that_it_cannot_honour(server, terms):
    xml = server.xml("bob")
    game = server.web("ann").new_game(kind="challenge", opponent="bob", **BLITZ | terms)
    assert "not invited" in xml.refused("ann", "<inviteaccept />")
    server.web("bob").join(game)
    assert server.web("ann").act(game, "resign") is None
    xml.has_heard_nothing()


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"fen": "not a position"}, "is not FEN"),
        ({"fen": "8/8/8/8/8/8/8/K7 w - - 0 1"}, "impossible (missing king)"),
        ({"fen": games.board_after(games.FOOLS_MATE.moves).fen()}, "the game is over, by checkmate"),
        ({"clock": "days", "days": 0}, "from 1 to 14 days"),
        ({"clock": "days", "days": 15}, "from 1 to 14 days"),
    ],
)
def test_bad_terms_are_explained(server, form, cause):
    assert cause in server.web("ann").post("/new", **form).words
    assert server.sql("SELECT * FROM games") == []


def test_a_fast_open_game_is_on_offer_only_while_its_host_is_present(server):
    ann, bob, android = server.web("ann"), server.web("bob"), server.android("cat")
    fast, slow = ann.new_game(**BLITZ), ann.new_game(clock="days", days=1)
    server.time.advance(20)
    assert (fast in bob.get("/").text, slow in bob.get("/").text) == (False, True)
    assert "host is not here" in bob.post("/game/join", game=fast).words
    assert android.ask(f"joingame {fast}") == 1
    ann.events().next("refresh")
    server.time.advance(1000)
    assert fast in bob.get("/").text
    bob.join(fast)


class TestRematch:
    def test_it_swaps_the_colours_and_keeps_the_terms(self, server):
        table = Table(server, mode="casual", fen=ENDGAME, **BLITZ)
        assert "no rematch" in table.act("ann", "rematch")
        table.do("ann", "resign", "rematch", "rematch")
        table.restart()
        table.do("bob", "rematch")
        table.do("ann", "rematch")
        columns = "white, status, white_time, black_time, start_fen, rematch_of"
        query = f"SELECT {columns} FROM game_list JOIN game_terms USING (game)"
        assert server.sql(query)[1:] == [("bob", "playing", "180+2", "180+2", ENDGAME, table.id)]

    def test_a_declined_one_can_be_asked_for_again(self, server):
        table = Table(server)
        table.do("ann", "resign", "rematch")
        table.browsers["bob"].post("/game/cancel", game=server.newest_game())
        table.do("bob", "rematch")
        assert server.sql("SELECT host, host_color FROM game_terms")[1:] == [("bob", "white")]

    def test_there_is_none_for_a_client_that_would_not_hear_of_it_or_could_not_be_white(self, server):
        browser, xml = server.web("ann"), server.xml("cat")
        untimed = browser.new_game()
        assert server.android("bob").ask(f"joingame {untimed}") == 0
        timed = browser.new_game(kind="challenge", opponent="cat", **BLITZ)
        xml.news("ann")
        xml.do("ann", "<inviteaccept />")
        for game in (untimed, timed):
            assert browser.act(game, "resign") is None
            assert "no rematch" in browser.act(game, "rematch")


class TestChallengingABot:
    def test_as_black_and_from_a_position(self, server):
        bot = server.arena("bot")
        server.web("ann").new_game(kind="challenge", opponent="bot", color="black", fen=ENDGAME)
        assert bot.parsed() == ["START", ENDGAME, "5000"]
        assert server.sql("SELECT white, white_time, black_time FROM game_list") == [("bot", "1/5", "900+10")]

    def test_a_busy_one_comes_when_it_is_free_and_before_any_other_bot(self, server):
        busy, ann = arena_game(server, ("bot", "other")), server.web("ann")
        game = ann.new_game(kind="challenge", opponent="bot")
        play(busy, games.FOOLS_MATE.moves, "0-1")
        other, bot = server.arena("other"), server.arena("bot")
        assert (other.role, bot.role) == ("P1", "P2")
        play((WebSeat(ann, game), ArenaSeat(bot)), games.FOOLS_MATE.moves, "0-1")
        assert ann.act(game, "rematch") is None
        again = server.arena("bot")
        assert (again.role, again.parsed()) == ("P1", ["START", chess.STARTING_FEN, "5000"])

    def test_it_does_not_start_while_the_challenger_is_away_and_outlasts_a_restart(self, server):
        arena_game(server, ("bot", "other"))
        game = server.web("ann").new_game(kind="challenge", opponent="bot")
        server.restart()
        bot = server.arena("bot")
        server.core.matchmaker.start_due_challenges()
        assert server.sql("SELECT status FROM game_list WHERE game = ?", game) == [("waiting",)]
        ann = server.web("ann")
        ann.get("/")
        play((eventually(lambda: ArenaSeat(bot, mirrored=True)), WebSeat(ann, game))[::-1], ["e2e4", "e7e5"])

    def test_a_persons_challenges_are_not_taken_by_a_bot_on_their_account(self, server):
        hang_up(server, server.arena("bob"))
        server.time.advance(10)
        server.web("ann").new_game(kind="challenge", opponent="bob")
        assert server.arena("bob").role == "P1"
        assert server.sql("SELECT status FROM game_list") == [("waiting",)]


def test_those_who_press_the_same_time_are_paired(server):
    def press(name, preset):
        browser = server.web(name)
        return browser.game_id(browser.post("/pair", preset=preset))

    first = press("ann", "3+2")
    assert press("ann", "3+2") == first != press("bob", "3+0")
    assert press("cat", "3+2") == first
    assert server.sql("SELECT status, white_time, rated FROM game_list ORDER BY white_time") == [
        ("waiting", "180", 1),
        ("playing", "180+2", 1),
    ]
