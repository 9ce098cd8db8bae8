"""Whatever arrives: a defined reply, and never silence or a traceback (which conftest watches for)."""

import shutil
import socket
from contextlib import suppress
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chesssrv.formats.findings import Findings
from chesssrv.formats.legacy.folder import FolderReader
from chesssrv.formats.openings import read_openings
from chesssrv.formats.text import TextReader
from chesssrv.protocols import arena_codec, xml_writer
from chesssrv.protocols.xml_reader import XmlFramer
from chesssrv.workers.pacing import yield_to_loop
from tests.support.seats import xml_game
from tests.support.tools import FIXTURES

CORRESPONDENCE = [
    b"creategame g 1",
    b"joingame game",
    b"move game 1,4->3,4",
    b"promote game q",
    b"loadgame game",
    b"draw game",
    b"login ann ann-pw",
    b"opengames",
]
SEEDS = {
    "classic": CORRESPONDENCE,
    "android": CORRESPONDENCE,
    "ccp": [b"MOVE 4 1 4 3", b"PROMOTION 4 0 7", b"REPLAY Yes"],
    "arena": [b"LOGIN:ann,ann-pw", b'LOGIN:"a""b",c', b"MOVE:e2e4", b"MOVE:e7e8Q"],
    "xml": [
        b'<?xml version="1.0" encoding="utf-8"?><auth><login username="a" challenge="b"/></auth>',
        b'<chess username="bob"><create timers="5" increment="1"/></chess>',
        b'<chess username="bob"><movepromote from="e2" to="e4" promotion="Q"/></chess>',
        b'<chat username="bob"><msg>a&#10;<![CDATA[b]]></msg></chat>',
        b'<gps><register long="1.5" lat="2"/></gps>',
        b'<x:y xmlns:x="z" username="bob"><a b="c"/></x:y>',
    ],
    "web": [
        b"GET /api/games?limit=5&before=7&player=a HTTP/1.1\r\nHost: a:1\r\nCookie: chesssrv=a.b.c\r\n\r",
        b"GET / HTTP/1.1\r\nHost: [::1]:80\r\n\r",
        b"GET /games/game.pgn HTTP/1.0\r\n\r",
        b"POST /login?next=/ HTTP/1.1\r\nContent-Length: 6\r\n\r\nname=",
        b"POST /new HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n0\r\n\r",
    ],
}
LAST_WORDS = {
    "classic": [b"nonsense"],
    "android": [b"nonsense"],
    "ccp": [b"NONSENSE"],
    "arena": [b"NONSENSE"],
    # The first ends any section or comment in which the second would be mere text.
    "xml": [b"]]>-->?>", b"<auth><nonsense/></auth>"],
    "web": [b"NONSENSE\r", b"\r"],
}
BAD_FORMAT = {"classic": -3, "android": -2}
NOISE = st.binary(max_size=4) | st.sampled_from(
    [b" ", b",", b'"', b"\n", b"-", b"9" * 30, "²é\ud800".encode(errors="surrogatepass")]
)


@st.composite
def damaged(draw, originals):
    data = draw(st.sampled_from(originals) | st.binary(max_size=60))
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(NOISE) + data[at + draw(st.integers(0, 4)) :]
    return data


def check_reply(listener, stream, reply):
    """The stream ends with a message that must be answered, unless an earlier answer has ended the connection."""
    lines = [line for line in stream.split(b"\n") if line.strip()]
    if listener == "xml":
        answers = [ElementTree.fromstring(line) for line in reply.splitlines()]
        assert next(answers[-1].iter("nack"), None) is not None
    elif listener == "ccp":
        assert set(reply.splitlines()) <= {b"ERROR %d" % code for code in range(1, 7)}
        assert len(reply.splitlines()) >= len(lines)
    elif listener == "arena":
        answers = []
        while reply:
            end = 2 + int.from_bytes(reply[:2])
            answers.append(reply[2:end])
            reply = reply[end:]
        assert all(answer.startswith((b"INVALID:", b"LOGIN/")) for answer in answers)
        assert answers[-1].startswith((b"INVALID:", b"LOGIN/FAILURE"))
    elif listener == "web":
        assert reply.startswith((b"HTTP/1.1 2", b"HTTP/1.1 3", b"HTTP/1.1 4"))
    else:
        assert not reply.startswith(b"\xff\xff\xff\xff")
        assert len(reply) >= 4 * len(lines)
        assert int.from_bytes(reply[-4:], signed=True) == BAD_FORMAT[listener]


