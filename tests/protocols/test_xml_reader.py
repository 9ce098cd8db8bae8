from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chesssrv.protocols.xml_reader import XmlFramer
from chesssrv.protocols.xml_writer import BadXml

PAUSE = b""
GOOD = b'<chess username="bob"><resign /></chess>'
MESSAGES = [
    GOOD,
    b"<quit/>",
    b"<quit></quit >",
    b'<poke username="a>b" c="/>">/></poke>',
    b'<chess\r\n  username="bob">\r\n  <move\r\n    from="e2" to="e4"/>\r\n</chess>',
    b'<chess username="bob">\n<resign/>\n</chess>',
    '<chat username="bob"><msg>é\n<![CDATA[</chat>\n<chess>]]><!--\n<auth> --></msg></chat>'.encode(),
    b'<poke username="bob"><poke><poke/></poke></poke>',
]
BETWEEN = [b"", b" ", b"\n", b"\r\n", b'<?xml version="1.0"?>', b"<!-- <a>\n<chess> -->\n", b"\xef\xbb\xbf"]


def read(*packets):
    """The tag of each message, or "nack"."""
    framer = XmlFramer()
    return ["nack" if isinstance(one, BadXml) else one.tag for packet in packets for one in framer.feed(packet)]


def in_pieces(data, cuts):
    edges = sorted({0, len(data), *(cut % (len(data) + 1) for cut in cuts)})
    return [data[start:end] for start, end in pairwise(edges)]


@given(
    st.lists(st.tuples(st.lists(st.sampled_from(BETWEEN)), st.sampled_from(MESSAGES))),
    st.lists(st.integers(0, 10_000)) | st.just(range(3000)),
)
def test_messages_come_out_the_same_whatever_is_between_them_and_however_they_are_split(parts, cuts):
    framer, stream = XmlFramer(), b"".join(b"".join(between) + message for between, message in parts)
    found = [ElementTree.tostring(one) for packet in in_pieces(stream, cuts) for one in framer.feed(packet)]
    assert found == [ElementTree.tostring(ElementTree.fromstring(message)) for _, message in parts]
    assert (framer.is_mid_message, framer.longest_pause) == (False, None)


@pytest.mark.parametrize(
    "line",
    [
        *(b"<", b"hello", b"</chess>", b"<a></b>", b"<a b=c/>", b"<a>&nbsp;</a>", b"<a>\xff</a>", b"\0", b'"quoted'),
        *(b"junk " + GOOD, b"<!DOCTYPE a>" + GOOD, b"<a></b>" + GOOD, b"<a>" * 33, b"<a>" + b"x" * 40_000),
    ],
    ids=lambda line: line[:20],
)
@pytest.mark.parametrize("size", [1, 4, 10**6])
def test_a_malformed_line_gets_one_nack_at_once_and_the_next_is_understood(line, size):
    packets = in_pieces(line + b"\n", range(0, len(line), max(size, len(line) // 50)))
    assert read(*packets) == ["nack"]
    assert read(GOOD + b"\n", *packets, b'<poke username="bob"/>\n') == ["chess", "nack", "poke"]


def test_junk_after_an_element_spoils_its_line():
    assert read(GOOD + b"</chess>\n" + GOOD + b" x\n<quit/>\n") == ["nack", "nack", "quit"]


@pytest.mark.parametrize("line", [b"<chess", b'<chess username="bob', b'<chess username="bob"><resign/>', b"<a><b>"])
def test_a_line_that_may_be_unfinished_is_nacked_at_the_next_command_or_after_a_pause(line):
    assert read(line + b"\n") == []
    assert read(line + b"\n", GOOD + b"\n") == read(line + b"\n", PAUSE, GOOD + b"\n") == ["nack", "chess"]
    assert read((line + b"\n") * 2 + b"<poke/>\n", PAUSE) == ["nack", "nack", "poke"]


@pytest.mark.parametrize("opening", [b"<!-- oops", b"<a><![CDATA[", b"<?oops"])
def test_what_an_unclosed_comment_swallowed_is_read_after_the_pause(opening):
    assert read(opening + b"\n", GOOD + b"\n", PAUSE) == ["nack", "chess"]


@pytest.mark.parametrize(
    "message",
    [
        b'<chess username="bob">\n  <move from=e2 />\n</chess>\n',
        b"<chess username=bob>\n<resign />\n</chess>\n",
        b'<chat username="bob">\n  <msg>\n' + b"  words\n" * 5000 + b"  </msg>\n</chat>\n",
    ],
    ids=range(3),
)
def test_a_broken_message_over_several_lines_gets_one_nack(message):
    assert read(*in_pieces(message + b"<poke/>", range(0, len(message), 16_000))) == ["nack", "poke"]


def test_a_client_that_never_ends_a_line_recovers_too():
    assert read(b"<a></b>", GOOD) == read(b"<a></b>", PAUSE, GOOD) == ["nack", "chess"]
    assert read(GOOD + b"<chess></b>" + GOOD + b"<!DOCTYPE a>" + GOOD + b"<quit/>") == [
        *("chess", "nack", "chess", "nack", "quit")
    ]


def test_the_size_limit_is_for_each_message():
    largest = b"<a>" + b"x" * (16_384 - 7) + b"</a>"
    assert read(largest * 2 + b"\r\n", largest.replace(b"<a>", b"<a >") + b"\n") == ["a", "a", "nack"]


@given(st.lists(st.sampled_from([*MESSAGES, *BETWEEN, b"<", b">", b"</", b'"', b"<a>", b"&", b"<!--", b"x", b"\t"])))
def test_after_anything_at_all_a_line_break_and_a_pause_the_next_message_is_understood(pieces):
    assert read(*filter(None, pieces), b"\n", PAUSE, b"<last/>")[-1] == "last"


@given(
    st.text("ab .-&<é\t", max_size=4).map(str.encode),
    st.sampled_from([b'from="e2" to="e4" ', b'from="e2" to="e4"', b'to="e2" from="_4"', b'from="e2" to="e44"']),
    st.sampled_from([b"", b"\n", b"\r\n", b"\r", b"\n\n", b" x\n"]),
    st.sampled_from([b"", b"<a></b>", b"<a>", GOOD]),
)
def test_a_move_is_read_as_expat_reads_it(name, squares, ending, before):
    def everything(message):
        framer = XmlFramer()
        found = [one for packet in (before or b" ", message, b"<a></b>" + GOOD) for one in framer.feed(packet)]
        return ["nack" if isinstance(one, BadXml) else ElementTree.tostring(one) for one in found]

    message = b'<chess username="%b"><move %b/></chess>%b' % (name, squares, ending)
    assert everything(message) == everything(message.replace(b"<move ", b"<move  "))
