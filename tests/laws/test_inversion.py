import itertools

import numpy as np
import pytest
from scipy import stats

from theorems.laws.inversion import InvertedBernoulli, InvertedSum
from theorems.laws.resamplers import ShiftedExponential
from verify.methods.resampling.laws import LAWS

POINTS = np.array([-2.5, -1, 0, 0.7, 1.645, 3])


def test_like_exponentials_sum_to_a_gamma():
    ones, gamma = np.ones((1, 100)), stats.gamma(100, loc=-10, scale=1 / 10)
    law = InvertedSum.of("exponential", ones / 20, 5 * ones, 4 * ones)
    assert law.cdf(POINTS)[0] == pytest.approx(gamma.cdf(POINTS), abs=1e-8)
    assert law.critical_value(0.01)[0] == pytest.approx(gamma.isf(0.01), abs=1e-4)
    grid = np.linspace(-5, 5, 10_001)
    distance = np.abs(gamma.cdf(grid) - stats.norm.cdf(grid)).max()
    assert law.distance_to_normal()[0] == pytest.approx(distance, rel=0.01)


def test_a_bernoulli_tail_is_that_of_every_outcome_summed():
    rng = np.random.default_rng(0)
    weights, mean = rng.gamma(2, size=16) - 1, rng.uniform(0.2, 0.6, 16)
    outcomes = np.array(list(itertools.product((0, 1), repeat=16)))
    mass, totals = np.where(outcomes, mean, 1 - mean).prod(axis=1), (outcomes - mean) @ weights / 4
    rows = [np.tile(each, (len(POINTS), 1)) for each in (weights, mean, mean * (1 - mean))]
    points = POINTS * np.sqrt(mass @ totals**2)
    expected = [mass[totals >= point].sum() for point in points]
    assert InvertedBernoulli().tail(points, *rows, False) == pytest.approx(expected, abs=0.002)
    assert np.isnan(InvertedBernoulli().tail(points, *rows, True)).all()


@pytest.mark.parametrize("shape", ["binomial", "poisson", "exponential"])
def test_the_law_is_that_of_the_draws_when_it_is_far_from_normal(shape):
    rng = np.random.default_rng(1)
    weights, mean = rng.gamma(2, size=60) - 0.5, rng.uniform(0.05, 0.25, 60)
    variance = mean * (1 - mean) if shape == "binomial" else mean
    draws = LAWS.get(shape, ShiftedExponential()).draw(mean, variance, 60_000, rng)
    weights /= np.sqrt(variance @ weights**2)
    sums = (draws - mean) @ weights
    law = InvertedSum.of(shape, weights[None], mean[None], variance[None])
    assert law.cdf(POINTS)[0] == pytest.approx((sums[:, None] <= POINTS).mean(axis=0), abs=0.008)
    assert law.distance_to_normal()[0] > 0.025


def test_points_beyond_the_fold_stay_in_their_tail():
    law = InvertedSum.of("exponential", np.full((1, 400), 1 / 20), *np.ones((2, 1, 400)))
    assert law.cdf(np.array([-40.0, -13, 13, 40]))[0] == pytest.approx([0, 0, 1, 1], abs=1e-6)
