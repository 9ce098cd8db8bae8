import pytest
from hypothesis import given
from hypothesis import strategies as st

from chesssrv import limits
from chesssrv.errors import BadTimeControl
from chesssrv.rules.clock import TimeControl

CLOCKS = st.builds(TimeControl.for_game, st.integers(1, limits.CLOCK_SECONDS), st.integers(0, limits.INCREMENT_SECONDS))


@given(CLOCKS | st.builds(TimeControl.for_days, st.integers(1, limits.DAYS_A_MOVE)))
def test_a_time_control_comes_back_from_its_words(time):
    assert TimeControl.from_words(time.in_words()) == time


@given(st.integers(1000, limits.CLOCK_SECONDS * 1000), st.integers(0, limits.INCREMENT_SECONDS * 1000))
def test_milliseconds_survive_words_and_storage(start_ms, added_ms):
    time = TimeControl.for_game(start_ms / 1000, added_ms / 1000)
    assert TimeControl.from_words(time.in_words()) == TimeControl.parse(str(time)) == time


@pytest.mark.parametrize(
    ("words", "in_pgn"),
    [
        ("10+1", "600+1"),
        ("0.5", "30"),
        ("0.167+0", "10"),
        ("10+0.1", "600+0.1"),
        ("10s+0.1", "10+0.1"),
        ("2.5 S + 0.025 s", "2.5+0.025"),
        ("90s", "90"),
    ],
)
def test_a_clock_is_in_minutes_unless_it_says_seconds(words, in_pgn):
    assert str(TimeControl.from_words(words)) == in_pgn


@pytest.mark.parametrize("words", ["10s+0.0001", "10s+0,1", "10s+-1", "s+1", "0.5s", "10s+3600.5", "1e3s"])
def test_a_clock_that_cannot_be_kept_is_refused(words):
    with pytest.raises(BadTimeControl):
        TimeControl.from_words(words)
