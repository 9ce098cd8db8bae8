import datetime
import logging
import signal
import ssl

import chess
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from gevent.ssl import SSLContext

from chesssrv.core.play import moves
from chesssrv.protocols import correspondence, xml
from chesssrv.serving import logs
from chesssrv.web.live import actions
from tests.support import games
from tests.support.seats import invite, new_game, play, xml_game
from tests.support.tools import eventually

ARGUMENTS = {"move": " 6,1->7,1", "promote": " q", "creategame": " 0"}
WITHOUT_A_GAME = {"create", "login", "logout", "opengames", "loadgames"}
EVERY_ATTRIBUTE = 'from="b7" to="b8" promotion="Q" timers="x"'


@pytest.fixture
def game(server):
    """A game in which there is something to answer, and White is about to promote."""
    seats = xml_game(server)
    play(seats, games.BEFORE_PROMOTION)
    seats[1].client.do("ann", "<drawask />")
    seats[0].client.hears("bob", "<drawask />")
    server.add_accounts("eve")
    server.core.games.fen_updater.flush()
    before = server.dump()
    yield server.newest_game()
    assert server.dump() == before
    for seat in seats:
        seat.client.has_heard_nothing()


@pytest.mark.parametrize("kind", ["classic", "android"])
def test_no_correspondence_command_works_for_a_stranger(server, game, kind):
    revision = getattr(correspondence, kind.upper())
    eve, nobody = getattr(server, kind)("eve"), getattr(server, kind)()
    for name in revision.commands.keys() - WITHOUT_A_GAME:
        command = f"{name} {game}{ARGUMENTS.get(name, '')}"
        assert (eve.ask(command) > 0, nobody.ask(command)) == (True, revision.not_logged_in), name
    assert eve.log_in("eve") == []


def test_no_xml_command_works_for_a_stranger(server, game):
    eve, nobody = server.xml("eve"), server.xml()
    for tag, command in xml._ADDRESSED_COMMANDS:
        for victim in ("ann", "bob"):
            message = f'<{tag} username="{victim}"><{command} {EVERY_ATTRIBUTE} /></{tag}>'
            assert ("<nack" in eve.ask(message), "<nack" in nobody.ask(message)) == (True, True), command


def test_no_web_action_works_for_a_stranger(server, game):
    eve, nobody = server.web("eve"), server.web()
    for action in actions.ACTIONS:
        assert eve.act(game, action, "b7b8q") == "You are not a player in that game."
        assert nobody.act(game, action, "b7b8q") == "Log in first."
    assert [eve.post(f"/game/{action}", game=game).status for action in ("join", "cancel")] == [400, 403]


def test_a_challenge_is_for_the_challenged_alone(server):
    server.add_accounts("bob")
    game = server.web("ann").new_game(kind="challenge", opponent="bob")
    eve = server.web("eve")
    assert [eve.post(f"/game/{action}", game=game).status for action in ("join", "cancel")] == [400, 403]
    assert (server.android("eve").ask(f"joingame {game}"), server.android("bob").ask(f"joingame {game}")) == (3, 0)


def test_a_bot_can_move_only_in_its_own_game(server, game):
    assert server.arena("ann").ask("MOVE:b7b8q") == "INVALID:The game has not started."
    assert server.ccp().ask("MOVE 1 6 1 7") == "ERROR 1"


@pytest.mark.parametrize("action", ["disable", "passwd"])
def test_disabling_or_a_new_password_ends_every_connection_of_the_account(server, action):
    clients = [server.classic("ann"), server.android("ann"), server.xml("ann"), server.arena("ann")]
    browser, bystander = server.web("ann"), server.classic("bob")
    stream = browser.events()
    stream.next("refresh")
    server.ok("user", action, "ann", stdin="changed\n")
    assert [client.rest() for client in clients] == [b""] * 4
    assert stream.next("logout") is None
    assert browser.get("/my-games").status == 303
    assert "nack" in server.xml().try_login("ann")
    assert bystander.ask("creategame fine") == 0


