"""The sums drawn through exact laws against sums of terms drawn one by one."""

import math

import numpy as np
import pytest
from scipy import stats

from theorems.laws.terms import EXPONENTIAL, Bernoulli, DyadicPareto, Gamma, Normal, Sparse


def dyadic(index):
    return lambda rng, shape: 2.0 ** (rng.geometric(1 - 2**-index, shape) - 1)


ONE_BY_ONE = {
    Normal(): lambda rng, shape: rng.normal(size=shape),
    Bernoulli(0.2): lambda rng, shape: rng.random(shape) < 0.2,
    Gamma(0.3): lambda rng, shape: rng.gamma(0.3, size=shape),
    DyadicPareto(1): dyadic(1),
    DyadicPareto(2.75): dyadic(2.75),
}


@pytest.mark.parametrize("chance", [1, 0.1])
@pytest.mark.parametrize("terms", ONE_BY_ONE, ids=str)
def test_sums_have_the_law_of_summed_terms(terms, chance):
    rng, shape = np.random.default_rng(0), (20_000, 12)
    plain = (ONE_BY_ONE[terms](rng, shape) * (rng.random(shape) < chance)).sum(axis=1)
    law = terms if chance == 1 else Sparse(terms, chance)
    assert stats.ks_2samp(law.sums(rng, 12, (20_000,)), plain).pvalue > 1e-4


@pytest.mark.parametrize(
    "terms", [Bernoulli(0.05), Gamma(0.1), DyadicPareto(3.5), Sparse(Normal(), 1e-4)], ids=str
)
def test_the_generators_keep_their_precision_at_the_largest_count(terms):
    count = 4 * 10**12
    sums = terms.sums(np.random.default_rng(0), count, (50_000,))
    standardised = (sums - count * terms.mean) / math.sqrt(count * terms.moment(2, terms.mean))
    assert stats.kstest(standardised, "norm").pvalue > 1e-4


def test_moments_match_their_closed_forms():
    assert Normal().moment(3) == pytest.approx(2 * math.sqrt(2 / math.pi))
    assert Normal().moment(4, about=2) == pytest.approx(16 + 6 * 4 + 3)
    assert EXPONENTIAL.moment(3, about=1) == pytest.approx(12 / np.e - 2)
    assert Gamma(0.1).moment(2, about=0.1) == pytest.approx(0.1)
    assert Gamma(2).moment(3.5) == pytest.approx(math.gamma(5.5))
    assert Bernoulli(0.2).moment(2, about=0.2) == pytest.approx(0.16)
    assert Sparse(Bernoulli(0.5), 0.4).moment(2, about=0.2) == pytest.approx(0.16)
    # With index 3, E W = (7/8)/(1 - 2/8) and E W² = (7/8)/(1 - 4/8).
    assert DyadicPareto(3).moment(2, about=7 / 6) == pytest.approx(7 / 4 - (7 / 6) ** 2)
    assert DyadicPareto(2).moment(1.99) == pytest.approx(0.75 / (1 - 2**-0.01))
    assert DyadicPareto(1.5).moment(2) == np.inf
