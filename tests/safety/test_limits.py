import socket
from contextlib import suppress

import gevent
import pytest

from chesssrv.net import addresses
from tests.support import games
from tests.support.seats import clients_of, correspondence_game, hang_up, new_game, play, xml_game
from tests.support.tools import eventually

ELSEWHERE = {"source": "127.0.0.2"}
REFUSALS = {
    "classic": b"\xff\xff\xff\xff",
    "xml": b'<nack msg="The server has too many connections." />\n',
    "ccp": b"ERROR 1\n",
    "arena": b"\x00\x2cINVALID:The server has too many connections.",
    "web": b"HTTP/1.1 503 ",
}


def connected(server, listener):
    before, client = server.connections(), server.raw(listener)
    eventually(lambda: server.connections() > before)
    gevent.idle()
    return client


@pytest.mark.parametrize("listener", REFUSALS)
def test_a_connection_too_many_is_refused_in_its_protocols_terms(start, listener):
    server = start(max_connections=2)
    seats = correspondence_game(server)
    assert server.raw(listener).rest().startswith(REFUSALS[listener])
    hang_up(server, seats[0].client)
    server.classic("ann")


@pytest.mark.parametrize(("limit_loopback", "reply"), [(True, -1), (False, -3)])
def test_each_address_has_its_own_limit_and_loopback_is_exempt_by_default(start, limit_loopback, reply):
    server = start(max_connections_per_address=2, limit_loopback=limit_loopback)
    server.xml(), server.xml()
    assert server.classic().ask("hello") == reply
    assert server.classic(**ELSEWHERE).ask("hello") == -3


def test_an_ipv6_network_counts_as_one_address():
    hosts = ("2001:db8::1", "2001:db8::2", "2001:db8:0:1::1", "::ffff:192.0.2.1", "::1")
    assert [addresses.limit_key(host, False) for host in hosts] == [
        "2001:db8::/64",
        "2001:db8::/64",
        "2001:db8:0:1::/64",
        "192.0.2.1",
        None,
    ]


@pytest.mark.parametrize(
    ("listener", "seconds", "last_words"),
    [("xml", 30, b"No login within 30"), ("arena", 30, b"No LOGIN within 30"), ("classic", 600, b""), ("web", 30, b"")],
)
def test_a_connection_that_never_logs_in_is_closed(server, listener, seconds, last_words):
    client = connected(server, listener)
    server.time.advance(seconds - 1)
    gevent.idle()
    assert server.connections() == 1
    server.time.advance(1)
    assert last_words in client.rest()


@pytest.mark.parametrize(("protocol", "beginning"), [("xml", b"<chess"), ("arena", b"\x00\x09MOVE")])
def test_a_started_message_must_be_finished_however_it_drips(start, protocol, beginning):
    server = start(arena_movetime=100_000)
    client = new_game(server, protocol)[0].client
    client.write(beginning)
    eventually(lambda: server.time.is_due_in(30))
    server.time.advance(20)
    client.write(b":")
    server.time.advance(10)
    assert b"not finished within 30 seconds" in client.rest()


def test_a_player_who_is_only_thinking_is_never_dropped(server):
    tables = [new_game(server, "classic"), new_game(server, "ccp"), xml_game(server, timers='timers="600000"')]
    server.time.advance(500_000)
    for seats in tables:
        play(seats, ["e2e4"])


def test_connections_have_keepalive_and_no_delay(server):
    server.xml("ann")
    sock = server.core.presence.find(1, "xml").end.__self__.connection._socket
    assert sock.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    options = (socket.TCP_NODELAY, socket.TCP_KEEPINTVL, socket.TCP_KEEPCNT)
    assert [sock.getsockopt(socket.IPPROTO_TCP, option) for option in options] == [1, 10, 3]


def test_unjoined_games_and_invitations_share_a_quota(start):
    server = start(max_unjoined_games=2)
    ann, bob, xml = server.classic("ann"), server.classic("bob"), server.xml("ann")
    server.xml("bob")
    assert [ann.ask(f"creategame {name}") for name in "abc"] == [0, 0, -1]
    assert "2 games and invitations waiting" in xml.refused("bob", '<create timers="60" />')
    assert server.web("ann").post("/new", kind="open").status == 429
    assert (bob.ask("joingame a"), ann.ask("creategame c")) == (0, 0)


