from hypothesis import given
from hypothesis import strategies as st

from chesssrv import limits
from chesssrv.rules.clock import TimeControl

CLOCKS = st.builds(TimeControl.for_game, st.integers(1, limits.CLOCK_SECONDS), st.integers(0, limits.INCREMENT_SECONDS))


@given(CLOCKS | st.builds(TimeControl.for_days, st.integers(1, limits.DAYS_A_MOVE)))
def test_a_time_control_comes_back_from_its_words(time):
    assert TimeControl.from_words(time.in_words()) == time
