from xml.etree import ElementTree

import pytest

from tests.support import games
from tests.support.seats import clients_of, hang_up, invite, play, xml_game


@pytest.fixture
def pair(server):
    return server.xml("ann"), server.xml("bob")


@pytest.fixture
def playing(server):
    return clients_of(xml_game(server))


def test_logging_in_and_out(server):
    server.add_accounts("ann")
    first, second = server.xml(), server.xml()
    assert first.salt != second.salt
    assert first.ask('<chess username="bob"><resign /></chess>') == '<auth><nack msg="Log in first." /></auth>'
    wrong = '<auth><nack msg="Wrong name or password." /></auth>'
    assert (first.try_login("ann", "guess"), first.try_login("nobody")) == (wrong, wrong)
    assert "challenge is missing" in first.ask('<auth><login username="ann" /></auth>')
    first.log_in("ann")
    assert "logged in already" in first.try_login("ann")
    assert "another connection" in second.try_login("ann")
    assert server.classic("ann").ask("creategame elsewhere") == 0
    assert first.ask("<auth><logout /></auth>") == "<auth><ack /></auth>"
    second.log_in("ann")
    second.send("<quit />")
    assert second.rest() == b""
    first.log_in("ann")


def test_a_challenge_is_no_good_on_another_connection(server):
    server.add_accounts("ann")
    first, second = server.xml(), server.xml()
    second.salt = first.salt
    assert "nack" in second.try_login("ann")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"<chess", "not well-formed"),
        (b"<a /></b>", "not well-formed"),
        (b"<a>\xff</a>", "not well-formed"),
        (b'<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "DTD"),
        (b"<a>" * 33 + b"</a>" * 33, "32 deep"),
        (b"<a>" + b"x" * 16384 + b"</a>", "16384 bytes"),
    ],
    ids=range(6),
)
def test_what_cannot_be_parsed_gets_a_bare_nack(pair, line, cause):
    pair[0].write(line + b"\r\n")
    reply = ElementTree.fromstring(pair[0].line())
    assert reply.tag == "nack"
    assert cause in reply.get("msg")
    pair[0].do("bob", '<create timers="60" />')


def test_invitations(server, pair):
    ann, bob = pair
    server.add_accounts("away")
    assert "not online" in ann.refused("away", '<create timers="60" />')
    assert "no account" in ann.refused("nobody", '<create timers="60" />')
    assert "yourself" in ann.refused("ann", '<create timers="60" />')
    for bad in ("", 'timers="0"', 'timers="-5"', 'timers="1.5"', 'timers="999999999"', 'timers="9" increment="x"'):
        ann.refused("bob", f"<create {bad} />")
    assert "not invited" in bob.refused("ann", "<inviteaccept />")

    for closer, command, other, name in ((bob, "<invitedecline />", ann, "bob"), (ann, "<resign />", bob, "ann")):
        ann.do("bob", '<create timers="60" increment="2" />')
        bob.hears("ann", '<invite timers="60" increment="2" />')
        assert "already" in bob.refused("ann", '<create timers="60" />')
        assert "not invited" in ann.refused("bob", "<inviteaccept />")
        assert "not started" in ann.refused("bob", '<move from="e2" to="e4" />')
        closer.do("ann" if closer is bob else "bob", command)
        other.hears(name, "<invitedecline />")
    assert server.sql("SELECT * FROM games") == []


def test_bad_moves_are_nacked_and_change_nothing(server):
    seats = xml_game(server)
    ann, bob = clients_of(seats)
    play(seats, games.BEFORE_PROMOTION)
    assert "not your turn" in bob.refused("ann", '<move from="e7" to="e5" />')
    for command, cause in (
        ('<move from="e2" to="e5" />', "not legal"),
        ('<move from="e2" to="e9" />', "squares"),
        ('<move from="e2" />', "to is missing"),
        ('<move from="b7" to="b8" />', "needs a promotion piece"),
        ('<movepromote from="b7" to="b8" promotion="K" />', "Q, R, B or N"),
        ('<movepromote from="e2" to="e4" promotion="Q" />', "not legal"),
        ("<castle />", "not a command"),
    ):
        assert cause in ann.refused("bob", command)
    assert server.moves() == games.BEFORE_PROMOTION
    ann.do("bob", '<move from="b7" to="b8" promotion="R" />')
    bob.hears("ann", '<movepromote from="b7" to="b8" promotion="R" />')


