import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import expit
from scipy.stats import norm

from tests.methods.resampling.exact import exact_law
from verify.methods.resampling.laws import Counts

both_laws = pytest.mark.parametrize("binary", [True, False], ids=["bernoulli", "poisson"])


def tail(total, weights, means, binary):
    return Counts(binary).tail(total / np.sqrt(len(weights)), weights, means, means, False)


def sd(weights, means, binary):
    return np.sqrt(weights**2 @ (means * (1 - binary * means)))


def plain_lugannani_rice(total, w, mu, binary):
    def tilted(s):
        grown = mu * np.exp(s * w)
        return grown / (1 - mu + grown) if binary else grown

    s = brentq(lambda s: w @ (tilted(s) - mu) - total, -5, 5, xtol=1e-15)
    terms = mu * np.expm1(s * w)
    value = np.sum((np.log1p(terms) if binary else terms) - s * w * mu)
    r, u = np.sign(s) * np.sqrt(2 * (s * total - value)), s * sd(w, tilted(s), binary)
    return norm.sf(r) + norm.pdf(r) * (1 / u - 1 / r)


def skewed(n, seed=0):
    rng = np.random.default_rng(seed)
    return rng.gamma(4, 0.5, n) - 2, expit(rng.normal(size=n) - 0.5)


@both_laws
@pytest.mark.parametrize("n", [200, 1600, 20_000])
def test_the_series_and_newton_agree_with_the_plain_formula(binary, n):
    weights, means = skewed(n)
    for score in (-3, -0.5, 0.01, 1, 2, 3, 4, 6):
        total = score * sd(weights, means, binary)
        expected = plain_lugannani_rice(total, weights, means, binary)
        assert_allclose(tail(total, weights, means, binary), expected, rtol=2e-4)


@both_laws
def test_the_tail_is_continuous_through_the_mean(binary):
    weights, means = skewed(200)
    scores = np.array([-1e-3, -1e-5, 0, 1e-12, 1e-5, 1e-3])
    tails = np.array([tail(s * sd(weights, means, binary), weights, means, binary) for s in scores])
    assert_allclose(tails + scores * norm.pdf(0), tails[0] + scores[0] * norm.pdf(0), atol=1e-5)


@both_laws
def test_a_tail_that_is_given_is_within_a_tenth_of_the_exact_one(binary):
    """Over lattice, clustered, heavy-tailed and sparse cases, where it is often withheld."""
    rng, errors, withheld = np.random.default_rng(0), [], 0
    for n in (8, 30, 120, 400, 800 if binary else 200):
        for weights in (
            rng.choice([-1, 1], n),
            rng.choice([-19, 21], n),
            np.where(rng.random(n) < 0.05, 40, -2),
            np.rint(20 * rng.normal(size=n)),
            np.rint(10 * rng.standard_t(2, size=n)),
        ):
            for centre in (-4, -2, 0):
                means = expit(centre + rng.normal(size=n))
                values, law = exact_law(weights, means, binary)
                exact = np.cumsum(law[::-1])[::-1]
                for level in (0.5, 0.2, 0.05, 0.01, 0.001):
                    at = np.flatnonzero((exact >= level) & (law > 0))[-1]
                    found = tail(values[at], weights.astype(float), means, binary)
                    withheld += np.isnan(found)
                    errors += [] if np.isnan(found) else [abs(found / exact[at] - 1)]
    assert max(errors) < 0.1
    assert min(len(errors), withheld) > 50


@pytest.mark.parametrize(
    ("weights", "means", "total"),
    [
        (np.resize([0.5, -0.5], 100), np.full(100, 0.5), 5.0),
        (skewed(300)[0], np.full(300, 0.002), 1.0),
        (np.append(skewed(99)[0], 100.0), np.full(100, 0.5), 45.0),
        (np.linspace(1, 2, 60), np.full(60, 0.5), 45.0),
    ],
    ids=["lattice", "few events", "one dominant term", "edge of the support"],
)
def test_where_the_formula_does_not_apply(weights, means, total):
    assert np.isnan(tail(total, weights, means, binary=True))