def test_the_signup_rate_is_shared_by_all_listeners(start):
    server = start(signups_per_hour=1, limit_loopback=True)
    client = server.classic()
    assert [client.ask(f"create {name} pw") for name in ("ann", "bob")] == [0, -1]
    assert server.web().post("/signup", name="bob", password="pw").status == 429
    assert server.classic(**ELSEWHERE).ask("create bob pw") == 0
    server.time.advance(3600)
    assert client.ask("create cat pw") == 0


@pytest.mark.parametrize("message", ['<chat username="bob"><msg>hi</msg></chat>', '<poke username="bob" />'])
def test_chat_and_relay_rates(start, message):
    server = start(chats_per_minute=2, relays_per_minute=2)
    ann, _ = server.xml("ann"), server.xml("bob")
    assert ["Too many" in ann.ask(message) for _ in range(3)] == [False, False, True]
    server.time.advance(30)
    assert ["Too many" in ann.ask(message) for _ in range(2)] == [False, True]


def test_failed_logins_slow_their_address_and_never_lock_the_owner_out(start):
    server = start(limit_loopback=True)
    server.add_accounts("ann")
    guesser, neighbour = server.classic(), server.classic()
    assert [guesser.ask("login ann guess") for _ in range(5)] == [2] * 5
    attempts = [
        lambda: guesser.ask("login ann guess") == 2,
        lambda: "nack" in server.xml().try_login("ann", "guess"),
        lambda: server.arena().ask("LOGIN:ann,guess") == "LOGIN/FAILURE:Incorrect password",
        lambda: server.web().post("/login", name="ann", password="guess").status == 403,
    ]
    for delay, attempt in zip((0.25, 0.5, 1, 2), attempts, strict=True):
        answer = gevent.spawn(attempt)
        eventually(lambda delay=delay: server.time.is_due_in(delay))
        server.classic("ann", **ELSEWHERE)
        assert not answer.ready()
        server.time.advance(delay)
        assert answer.get()
    neighbour.log_in("ann")


def test_a_client_that_never_reads_is_dropped_and_cannot_be_flooded_off_by_others(start, caplog):
    server = start(relays_per_minute=10**6, max_queued_kib=32)
    ann, deaf = server.xml("ann"), server.xml("deaf", receive_buffer=2048)
    eventually(lambda: "too much unread" in ann.ask(f'<poke username="deaf">{"x" * 16000}</poke>'))
    assert 'logged="yes"' in ann.ask('<gps><get username="deaf" /></gps>')
    while 'logged="yes"' in ann.ask('<gps><get username="deaf" /></gps>'):
        ann.chess("deaf", '<create timers="60" />')
        ann.chess("deaf", "<resign />")
    assert "does not read" in caplog.text
    deaf.close()


@pytest.mark.parametrize(
    ("listener", "flood"),
    [
        ("classic", b"loadgames\n"),
        ("classic", b"\n"),
        ("classic", b"x"),
        ("xml", b"<a/>\n"),
        ("web", b"GET /login HTTP/1.1\r\n\r\n"),
    ],
)
def test_a_flood_takes_turns_with_a_game(server, listener, flood):
    def pour():
        with suppress(OSError):
            for _ in range(100_000):
                flooder.write(flood * 1000)
                gevent.sleep(0.0001)

    seats, flooder = xml_game(server), server.raw(listener)
    pouring = gevent.spawn(pour)
    play(seats, games.EVERY_SPECIAL_MOVE.moves, "0-1")
    assert not pouring.ready()
    pouring.kill()


def test_pipelined_commands_take_turns_with_other_connections(server):
    (ann, bob), order = clients_of(correspondence_game(server)), []
    get_own = server.core.archive.get_own
    server.core.archive.get_own = lambda game, account: order.append(account) or get_own(game, account)
    ann.write(b"getgamedata game\n" * 500)
    bob.record("game")
    assert order.index(2) < 5