def test_clocks_count_down_gain_their_increment_and_fall_by_themselves(server, pair):
    ann, bob = pair
    seats = invite(ann, bob, timers='timers="60" increment="2"')
    server.time.advance(10)
    play(seats, ["e2e4"])
    server.time.advance(59)
    assert bob.chess("ann", "<timers />").attrib == {"white": "52", "black": "1"}
    server.time.advance(1)
    for seat in seats:
        seat.learn_end("1-0")
    assert server.ending() == ("1-0", "timeout")
    assert server.sql("SELECT clock_ms FROM moves") == [(52_000,)]


def test_draw_offers(server, playing):
    ann, bob = playing
    assert "no draw offer" in bob.refused("ann", "<drawaccept />")
    ann.do("bob", "<drawask />")
    bob.hears("ann", "<drawask />")
    assert "no draw offer" in ann.refused("bob", "<drawaccept />")
    assert "already" in ann.refused("bob", "<drawask />")
    bob.do("ann", "<drawdecline />")
    ann.hears("bob", "<drawdecline />")

    bob.do("ann", "<drawask />")
    ann.hears("bob", "<drawask />")
    ann.do("bob", '<move from="e2" to="e4" />')
    assert "no draw offer" in ann.refused("bob", "<drawaccept />")


@pytest.mark.parametrize("answer", ["<drawaccept />", "<drawask />"])
def test_an_accepted_or_met_offer_is_announced_by_draw_alone(server, playing, answer):
    ann, bob = playing
    ann.do("bob", "<drawask />")
    bob.hears("ann", "<drawask />")
    bob.do("ann", answer)
    bob.hears("ann", "<draw />")
    ann.hears("bob", "<draw />")
    assert server.ending() == ("1/2-1/2", "agreement")


def test_resigning_out_of_turn_frees_the_pair_for_another_game(server, playing):
    ann, bob = playing
    bob.do("ann", "<resign />")
    bob.hears("ann", '<end winner="white" />')
    ann.hears("bob", '<end winner="white" />')
    assert server.ending() == ("1-0", "resignation")
    play(invite(bob, ann, ("bob", "ann")), ["e2e4"])


def test_several_games_at_once_and_logging_out_leaves_them_all(server, pair):
    ann, bob = pair
    cat, dan = server.xml("cat"), server.xml("dan")
    play(invite(ann, bob), ["e2e4"])
    play(invite(cat, ann, ("cat", "ann")), ["d2d4", "d7d5"])
    dan.do("ann", '<create timers="60" />')
    ann.hears("dan", '<invite timers="60" />')
    assert ann.ask("<auth><logout /></auth>") == "<auth><ack /></auth>"
    bob.hears("ann", '<end winner="black" />')
    cat.hears("ann", '<end winner="white" />')
    dan.hears("ann", "<invitedecline />")
    ann.has_heard_nothing()


def test_a_dropped_player_can_come_back_to_what_was_missed(server, playing):
    ann, bob = playing
    hang_up(server, bob)
    ann.do("bob", '<move from="e2" to="e4" />')
    ann.do("bob", "<drawask />")
    assert "not online" in ann.ask('<chat username="bob"><msg>hello?</msg></chat>')
    server.time.advance(59)
    bob = server.xml("bob")
    bob.hears("ann", '<move from="e2" to="e4" />')
    bob.hears("ann", "<drawask />")
    server.time.advance(10)
    fen = games.board_after(["e2e4"]).fen()
    state = {"color": "black", "fen": fen, "moves": "e2e4", "white": "300", "black": "231", "drawask": "white"}
    assert bob.chess("ann", "<state />").attrib == state


