from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from chesssrv.net.framing import LineFramer, PrefixFramer

LIMIT = 8


def fed_in_pieces(framer, data, cuts):
    edges = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
    return [message for start, end in pairwise(edges) for message in framer.feed(data[start:end])]


cuts = st.lists(st.integers(0, 1000))


@given(st.lists(st.text("ab ", max_size=12).map(str.encode)), st.sampled_from([b"\n", b"\r\n"]), cuts)
def test_lines_come_out_the_same_however_they_are_split(lines, ending, cuts):
    expected = [line if len(line) <= LIMIT else None for line in lines if line.strip() or len(line) > LIMIT]
    assert fed_in_pieces(LineFramer(LIMIT), b"".join(line + ending for line in lines), cuts) == expected


@given(st.lists(st.binary(max_size=LIMIT)), cuts)
def test_prefixed_messages_come_out_the_same_however_they_are_split(bodies, cuts):
    framer = PrefixFramer(LIMIT)
    assert fed_in_pieces(framer, b"".join(len(body).to_bytes(2) + body for body in bodies), cuts) == bodies
    assert not framer.is_mid_message


@given(st.sampled_from([LineFramer, PrefixFramer]), st.lists(st.sampled_from(b"\0\1\5\n\r a")).map(bytes), cuts)
def test_splitting_never_changes_what_any_bytes_mean(kind, data, cuts):
    assert fed_in_pieces(kind(LIMIT), data, cuts) == kind(LIMIT).feed(data)


def test_a_long_line_is_reported_before_it_ends_and_only_once():
    framer = LineFramer(LIMIT)
    assert [framer.feed(data) for data in (b"x" * 9, b"x" * 100, b"x\nok\n")] == [[None], [], [b"ok"]]
