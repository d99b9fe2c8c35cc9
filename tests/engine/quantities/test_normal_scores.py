"""The moments of normal scores, against integrals and a plain version of their interval."""

import numpy as np
import pytest
from scipy import stats

from verify.engine.quantities import intervals, normal_scores
from verify.engine.quantities.distributions import cdf_with_left_limit

CUT_SQUARE = stats.norm.expect(lambda z: min(z * z, 9))


@pytest.mark.parametrize("law", [stats.poisson(0.2), stats.binom(40, 0.3), stats.bernoulli(0.9999)])
def test_a_discrete_law_has_the_moments_of_a_continuous_one(law):
    points = np.arange(60.0)
    scores, squares = normal_scores.scores_of(*cdf_with_left_limit(law, points))
    assert law.pmf(points) @ scores == pytest.approx(0, abs=1e-7)
    assert law.pmf(points) @ squares == pytest.approx(CUT_SQUARE)


@pytest.mark.parametrize("variance", [0.25, 0.9, 1, 1.1, 4])
def test_the_spread_of_a_normal_law_is_its_variance(variance):
    at = stats.norm.cdf(variance**0.5 * stats.norm.ppf((np.arange(10**5) + 0.5) / 10**5))
    moments = normal_scores.moments_of(normal_scores.scores_of(at, at))
    _, spread = normal_scores.in_the_worst_direction([moments], "normal")
    assert spread.estimate.value == pytest.approx(variance, rel=1e-3)


def test_inner_noise_leaves_no_floor():
    at = np.random.default_rng(0).random((4000, 200))
    rows = normal_scores.summary_given_each(normal_scores.scores_of(at, at))
    for squares in rows[:, 2:4].T:  # uncorrected, their means would be 40 standard errors from 0
        assert abs(squares.mean()) < 4 * stats.sem(squares)


@pytest.mark.parametrize("total", [100, 5000])
@pytest.mark.parametrize("shape", [(1, 1), (0.02, 3), (3, 0.02)])
def test_each_end_of_a_bounded_mean_is_one_that_the_bettors_beat(shape, total):
    values, miss = 9 * np.random.default_rng(0).beta(*shape, total), 1e-4
    mean, *ends = intervals.bounded_mean(values, 0, 9)(miss)
    for sign, end, bound in zip((1, -1), ends, (0, 9), strict=True):
        bets = intervals._BETS[intervals._BETS * abs(mean - bound) < 1]
        wealth = np.log1p(np.outer(bets, sign * (values - end))).sum(axis=1).max()
        assert end == bound or wealth >= np.log(2 * len(intervals._BETS) / miss)


def test_a_bounded_mean_covers_a_rare_large_value():
    samples = 9.0 * (np.random.default_rng(0).random((2000, 300)) < 0.004)
    found = np.array([intervals.bounded_mean(each, 0, 9)(0.2) for each in samples])
    assert ((found[:, 1] > 0.036) | (found[:, 2] < 0.036)).mean() < 0.2