def test_a_dropped_player_loses_after_a_minute(server, playing):
    ann, bob = playing
    hang_up(server, bob)
    server.time.advance(60)
    ann.hears("bob", '<end winner="white" />')
    assert server.ending() == ("1-0", "abandonment")


def test_chat_stays_text_on_one_line(pair):
    ann, bob = pair
    text = "&lt;/msg&gt; &amp; &quot;é&quot;&#10;two"
    assert ann.ask(f'<chat username="bob"><msg>{text}</msg></chat>') == '<chat username="bob"><ack /></chat>'
    assert bob.line() == f'<chat username="ann"><msg>{text}</msg></chat>'
    for name, message in (("ann", "me"), ("nobody", "hi"), ("bob", ""), ("bob", "x" * 1001), ("bob", "a<b />")):
        assert ann.ask(f'<chat username="{name}"><msg>{message}</msg></chat>').startswith(f'<chat username="{name}"><n')
    bob.has_heard_nothing()


def test_gps(pair):
    ann, bob = pair

    def position(name):
        return ElementTree.fromstring(bob.ask(f'<gps><get username="{name}" /></gps>')).find("position").attrib

    assert position("ann") == {"username": "ann", "long": "N/A", "lat": "N/A", "logged": "yes"}
    for long in ("1", "-6632273"):
        assert ann.ask(f'<gps><register long="{long}" lat="46.50" /></gps>') == "<gps><ack /></gps>"
    for bad in ("nan", "inf", "1e999", "", "1,5"):
        assert ann.ask(f'<gps><register long="{bad}" lat="0" /></gps>').startswith("<gps><nack")
    ann.ask("<auth><logout /></auth>")
    assert position("ann") == {"username": "ann", "long": "-6632273", "lat": "46.50", "logged": "no"}
    assert position("nobody") == {"username": "nobody", "long": "N/A", "lat": "N/A", "logged": "no"}


def test_gps_can_be_turned_off(start):
    ann = start(no_gps=True).xml("ann")
    for command in ('<register long="1" lat="2" />', '<get username="ann" />'):
        assert "turned off" in ann.ask(f"<gps>{command}</gps>")


def test_extensions_are_relayed_under_the_true_senders_name(pair):
    ann, bob = pair
    content = 'a&#10;b<c d="&#10;" />'
    assert ann.ask(f'<poke username="bob" n="1">{content}</poke>') == '<poke username="bob"><ack /></poke>'
    assert bob.line() == f'<poke username="ann" n="1">{content}</poke>'
    for tag in ("auth", "chess", "chat", "gps", "hello", "ack", "nack", "x:chess"):
        assert "<nack" in ann.ask(f'<{tag} username="bob" xmlns:x="y"><end winner="white" /></{tag}>')
    for bad in (
        '<poke username="ann" />',
        '<poke username="nobody" />',
        "<poke />",
        '<poke username="bob"><x:y /></poke>',
    ):
        assert "<nack" in ann.ask(bad)
    bob.has_heard_nothing()


@pytest.mark.parametrize(("command", "result"), [("resign", '<end winner="white" />'), ("drawaccept", "<draw />")])
def test_the_original_client_counts_minutes_and_hears_why_a_game_ended(start, command, result):
    ann, bob = clients_of(xml_game(start(xml_legacy_client=True), timers='timers="5"'))
    assert ann.chess("bob", "<timers />").attrib == {"white": "300", "black": "300"}
    ann.do("bob", "<drawask />")
    bob.hears("ann", "<drawask />")
    bob.do("ann", f"<{command} />")
    bob.hears("ann", result)
    ann.hears("bob", f"<{command} />")
    ann.hears("bob", result)
