import chess
import pytest

from chesssrv.store import game_writes
from tests.support.seats import Table, hang_up, play, xml_game
from tests.support.tools import eventually

BLITZ = {"clock": "timed", "minutes": 3, "increment": 2}
DAY = 24 * 3600


class TestFairStart:
    def test_each_first_move_is_free_and_earns_no_increment(self, server):
        table = Table(server, **BLITZ)
        for move in ("e4", "e5", "Nf3"):
            server.time.advance(29)
            table.play(move)
        assert table.clocks() == [153, 180]

    @pytest.mark.parametrize("moves", ["", "e4"])
    def test_a_first_move_that_does_not_come_aborts_the_game(self, server, moves):
        table = Table(server, **BLITZ)
        table.play(moves)
        server.time.advance(20)
        table.do("ann", "offer")
        server.time.advance(9)
        assert server.ending() == ("*", None)
        server.time.advance(1)
        assert server.ending() == ("*", "no_start")

    @pytest.mark.parametrize("name", ["ann", "bob"])
    def test_either_may_abort_until_both_have_moved(self, server, name):
        early, late = Table(server), Table(server)
        early.play("e4")
        late.play("e4 e5")
        early.do(name, "abort")
        assert "no longer be aborted" in late.act(name, "abort")
        assert [server.ending(table.id) for table in (early, late)] == [("*", "aborted"), ("*", None)]

    def test_it_survives_a_restart(self, server):
        table = Table(server, **BLITZ)
        table.play("e4")
        table.restart()
        for browser in table.browsers.values():
            browser.get("/")
        eventually(lambda: not server.core.games.get(table.id).is_paused)
        server.time.advance(25)
        table.play("e5")
        assert table.clocks() == [180, 180]

    def test_against_an_xml_client_the_clock_starts_at_once_and_there_is_no_abort(self, server):
        ann, bob = server.web("ann"), server.xml("bob")
        game = ann.new_game(kind="challenge", opponent="bob", **BLITZ)
        bob.news("ann")
        bob.do("ann", "<inviteaccept />")
        server.time.advance(100)
        assert bob.chess("ann", "<timers />").attrib == {"white": "80", "black": "180"}
        assert "aborted" in ann.act(game, "abort")


class TestTakebacks:
    @pytest.fixture
    def table(self, server):
        return Table(server, mode="casual", **BLITZ)

    @pytest.mark.parametrize(("asker", "left", "clocks"), [("bob", 3, [172, 180]), ("ann", 2, [180, 180])])
    def test_it_takes_back_the_askers_move_and_any_reply_with_their_time(self, server, table, asker, left, clocks):
        for move in ("e4", "d5", "exd5", "Qxd5"):
            server.time.advance(10)
            table.play(move)
        moves = server.moves()
        table.do(asker, "offer-takeback")
        assert "no takeback" in table.act(asker, "accept-takeback")
        table.restart()
        table.do("ann" if asker == "bob" else "bob", "accept-takeback")
        assert (server.moves(), table.clocks()) == (moves[:left], clocks)
        assert server.sql("SELECT uci FROM taken_back") == [(move,) for move in moves[left:]]
        table.play("Nf6" if asker == "bob" else "e5")
        server.stop()
        assert "all is well" in server.ok("check")

    def test_a_late_fen_update_does_not_bring_the_move_back(self, server, table):
        table.play("e4")
        table.do("ann", "offer-takeback")
        table.do("bob", "accept-takeback")
        server.core.store.writer.write(game_writes.catch_up([(1, 1, "stale", 0)]))
        assert server.sql("SELECT fen FROM games") == [(chess.STARTING_FEN,)]

    def test_there_are_none_in_a_rated_game_without_a_move_or_with_a_client_that_could_not_follow(self, server, table):
        assert "no move to take back" in table.act("ann", "offer-takeback")
        rated = Table(server)
        rated.play("e4")
        assert "casual games" in rated.act("ann", "offer-takeback")
        browser = server.web("ann")
        game = browser.new_game(mode="casual")
        assert server.android("bob").ask(f"joingame {game}") == 0
        assert (browser.act(game, "move", "e4"), "casual games" in browser.act(game, "offer-takeback")) == (None, True)


