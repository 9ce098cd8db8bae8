"""Each way of starting a game, against each reason to refuse it."""

from functools import cached_property

import gevent
import pytest

from chesssrv import limits
from chesssrv.web.request_context import BROWSER
from tests.support.club import await_boards, create
from tests.support.seats import Table
from tests.support.tools import eventually

FAST = {"clock": "timed", "minutes": 3, "increment": 0}


class Ways:
    """Each way makes ready, and returns ann's last step towards a game with bob. That returns what she is told."""

    def __init__(self, server):
        self.server, self.ann, self.bob = server, server.web("ann"), server.web("bob")
        self.ann.get("/")
        self.bob.get("/")

    @cached_property
    def token(self):
        return {"Authorization": f"Bearer {self.server.ok('user', 'token', 'ann').strip()}"}

    def page(self, path, **form):
        return lambda: self.ann.post(path, **form).words

    def api(self, path, **form):
        headers = self.token
        return lambda: self.server.web().post(path, headers, **form).text

    def ended_game(self):
        game = self.bob.new_game(kind="link", color="black", **FAST)
        self.ann.join(game)
        assert self.ann.act(game, "abort") is None
        return game

    def bobs_challenge(self):
        return self.bob.new_game(kind="challenge", opponent="ann", **FAST)

    def open_game(self):
        return self.page("/game/join", game=self.bob.new_game(**FAST))

    def link(self):
        return self.page("/game/join", game=self.bob.new_game(kind="link", **FAST))

    def quick_pairing(self):
        self.bob.post("/pair", preset="3+0")
        return self.page("/pair", preset="3+0")

    def play_a_waiting_program(self):
        self.server.arena("bob")
        return self.page("/take-on", ticket=self.ann.get("/").field("ticket"))

    def challenge(self):
        return self.page("/new", kind="challenge", opponent="bob", **FAST)

    def accept(self):
        return self.page("/game/join", game=self.bobs_challenge())

    def rematch(self):
        game = self.ended_game()
        return lambda: self.ann.act(game, "rematch")

    def accept_rematch(self):
        game = self.ended_game()
        assert self.bob.act(game, "rematch") is None
        return lambda: self.ann.act(game, "rematch")

    def api_seek(self):
        self.bob.new_game(clock="days", days=3, mode="casual", color="random")
        return self.api("/api/board/seek", days=3)

    def api_challenge(self):
        return self.api("/api/challenge/bob", **{"clock.limit": 180, "clock.increment": 0})

    def api_accept(self):
        return self.api(f"/api/challenge/{self.bobs_challenge()}/accept")

    def xml_invitation(self):
        xml = self.server.xml("ann")
        return lambda: xml.chess("bob", '<create timers="180" />').get("msg")

    def xml_accept(self):
        self.bobs_challenge()
        xml = self.server.xml("ann")
        xml.news("bob")

        def accept():
            reply = xml.chess("bob", "<inviteaccept />")
            # News of a withdrawal comes before the reply.
            return (reply if reply.tag in ("ack", "nack") else xml.news("bob")).get("msg")

        return accept

    def joingame(self):
        game, classic = self.bob.new_game(**FAST), self.server.classic("ann")
        return lambda: str(classic.ask(f"joingame {game}"))

    def arena_queue(self):
        self.server.arena("bob")
        return lambda: self.server.arena("ann").role

    def count_games(self):
        """Those that the two have begun, and ann's challenges to bob."""
        query = """SELECT count(*) FROM games WHERE white_name IN ('ann', 'bob') AND black_name IN ('ann', 'bob')
                   AND (status = 'playing' OR status = 'waiting' AND white_name = 'ann')"""
        return self.server.sql(query)[0][0]


def block(server, name, other):
    """Store it and nothing more, so that what waits is refused by the check and not merely withdrawn."""
    server.sql(
        "INSERT INTO blocks SELECT a.id, b.id FROM accounts a, accounts b WHERE a.name = ? AND b.name = ?", name, other
    )


def decline_many(ways):
    for _ in range(limits.FAILED_CHALLENGES_AN_HOUR):
        ways.bob.post("/game/cancel", game=ways.ann.new_game(kind="challenge", opponent="bob"))


def let_bob_leave(ways):
    ways.bob.post("/logout")


