"""Resampling p-values. Each comparison allows five standard errors, so fails with chance 6e-7."""

import math
import tracemalloc
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import ks_2samp

from tests.methods.data import ALTERNATIVES, FAMILIES, known_fit
from verify.methods.dcrt import dcrt_test, resampled_statistics
from verify.methods.fit import Fit
from verify.methods.resampling.laws import LAWS


def plain_statistic(x, mean, weights, normalize):
    products = (x - mean) * weights
    total = products.sum(axis=-1) / np.sqrt(len(weights))
    return total / products.std(axis=-1) if normalize else total


class CoinFlips:
    """A caller's Bernoulli law, with its tail by enumeration."""

    def draw(self, mean, variance, size, rng):
        return rng.random((size, len(mean))) < mean

    def tail(self, statistic, weights, mean, variance, normalize):
        x = np.array(list(product([0, 1], repeat=len(mean))))
        chances = np.where(x, mean, 1 - mean).prod(axis=1)
        return chances[plain_statistic(x, mean, weights, normalize) >= statistic].sum()


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_every_route_reaches_the_enumerated_pvalue_with_its_ties(alternative, normalize):
    x, mean = np.array([1, 0, 1, 1, 0, 1, 0]), np.full(7, 0.3)
    y = np.array([0.1, 0.1, 0.2, 0.3, -0.1, -0.2, -0.3])
    every_x = np.array(list(product([0, 1], repeat=7)))
    turn = {"greater": np.positive, "less": np.negative, "two-sided": np.abs}[alternative]
    null, seen = (turn(plain_statistic(v, mean, y, normalize)).round(9) for v in (every_x, x))
    exact = np.where(every_x, 0.3, 0.7).prod(axis=1)[null >= seen].sum()

    def pvalue(**options):
        fit = Fit(x, y, mean, 0.0, 0.21, "binomial")
        return dcrt_test(fit, alternative, normalize=normalize, rng=0, **options).pvalue

    assert_allclose(pvalue(resample=CoinFlips(), n_resamples=math.inf), exact)
    for law in (None, CoinFlips()):
        assert_allclose(pvalue(resample=law, n_resamples=100_000), exact, atol=2.5 / 100_000**0.5)


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_resampled_statistics_are_those_of_plain_draws(family, normalize):
    fit, rng = known_fit(family, (2, 12)), np.random.default_rng(1)
    fast = resampled_statistics(fit, 20_000, rng, normalize=normalize)
    assert fast.shape == (2, 20_000)
    draws = LAWS[family].draw(fit.mean_x, fit.expand(fit.variance_x), 20_000, rng)
    assert_allclose(draws.mean(axis=1), fit.mean_x, atol=0.08)
    assert_allclose(draws.var(axis=1), fit.expand(fit.variance_x), rtol=0.1)
    for k in range(2):
        plain = plain_statistic(draws[k], fit.mean_x[k], fit.r_y[k], normalize)
        assert ks_2samp(fast[k].round(9), plain.round(9), method="asymp").pvalue > 1e-6


def test_the_pvalue_is_one_plus_the_count_over_one_plus_the_resamples():
    fit = known_fit("poisson", (5, 20))
    outcome = dcrt_test(fit, "greater", n_resamples=19, rng=3)
    count = (resampled_statistics(fit, 19, 3) >= outcome.statistic[:, None]).sum(axis=1)
    assert_array_equal(outcome.pvalue, (1 + count) / 20)


def test_only_the_replicates_that_need_it_fall_back():
    fit = known_fit("binomial", (3, 150))
    y = np.random.default_rng(0).normal(1, size=(3, 150))
    y[1] = np.resize([0, 2], 150)
    fit = replace(fit, y=y)
    limit = dcrt_test(fit, "two-sided", n_resamples=math.inf, rng=0)
    assert_array_equal(limit.resampled, [False, True, False])
    counted = dcrt_test(fit, "two-sided", n_resamples=100_000, rng=1)
    assert_allclose(limit.pvalue, counted.pvalue, atol=0.027)


def test_a_mirror_image_beyond_the_support_adds_nothing():
    rng = np.random.default_rng(0)
    mean = np.full(300, 0.05)  # The sum is at least -Σ mean·y, and the data's is over twice that.
    fit = Fit(rng.poisson(4 * mean), rng.uniform(0.5, 2, 300), mean, 0.0, mean, "poisson")
    both, upper = (dcrt_test(fit, side, n_resamples=math.inf) for side in ("two-sided", "greater"))
    assert not both.resampled
    assert both.pvalue == upper.pvalue


@pytest.mark.parametrize("family", FAMILIES)
def test_the_normalised_statistic_always_resamples(family):
    outcome = dcrt_test(known_fit(family, 50), "less", normalize=True, n_resamples=math.inf, rng=0)
    assert outcome.resampled


@pytest.mark.parametrize("family", FAMILIES)
def test_memory_does_not_grow_with_the_resamples(family):
    fit = known_fit(family, 200)
    dcrt_test(fit, "less", normalize=True, n_resamples=1, rng=0)
    tracemalloc.start()
    dcrt_test(fit, "less", normalize=True, n_resamples=50_000, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.1 * 8 * 200 * 50_000
