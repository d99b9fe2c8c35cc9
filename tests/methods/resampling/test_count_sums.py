"""The compiled sampler against exact laws. Each comparison fails wrongly with chance under 1e-6."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chisquare

from tests.methods.resampling.exact import chances, exact_law
from verify.methods.resampling.laws import Counts

BERNOULLI = [0.0, 0.003, 0.1, 0.1595, 0.3, 0.5, 0.62, 0.97, 1.0]
POISSON = [0.0, 0.003, 0.4, 3.0, 39.0, 50.0]
CASES = [(True, mean) for mean in BERNOULLI] + [(False, mean) for mean in POISSON]


def many_sums(binary, weights, means, size, batches, squares=True):
    weights, means = (np.tile(np.asarray(a, float), (batches, 1)) for a in (weights, means))
    return Counts(binary).sums(weights, means, size, np.random.default_rng(0), squares)


def assert_drawn_from(draws, law):
    observed, expected = np.bincount(draws.ravel(), minlength=len(law)), law * draws.size
    assert not observed[law == 0].any()
    common = expected > 20
    if common.sum() > 1:
        expected = expected[common] * observed[common].sum() / expected[common].sum()
        assert chisquare(observed[common], expected).pvalue > 1e-6


@pytest.mark.parametrize(("binary", "mean"), CASES)
def test_one_term_has_its_law_and_its_square(binary, mean):
    first, second = many_sums(binary, [-2.0], [mean], 9999, 30)
    counts = first / -2 + mean
    assert_allclose(counts, np.rint(counts), atol=1e-9)
    assert_allclose(second, first**2, atol=1e-9)
    assert_drawn_from(np.rint(counts).astype(int), chances(mean, binary))


def test_the_probability_that_a_byte_cannot_express_is_made_up():
    mean = 43.9 / 256
    first = many_sums(True, [1.0], [mean], 9999, 400)[0]
    assert abs(first.mean()) < 5 * np.sqrt(mean * (1 - mean) / first.size) < 0.3 / 256


@pytest.mark.parametrize("squares", [False, True])
@pytest.mark.parametrize(("size", "batches"), [(1, 20_000), (7, 5000), (2**14, 5)])
@pytest.mark.parametrize(("binary", "means"), [(True, BERNOULLI), (False, POISSON[:4] * 2)])
def test_rows_are_independent(binary, means, size, batches, squares):
    weights = np.resize([3, -1, 4, 2, -5], len(means))
    values, law = exact_law(weights, np.array(means), binary)
    first = many_sums(binary, weights, means, size, batches, squares)[0]
    assert_drawn_from(np.rint(first - values[0]).astype(int), law)


@pytest.mark.parametrize("mean", [0.1, 0.3])
def test_resamples_are_independent(mean):
    bits = np.rint(many_sums(True, [1.0], [mean], 3, 50_000)[0] + mean).astype(int)
    single = chances(mean, binary=True)
    assert_drawn_from(bits @ [4, 2, 1], np.kron(np.kron(single, single), single))


def test_squares_belong_to_the_same_draws():
    weights, means = 2.0 ** np.arange(5), np.array([0.05, 0.3, 0.5, 0.8, 0.95])
    first, second = many_sums(True, weights, means, 500, 1)[:, 0]
    x = (np.rint(first + weights @ means).astype(int)[:, None] >> np.arange(5)) & 1
    assert_allclose(second, (x - means) ** 2 @ weights**2)


@pytest.mark.parametrize("mean", [np.nan, np.inf, -0.1, 1.1])
def test_an_impossible_mean_gives_nan(mean):
    assert_array_equal(many_sums(True, [1, 1], [0.5, mean], 5, 1)[0], np.nan)
