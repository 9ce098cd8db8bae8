import math
import random
from collections import Counter
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chesssrv import limits
from chesssrv.core.tournaments.pair_scores import PAIR_POINTS, PairScores
from chesssrv.core.tournaments.sprt import Sprt, Verdict, verdict_of
from tests.support.tools import sample

COUNTS = st.tuples(*[st.sampled_from([0, 0, 1, 2, 30, 5000])] * 5).filter(any)


@pytest.mark.parametrize(
    ("counts", "elo0", "elo1", "llr"),
    [
        ((12, 140, 410, 190, 21), 0, 5, 1.6299),
        ((40, 90, 120, 60, 25), -10, 10, -4.3957),
        ((2, 9, 20, 31, 14), 0, 50, 6.2637),
        ((300, 7000, 15000, 6900, 290), -1.5, 1, -1.3391),
    ],
)
def test_ratios_found_by_another_method(counts, elo0, elo1, llr):
    """Each is from SciPy's general optimiser, SLSQP, given only the likelihood and its constraint."""
    assert Sprt(elo0, elo1).llr(PairScores(counts)) == pytest.approx(llr, abs=1e-4)


def test_estimates_found_by_another_program():
    """These are from NumPy, by the formulas in the manual."""
    scores = PairScores((12, 140, 410, 190, 21))
    found = [figure for one in (scores.elo, scores.normalised_elo) for figure in (one.value, one.margin)]
    assert found == pytest.approx([15.2916, 9.4265, 28.1376, 17.3188], abs=1e-4)


def test_the_reference_values():
    for line in sample("match-statistics.tsv").read_text().splitlines()[1:]:
        counts, quantity, values = line.split("\t")
        scores, words = PairScores(tuple(map(int, counts.split()))), quantity.split()
        if quantity.startswith("log-likelihood"):
            found = [Sprt(float(words[-3]), float(words[-1])).llr(scores)]
        else:
            estimate = scores.normalised_elo if quantity.startswith("normalised") else scores.elo
            found = [estimate.value, estimate.margin]
        assert found == pytest.approx(list(map(float, values.split())), rel=0.01)


def test_estimates_that_can_be_worked_out_on_paper():
    # A pair's share has the mean 0.625 and the deviation 0.125, so the score is within 0.0245 of that.
    scores = PairScores((0, 0, 50, 50, 0))
    assert (str(scores.elo), str(scores.normalised_elo)) == ("+88.7 ± 18.2", "+245.7 ± 48.2")


@pytest.mark.parametrize(
    ("counts", "elo"),
    [
        ((0, 0, 0, 0, 0), "None"),
        ((0, 0, 9, 0, 0), "+0.0 ± ∞"),
        ((0, 0, 0, 0, 3), "+∞ ± ∞"),
        ((1, 0, 0, 0, 0), "-∞ ± ∞"),
    ],
)
def test_pairs_that_are_all_alike_give_no_margin(counts, elo):
    assert (str(PairScores(counts).elo), PairScores(counts).normalised_elo) == (elo, None)


@pytest.mark.parametrize(("elo0", "elo1"), [(0, 5), (-3, 1)])
def test_a_long_close_match_agrees_with_the_normal_approximation(elo0, elo1):
    scores = PairScores((400, 9000, 21000, 9300, 430))
    found = scores.normalised_elo
    error = found.margin / 1.96
    expected = ((found.value - elo0) ** 2 - (found.value - elo1) ** 2) / (2 * error**2)
    assert Sprt(elo0, elo1).llr(scores) == pytest.approx(expected, rel=0.01)


@given(COUNTS, st.lists(st.integers(-limits.SPRT_ELO, limits.SPRT_ELO), min_size=2, max_size=2, unique=True))
def test_swapping_the_players_turns_the_ratio_round(counts, bounds):
    low, high = sorted(bounds)
    mirrored = Sprt(-high, -low).llr(PairScores(counts[::-1]))
    assert Sprt(low, high).llr(PairScores(counts)) == pytest.approx(-mirrored, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(("points", "verdict"), [(2, Verdict.H1), (1.5, Verdict.H1), (1, Verdict.H0), (0, Verdict.H0)])
def test_a_match_whose_pairs_are_all_alike_stops_but_not_at_once(points, verdict):
    assert verdict_of(Sprt(0, 50).llr(PairScores.of([points] * 5))) is None
    assert verdict_of(Sprt(0, 50).llr(PairScores.of([points] * 100))) == verdict


def chances_for(normalised_elo, level):
    """Tilt the chances of a level match until they have this normalised Elo."""
    low, high = -20, 20
    for _ in range(60):
        tilt = (low + high) / 2
        weights = [chance * math.exp(tilt * points) for chance, points in zip(level, PAIR_POINTS, strict=True)]
        mean = sum(weight * points for weight, points in zip(weights, PAIR_POINTS, strict=True)) / sum(weights)
        square = sum(weight * points**2 for weight, points in zip(weights, PAIR_POINTS, strict=True)) / sum(weights)
        found = (mean - 1) / math.sqrt(2 * (square - mean**2)) * 800 / math.log(10)
        low, high = (tilt, high) if found < normalised_elo else (low, tilt)
    return weights


def error_rate(sprt, truth, level, matches):
    chooser, verdicts, llr = random.Random(960), Counter(), cache(sprt.llr)
    weights = chances_for(sprt.elo1 if truth == Verdict.H1 else sprt.elo0, level)
    for _ in range(matches):
        scores, verdict = PairScores(), None
        while verdict is None:
            scores = scores.plus(chooser.choices(PAIR_POINTS, weights))
            verdict = verdict_of(llr(scores))
        verdicts[verdict] += 1
    return 1 - verdicts[truth] / matches


@pytest.mark.slow
@pytest.mark.parametrize("truth", Verdict)
@pytest.mark.parametrize(("bounds", "level"), [((0, 100), (1, 20, 58, 20, 1)), ((-60, 40), (15, 20, 30, 20, 15))])
def test_about_one_verdict_in_twenty_is_wrong(bounds, level, truth):
    # Over 600 matches, a true rate of 5% is measured to within 1.8 points.
    assert 0.02 <= error_rate(Sprt(*bounds), truth, level, 600) <= 0.068
