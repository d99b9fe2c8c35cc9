import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

from theorems.laws.noise import Noise
from theorems.laws.partially_linear import (
    GAUSSIAN,
    LOGISTIC,
    POISSON,
    Cubic,
    Direction,
    PartiallyLinear,
    hidden_mean,
)

LOG_DENSITY = {
    "gaussian": lambda y, eta: stats.norm.logpdf(y, eta),
    "binomial": lambda y, eta: stats.bernoulli.logpmf(y, expit(eta)),
    "poisson": lambda y, eta: stats.poisson.logpmf(y, np.exp(eta)),
}
H = Direction(1.5, Cubic(0.5, -1))


@pytest.fixture(params=[GAUSSIAN, LOGISTIC, POISSON], ids=lambda response: response.family)
def law(request):
    return PartiallyLinear(request.param, Cubic(0.2, 1), Cubic(1, 0.5), Cubic(0.3, 0.7))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def assert_mean(values, expected):
    assert abs(values.mean() - expected) < 5 * values.std() / np.sqrt(values.size)


def test_draws_have_the_stated_conditional_means(law, rng):
    sample = x, y, z = law.draw(rng, 4, 50_000, H)
    np.testing.assert_allclose(abs(x - 0.2 - z), 1 + 0.5 * z)
    for weight in (1, z, z**2):
        assert_mean(weight * (x - law.mean_x(z)), 0)
        assert_mean(weight * x * (y - law.mean_y(sample, H)), 0)


def test_log_ratios_match_scipy(law, rng):
    sample = x, y, z = law.draw(rng, 25, 4, H)
    log_density, eta = LOG_DENSITY[law.response.family], 0.3 + 0.7 * z
    expected = log_density(y, eta + (1.5 * x + 0.5 - z) / 5) - log_density(y, eta + 2 * x / 5)
    np.testing.assert_allclose(law.log_ratios(sample, H, Direction(2)), expected, atol=1e-12)


def test_the_score_is_the_slope_of_the_log_density(law, rng):
    sample = x, y, z = law.draw(rng, 25, 4, Direction())
    log_density, eta = LOG_DENSITY[law.response.family], 0.3 + 0.7 * z
    step = 1e-5 * (1.5 * x + 0.5 - z)
    slope = (log_density(y, eta + step) - log_density(y, eta - step)) / 2e-5
    np.testing.assert_allclose(law.score(sample, H), slope, atol=1e-6)


def test_covariances_match_simulated_scores(law, rng):
    sample = law.draw(rng, 100, 2000, Direction())
    assert_mean(law.efficient_score(sample) ** 2, law.information)
    plain = Direction(1)
    assert_mean(law.score(sample, H) * law.score(sample, plain), law.covariance(H, plain))


def test_covariances_hold_for_a_skewed_x_and_curved_means(rng):
    curve = Cubic(0.1, -0.5, 1, 0.7)
    law = PartiallyLinear(LOGISTIC, curve, Cubic(1, 0.5), curve, Noise("gamma", 6))
    sample, h = law.draw(rng, 100, 2000, Direction()), Direction(1, curve)
    assert_mean(law.efficient_score(sample) ** 2, law.information)
    assert_mean(law.score(sample, h) * law.score(sample, H), law.covariance(h, H))


def test_a_cubic_is_a_polynomial():
    z = np.linspace(-1, 1, 5)
    np.testing.assert_allclose(
        Cubic(1, 2, 3).plus(2, Cubic(cube=2))(z), np.polyval([4, 3, 2, 1], z)
    )


def test_gaussian_information_is_the_mean_variance_of_x():
    law = PartiallyLinear(GAUSSIAN, Cubic(3, 1), Cubic(1, 0.6))
    assert law.information == pytest.approx(1 + 0.6**2 / 3)
    assert law.drift(law.efficient_direction, H) == pytest.approx(1.5 * np.sqrt(1.12))


def test_the_least_favourable_null_leaves_only_the_residual_of_x(law, rng):
    x, _, z = law.draw(rng, 10, 2, H)
    null = law.least_favourable(H)
    assert null.beta == 0
    np.testing.assert_allclose(H(x, z) - null(x, z), 1.5 * (x - 0.2 - z))


def test_a_hidden_mean_is_zero_though_most_values_are_near_one(rng):
    values = hidden_mean(rng, 0.01, (200_000,))
    assert_mean(values, 0)
    assert np.median(values) == pytest.approx(1, abs=0.05)
