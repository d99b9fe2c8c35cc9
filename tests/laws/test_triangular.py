"""The sums drawn through exact laws against sums of terms drawn one by one."""

import numpy as np
import pytest
from scipy import stats

from theorems.laws.terms import Bernoulli, DyadicPareto, Exponential
from theorems.laws.triangular import (
    WeightedArray,
    normal_scale_distance,
    scaled_minimum,
    scaled_minimum_distance,
)


@pytest.mark.parametrize(
    ("terms", "one_by_one"),
    [
        (Bernoulli(0.2), lambda rng, shape: rng.random(shape) < 0.2),
        (Exponential(), lambda rng, shape: rng.exponential(size=shape)),
        (DyadicPareto(1), lambda rng, shape: 2.0 ** (rng.geometric(0.5, shape) - 1)),
        (DyadicPareto(2.75), lambda rng, shape: 2.0 ** (rng.geometric(1 - 2**-2.75, shape) - 1)),
    ],
)
def test_sums_have_the_law_of_summed_terms(terms, one_by_one):
    rng = np.random.default_rng(0)
    plain = one_by_one(rng, (20_000, 12)).sum(axis=1)
    assert stats.ks_2samp(terms.sums(rng, 12, (20_000,)), plain).pvalue > 1e-4


def test_moments_match_their_closed_forms():
    assert Exponential().central_moment(3) == pytest.approx(12 / np.e - 2)
    assert Bernoulli(0.2).central_moment(2) == pytest.approx(0.16)
    # With index 3, E W = (7/8)/(1 - 2/8) and E W² = (7/8)/(1 - 4/8).
    assert DyadicPareto(3).central_moment(2) == pytest.approx(7 / 4 - (7 / 6) ** 2)
    assert DyadicPareto(1.5).central_moment(2) == np.inf


def test_each_row_is_standardised_given_its_weights():
    law = WeightedArray(Exponential())
    row = law(np.random.default_rng(0), 20, 5, 100_000)
    assert row.standardised.mean(axis=1) == pytest.approx(np.zeros(5), abs=0.016)
    assert row.standardised.var(axis=1) == pytest.approx(np.ones(5), abs=0.025)
    assert (row.lyapunov_ratio(1) <= law.largest_lyapunov_ratio(20)).all()


def test_the_scaled_minimum_has_the_law_of_a_minimum():
    rng = np.random.default_rng(0)
    plain = 4 * rng.random((20_000, 4)).min(axis=1) / rng.uniform(0.5, 1.5, 20_000)
    assert stats.ks_2samp(scaled_minimum(rng, 4, 20_000, 1)[:, 0], plain).pvalue > 1e-4


@pytest.mark.parametrize("n", [4, 16, 256])
def test_the_minimums_distance_bound_holds_at_the_extreme_rates(n):
    t = np.linspace(0, 20, 20_001)
    for rate in (1 - n**-0.5, 1, 1 + n**-0.5):
        survival = np.clip(1 - rate * t / n, 0, 1) ** n
        assert abs(survival - np.exp(-t)).max() <= scaled_minimum_distance(n)


def test_the_distance_between_normals_matches_a_grid_search():
    t = np.linspace(0, 5, 50_001)
    gap = stats.norm.cdf(t) - stats.norm.cdf(t / 2)
    assert normal_scale_distance(4) == pytest.approx(gap.max())