@pytest.mark.parametrize("listener", SEEDS)
@given(data=st.data())
def test_any_bytes_in_any_packets(server, listener, data):
    if not server.sql("SELECT 1 FROM games"):
        xml_game(server, ("bob", "cat"))
        server.classic("bob").ask("creategame game")
    logs_in = listener not in ("ccp", "web") and data.draw(st.booleans())
    messages = data.draw(st.lists(damaged(SEEDS[listener]), min_size=1, max_size=4))
    messages += LAST_WORDS[listener]
    stream = b"".join(len(one).to_bytes(2) + one if listener == "arena" else one + b"\n" for one in messages)
    size = data.draw(st.integers(3, len(stream) + 3))
    client = getattr(server, listener)("ann") if logs_in else server.raw(listener)
    if listener == "xml" and not logs_in:
        assert "salt" in client.line()
    with suppress(OSError):
        for start in range(0, len(stream), size):
            client.write(stream[start : start + size])
            yield_to_loop()
        client.socket.shutdown(socket.SHUT_WR)
    check_reply(listener, stream, client.rest())
    client.close()


@given(st.lists(st.text(max_size=20), min_size=1, max_size=4).filter(lambda cells: "\0" not in "".join(cells)))
def test_any_arena_arguments_round_trip(arguments):
    assert arena_codec.decode(arena_codec.encode("TYPE", *arguments)[2:]) == ("TYPE", arguments)


@given(st.text(min_size=100).map(lambda text: text * 6) | st.just('"' * 600))
def test_an_arena_reason_always_fits(reason):
    assert arena_codec.decode(arena_codec.invalid(reason)[2:])[0] == "INVALID"


@given(st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"], include_characters="\t\n\r\x85")))
def test_any_text_round_trips_through_one_line_of_xml(text):
    line = xml_writer.element("a", xml_writer.escape(text), b=text)
    (parsed,) = XmlFramer().feed(line.encode())
    assert (len(line.splitlines()), parsed.text or "", parsed.get("b")) == (1, text, text)
    assert next(XmlFramer().feed(xml_writer.rewrite(parsed).encode())).get("b") == text


@pytest.mark.parametrize("name", ["accounts.csv", "active_games.csv", "games/promotion.txt", "games/42.txt"])
@given(data=st.data())
def test_any_legacy_file_is_read_or_reported(tmp_path, name, data):
    folder, findings = tmp_path / "serverdata", Findings()
    if not folder.exists():
        shutil.copytree(FIXTURES / "serverdata", folder)
    (folder / name).write_bytes(data.draw(damaged([(FIXTURES / "serverdata" / name).read_bytes()])))
    contents = FolderReader(folder, TextReader(findings, 10**6), None, lambda items, *_: items).read()
    assert len(contents.games) == 9 or findings.problems or any("skipped" in note for note in findings.notes[:-1])


@pytest.mark.parametrize(
    ("name", "original"),
    [
        ("a.pgn", (FIXTURES / "annotated.pgn").read_bytes()),
        ("a.epd", b'4k3/8/8/8/8/8/p7/4K2R b K - bm a1=Q+; hmvc 3; id "x";'),
    ],
    ids=["pgn", "epd"],
)
@given(data=st.data())
def test_any_pgn_or_epd_file_is_read_or_reported(tmp_path, name, original, data):
    (tmp_path / name).write_bytes(data.draw(damaged([original])))
    findings = Findings()
    assert read_openings(TextReader(findings, 10**6), tmp_path / name) or findings.problems
