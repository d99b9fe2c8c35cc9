"""Arrays drawn through their sums, against arrays built term by term."""

import numpy as np
import pytest
from scipy import stats

from theorems.laws.terms import EXPONENTIAL, Bernoulli, Normal
from theorems.laws.triangular import (
    WeightedArray,
    normal_scale_distance,
    scaled_minimum,
    scaled_minimum_distance,
)

DRIFTING = WeightedArray(EXPONENTIAL, Bernoulli(0.3), crowd=3 / 4, growth=1, rarity=1 / 4, spread=4)


def test_a_drifting_row_has_the_law_and_the_moments_of_its_terms():
    rng = np.random.default_rng(0)
    row = DRIFTING(rng, 16, 1, 200_000)
    # At n = 16 there are 4 leading terms, each times 4 and kept with chance 1/2.
    leading = 4 * rng.exponential(size=(200_000, 4)) * (rng.random((200_000, 4)) < 1 / 2)
    rest = rng.random((200_000, 12)) < 0.3
    terms = np.hstack([row.weights[0, 0] * leading, row.weights[0, 1] * rest])
    centred = terms - terms.mean(axis=0)

    assert stats.ks_2samp(row.total[0].round(9), terms.sum(axis=1).round(9)).pvalue > 1e-4
    assert row.centred_average.std() == pytest.approx(terms.mean(axis=1).std(), rel=0.02)
    moments = (terms**1.5).mean(axis=0)
    assert row.moment_condition(0.5) == pytest.approx(moments.sum() / 16**1.5, rel=0.02)
    assert row.sufficient_condition(0.5) == pytest.approx(moments.max() / 16**0.5, rel=0.03)
    ratio = (abs(centred) ** 3).mean(axis=0).sum() / centred.var(axis=0).sum() ** 1.5
    assert row.lyapunov_ratio(1) == pytest.approx(ratio, rel=0.05)


@pytest.mark.parametrize("law", [WeightedArray(EXPONENTIAL, EXPONENTIAL), DRIFTING])
def test_each_row_is_standardised_given_its_weights(law):
    row = law(np.random.default_rng(0), 20, 5, 100_000)
    assert row.standardised.mean(axis=1) == pytest.approx(np.zeros(5), abs=0.016)
    assert row.standardised.var(axis=1) == pytest.approx(np.ones(5), abs=0.04)
    assert (row.lyapunov_ratio(1) <= law.largest_lyapunov_ratio(20)).all()
    assert (row.moment_sum(2) <= law.largest_moment_sum(2, 20)).all()


def test_an_array_reads_as_a_sentence():
    assert str(WeightedArray(Normal(), Normal(), growth=1, spread=1)) == (
        "Half the terms are standard normal, times n^(1/2); the rest are standard normal"
    )
    assert str(DRIFTING) == (
        "n^(3/4)/2 terms are exponential, times n^(1/2), kept with chance 1/n^(1/4); "
        "the rest are Bernoulli(0.3); Fₙ draws weights from 1/4 to 1"
    )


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