@pytest.mark.expects_errors
@pytest.mark.parametrize(
    ("protocol", "message", "reply"),
    [
        ("classic", b"move game 1,4->3,4\n", b"\xff\xff\xff\xff"),
        (
            "xml",
            b'<chess username="bob"><move from="e2" to="e4"/></chess>\n',
            b'<chess username="bob"><nack msg="Server',
        ),
        ("ccp", b"MOVE 4 1 4 3\n", b"ERROR 1\n"),
        ("arena", b"\x00\x09MOVE:e2e4", b"\x00\x15INVALID:Server error."),
    ],
)
def test_an_unexpected_exception_is_logged_answered_and_harms_nobody_else(
    server, caplog, monkeypatch, protocol, message, reply
):
    unlucky = new_game(server, protocol)[0].client
    broken = server.core.games.get(server.newest_game())
    change_for = moves._change_for
    monkeypatch.setattr(moves, "_change_for", lambda game, *rest: 1 / 0 if game is broken else change_for(game, *rest))
    other = new_game(server, protocol, 2)
    unlucky.write(message)
    assert unlucky.read(len(reply)) == reply
    assert "ZeroDivisionError" in caplog.text
    assert (server.ending(broken.id)[0], broken.position.board) == ("*", chess.Board())
    play(other, games.FOOLS_MATE.moves, "0-1")


def test_the_log_names_peer_and_user_and_never_a_password(launch):
    server = launch("--log-level", "debug")
    classic = server.classic()
    for command in ("create ann s3cret", "login ann s3cret-typo", "login s3cret ann", "s3cret", "login ann s3cret"):
        classic.ask(command)
    server.arena().ask("LOGIN:ann,s3cret,extra")
    server.web().post("/login", name="ann", password="s3cret")
    stray = server.raw("web")
    stray.write(b"login ann s3cret\r\n\r\n")
    assert stray.rest().startswith(b"HTTP/1.1 400")
    assert server.stop() == 0
    log, peer = server.log(), f"classic 127.0.0.1:{classic.socket.getsockname()[1]}"
    assert ("s3cret" in log, "argon2" in log) == (False, False)
    assert f"WARNING {peer} failed to log in as 'ann'\n" in log
    assert f"INFO    {peer} logged in as 'ann'\n" in log


def test_a_log_record_stays_on_one_line():
    record = logging.makeLogRecord({"msg": "said %s", "args": ("a\nERROR b\x1b[0m",)})
    assert logs._OneLine().format(record) == r"said a\nERROR b\x1b[0m"


@pytest.fixture
def certificate(tmp_path):
    return new_certificate(tmp_path)


def new_certificate(tmp_path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=localhost")
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    signed = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), False).sign(
        key, hashes.SHA256()
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (tmp_path / "tls.pem").write_bytes(signed.public_bytes(pem) + private)
    return tmp_path / "tls.pem"


def test_a_hang_up_signal_loads_a_renewed_certificate_but_not_a_broken_one(launch, certificate, tmp_path):
    server = launch("--tls=web", "--tls-cert", certificate, "--tls-key", certificate)
    tls = SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    tls.load_verify_locations(new_certificate(tmp_path))
    with pytest.raises(ssl.SSLCertVerificationError):
        server.web(tls=tls).get("/healthz")
    for logged in ("reloaded the certificate", "keeping the certificate"):
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda logged=logged: logged in server.log())
        assert server.web(tls=tls).get("/healthz").status == 200
        certificate.write_text("cut short")


def test_tls_on_the_chosen_listeners_only(start, certificate):
    server = start(tls=("xml", "web", "android"), tls_cert=certificate, tls_key=certificate)
    tls = SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    tls.load_verify_locations(certificate)
    ann, bob = server.xml("ann", tls=tls), server.xml("bob", tls=tls)
    play(invite(ann, bob), games.EVERY_SPECIAL_MOVE.moves, "0-1")
    for _ in range(50):
        assert "<ack" in ann.ask(f'<poke username="bob">{"x" * 16000}</poke>')
        assert len(bob.line()) == 16028
    bob.send("<quit />")
    assert bob.rest() == b""
    assert "; Secure" in server.web(tls=tls).get("/login").headers["Set-Cookie"]
    server.classic("ann")
    plain = server.raw("android")
    plain.write(b"login ann ann-pw\n")
    assert b"\0\0\0\0" not in plain.rest()