REASONS = {
    "no reason": lambda ways: None,
    "bob blocks ann": lambda ways: block(ways.server, "bob", "ann"),
    "ann blocks bob": lambda ways: block(ways.server, "ann", "bob"),
    "ann is muted": lambda ways: ways.server.ok("user", "mute", "ann"),
    "bob declines often": decline_many,
    "ann is playing": lambda ways: Table(ways.server, ("cat", "ann"), **FAST),
    "bob is playing": lambda ways: Table(ways.server, ("cat", "bob"), **FAST),
    "bob has left": let_bob_leave,
}
# What ann is told. Where it is empty she is left to wait, or the words depend on whether bob's game has gone yet.
NO_JOINING = dict.fromkeys(("bob blocks ann", "ann blocks bob"), "cannot join this player's games")
NO_ASKING = dict.fromkeys(NO_JOINING, "cannot challenge bob") | {"ann is muted": "An organiser has muted you"}
BLOCKED = dict.fromkeys(NO_JOINING, "")
BUSY = {"ann is playing": "You are in a timed game already"}
PESTERING = {"bob declines often": "Too many challenges to this player"}
GONE = {"bob is playing": "", "bob has left": ""}
REFUSALS = {
    "open_game": NO_JOINING | BUSY | {"bob is playing": "withdrawn", "bob has left": "host is not here"},
    "link": NO_JOINING | BUSY | {"bob is playing": "in another timed game"},
    "quick_pairing": BLOCKED | BUSY | GONE,
    "play_a_waiting_program": NO_JOINING | BUSY,
    "challenge": NO_ASKING | BUSY | PESTERING,
    "accept": NO_JOINING | BUSY | GONE,
    "rematch": NO_ASKING | BUSY | PESTERING,
    "accept_rematch": NO_JOINING | BUSY | GONE,
    "api_seek": BLOCKED,
    "api_challenge": NO_ASKING,
    "api_accept": NO_JOINING | GONE,
    "xml_invitation": NO_ASKING | {"bob has left": "not online"},
    "xml_accept": NO_JOINING | GONE,
    "joingame": dict.fromkeys(NO_JOINING | GONE, "1"),
    "arena_queue": dict.fromkeys(NO_JOINING, "P1"),
}
# These show that a way works at all, and that a reason goes no further than it should.
ALLOWED = [
    *((way, "no reason") for way in REFUSALS),
    *((way, "ann is muted") for way in ("open_game", "quick_pairing", "play_a_waiting_program", "accept_rematch")),
    *((way, reason) for way in ("api_challenge", "xml_invitation") for reason in PESTERING | BUSY),
    ("challenge", "bob is playing"),
    ("link", "bob has left"),
    ("joingame", "ann is playing"),
]


def attempt(server, way, reason):
    ways = Ways(server)
    last_step = getattr(ways, way)()
    REASONS[reason](ways)
    return ways, last_step()


def statuses(server):
    return [status for (status,) in server.sql("SELECT status FROM games ORDER BY id")]


@pytest.mark.parametrize(("way", "reason"), [(way, reason) for way in REFUSALS for reason in REFUSALS[way]])
def test_a_way_to_a_game_is_refused(server, way, reason):
    ways, told = attempt(server, way, reason)
    if way == "accept_rematch" and reason in GONE:
        # Once bob's offer has gone, the same button makes one of her own.
        assert server.sql("SELECT * FROM games WHERE rematch_of AND status = 'playing'") == []
    else:
        assert (ways.count_games(), REFUSALS[way][reason] in told) == (0, True), told


@pytest.mark.parametrize(("way", "reason"), ALLOWED)
def test_a_way_to_a_game_is_open(server, way, reason):
    ways, told = attempt(server, way, reason)
    assert eventually(ways.count_games) == 1, told


@pytest.mark.parametrize("reason", REFUSALS["rematch"])
def test_a_rematch_that_would_be_refused_is_not_offered(server, reason):
    ways = Ways(server)
    game, seat = server.core.games.get(ways.ended_game()), server.core.accounts.get("ann").seat(BROWSER)
    assert server.core.invitations.rematch_terms(game, seat) is not None
    REASONS[reason](ways)
    assert server.core.invitations.rematch_terms(game, seat) is None


def test_a_blocked_players_games_are_not_offered_and_a_waiting_program_keeps_its_place(server):
    ann, bob, cat = map(server.web, ("ann", "bob", "cat"))
    game, bot = bob.new_game(), server.arena("bob")
    ticket = ann.get("/").field("ticket")
    bob.post("/player/block", name="ann")
    for name, browser, is_offered in (("ann", ann, False), ("cat", cat, True)):
        home, classic = browser.get("/").text, server.classic(name)
        offers = [
            game in home,
            ticket in home,
            "opponent=bob" in home,
            "opponent=bob" in browser.get("/players/bob").text,
        ]
        assert [*offers, classic.ask("opengames") == 1] == [is_offered] * 5
    assert ann.post("/take-on", ticket=ticket).status == 404
    assert (server.arena("ann").role, server.arena("cat").role, bot.parsed()[0]) == ("P1", "P2", "START")