class TestOffers:
    def test_a_draw_offer_outlasts_its_makers_move_but_not_the_opponents(self, server):
        kept, lapsed = Table(server), Table(server)
        for table in (kept, lapsed):
            table.do("ann", "offer")
            table.play("e4")
        lapsed.play("e5")
        assert "no draw offer" in lapsed.act("bob", "accept")
        kept.restart()
        kept.do("bob", "accept")
        assert server.ending(kept.id) == ("1/2-1/2", "agreement")

    @pytest.mark.parametrize(("offer", "decline"), [("offer", "decline"), ("offer-takeback", "decline-takeback")])
    @pytest.mark.parametrize("by_moving", [False, True])
    def test_a_declined_offer_waits_for_two_moves_of_its_maker(self, server, offer, decline, by_moving):
        table = Table(server, mode="casual")
        table.play("e4")
        table.do("ann", offer)
        if not by_moving:
            table.do("bob", decline)
        for move in ("e5", "Nf3", "Nc6"):
            table.play(move)
            table.restart()
            assert "two more moves" in table.act("ann", offer)
        table.play("Bb5")
        table.do("ann", offer)

    def test_the_other_side_is_not_barred(self, server):
        table = Table(server)
        table.do("ann", "offer")
        table.do("bob", "decline", "offer")
        table.do("ann", "offer")
        assert server.ending() == ("1/2-1/2", "agreement")


class TestSlowGames:
    def test_each_move_gets_its_days_afresh(self, server):
        table = Table(server, clock="days", days=3)
        for move in ("e4", "e5", "Nf3", "Nc6"):
            server.time.advance(3 * DAY - 1)
            table.play(move)
        server.time.advance(3 * DAY)
        assert server.ending() == ("0-1", "timeout")

    @pytest.mark.parametrize("terms", [{"clock": "days", "days": 7}, {"clock": "timed", "minutes": 7 * 24 * 60}])
    def test_it_goes_on_by_itself_and_is_charged_for_every_run_but_no_downtime(self, server, terms):
        table = Table(server, **terms)
        table.play("e4 e5")
        for _ in range(3):
            server.time.advance(2 * DAY)
            server.restart()
        server.time.advance(DAY - 1)
        assert (table.clocks(), server.ending()) == ([1, 7 * DAY], ("*", None))
        server.time.advance(1)
        assert server.ending() == ("0-1", "timeout")

    def test_an_xml_player_need_not_stay_connected(self, server):
        ann, bob = xml_game(server, timers=f'timers="{7 * DAY}"')
        hang_up(server, bob.client)
        server.time.advance(DAY)
        ann.move("e2e4")
        server.restart()
        server.time.advance(DAY)
        assert server.xml("bob").chess("ann", "<timers />").attrib == {"white": str(6 * DAY), "black": str(6 * DAY)}


class TestAbsence:
    @pytest.mark.parametrize(("claim", "result"), [("claim-win", "1-0"), ("claim-draw", "1/2-1/2")])
    def test_after_a_minute_the_opponent_may_claim(self, server, claim, result):
        table = Table(server, **BLITZ)
        table.play("e4 e5 Nf3")
        assert table.act("ann", claim) == "Your opponent is here."
        server.time.advance(45)
        assert table.act("ann", claim) == "You can claim the game in 15 seconds."
        table.browsers["bob"].get("/")
        server.time.advance(59)
        assert table.act("ann", claim) == "You can claim the game in 1 seconds."
        server.time.advance(1)
        table.do("ann", claim)
        assert server.ending() == (result, "abandonment")

    def test_a_connected_player_is_never_gone_and_nor_is_anyone_in_a_slow_game(self, server):
        fast, slow = Table(server, **BLITZ), Table(server, ("ann", "cat"), clock="days", days=1)
        fast.browsers["bob"].events().next("refresh")
        for table in (fast, slow):
            table.play("e4 e5 Nf3")
        server.time.advance(100)
        assert [table.act("ann", "claim-win") for table in (fast, slow)] == ["Your opponent is here."] * 2

    def test_a_bare_king_can_claim_only_a_draw(self, server):
        table = Table(server, fen="4k3/4p3/8/8/8/8/8/4K3 w - - 0 1", **BLITZ)
        table.play("Ke2 e5 Ke3")
        server.time.advance(60)
        table.do("ann", "claim-win")
        assert server.ending() == ("1/2-1/2", "abandonment")


def test_xml_players_keep_their_released_offers(server):
    ann, bob = seats = xml_game(server)
    for _ in range(2):
        ann.client.do("bob", "<drawask />")
        bob.client.hears("ann", "<drawask />")
        bob.client.do("ann", "<drawdecline />")
        ann.client.hears("bob", "<drawdecline />")
    ann.client.do("bob", "<drawask />")
    bob.client.hears("ann", "<drawask />")
    play(seats, ["e2e4"])
    assert "no draw offer" in bob.client.refused("ann", "<drawaccept />")