def test_a_block_made_in_the_core_withdraws_the_challenges_between_the_two(server):
    ann, bob, _ = map(server.web, ("ann", "bob", "cat"))
    for browser, opponent in ((ann, "bob"), (bob, "ann"), (ann, "cat")):
        browser.new_game(kind="challenge", opponent=opponent)
    server.core.blocks.block(*map(server.core.accounts.get, ("bob", "ann")))
    assert server.sql("SELECT white_name, black_name FROM games") == [("ann", "cat")]


def test_a_muted_pupil_plays_the_computer_a_bot_and_a_tournament(server):
    ann, _ = server.web("ann"), server.web("robot")
    server.sql("UPDATE accounts SET is_bot = name = 'robot', is_muted = name = 'ann'")
    create(server, ("ann", "bob"), clock="3d")
    await_boards(server, 1, 1)
    ann.new_game(kind="computer")
    ann.new_game(kind="challenge", opponent="robot")
    assert statuses(server) == ["playing", "playing", "waiting"]
    assert ["Challenge" in ann.get(f"/players/{name}").words for name in ("bob", "robot")] == [False, True]


@pytest.mark.parametrize("at_once", [False, True])
def test_whoever_presses_two_times_gets_one_game(server, at_once):
    ann, bob, cat = map(server.web, ("ann", "bob", "cat"))
    for preset in ("3+0", "5+3"):
        ann.post("/pair", preset=preset)
    links = server.sql("SELECT public_id FROM games")
    joins = [gevent.Greenlet(one.post, "/game/join", game=link) for one, (link,) in zip((bob, cat), links, strict=True)]
    for join in joins:
        join.start()
        if not at_once:
            join.get()
    assert sorted(join.get().status == 303 for join in joins) == [False, True]
    assert statuses(server) == ["playing"]


def test_two_joins_that_meet_on_a_slow_disk_give_one_game(server):
    games = [server.web(name).new_game(**FAST) for name in ("bob", "cat")]
    tabs = [server.web("ann") for _ in games]
    with server.write_locked():
        joins = [gevent.spawn(tab.post, "/game/join", game=game) for tab, game in zip(tabs, games, strict=True)]
        (first,) = gevent.wait(joins, count=1)
    assert (first.get().status, sorted(join.get().status for join in joins)) == (400, [303, 400])
    assert sorted(statuses(server)) == ["playing", "waiting"]


def test_a_fast_game_bars_another_over_a_restart_and_until_it_ends(server):
    table = Table(server, **FAST)
    table.restart()
    ann = table.browsers["ann"]
    for kind in ("open", "link", "computer"):
        assert "in a timed game already" in ann.post("/new", kind=kind, **FAST).words
    ann.new_game(kind="computer")
    ann.new_game(clock="days", days=3)
    table.do("ann", "abort")
    ann.new_game(**FAST)


def test_a_tournament_game_withdraws_its_players_fast_offers(server):
    server.web("ann").post("/pair", preset="3+0")
    create(server, ("ann", "bob"))
    eventually(lambda: statuses(server) == ["playing"])


def test_a_fast_challenge_or_rematch_ends_when_its_sender_leaves(server):
    ways = Ways(server)
    ann, _ = ways.ann, server.web("cat")
    assert ann.act(ways.ended_game(), "rematch") is None
    ann.new_game(kind="challenge", opponent="cat", **FAST)
    slow = ann.new_game(kind="challenge", opponent="cat", clock="days", days=3)
    server.time.advance(limits.HOST_AWAY_SECONDS - 1)
    server.core.withdrawals.withdraw_deserted()
    assert statuses(server).count("waiting") == 3
    server.time.advance(1)
    eventually(lambda: server.sql("SELECT public_id FROM games WHERE status = 'waiting'") == [(slow,)])


def test_after_a_restart_a_sender_has_a_minute_to_come_back(server):
    Ways(server).bobs_challenge()
    server.restart()
    server.core.withdrawals.withdraw_deserted()
    assert statuses(server) == ["waiting"]
    server.time.advance(limits.RECONNECT_SECONDS)
    eventually(lambda: statuses(server) == [])
