import numpy as np
import pytest

from theorems.laws.confounded import (
    Heteroskedastic,
    with_effect,
    with_noise_scaled,
    with_uniform_noise,
)
from verify.laws import GeneralisedLinear, LinearVariable

LAWS = {
    law: GeneralisedLinear(
        LinearVariable(law, (0.5, -0.3), 0.2), LinearVariable(law, (0.4,), -0.5), columns=2
    )
    for law in ("gaussian", "binomial", "poisson", "negative-binomial")
} | {
    "heteroskedastic": Heteroskedastic(0.8, -0.5),
    "shaped": Heteroskedastic(0.5, 0.7, 2, "one-in-ten", "exponential", columns=3),
    "uniform": lambda rng, n, size: with_uniform_noise(LAWS["gaussian"](rng, n, size), rng),
}


def drawn(law):
    return law(np.random.default_rng(0), 2000, 50)


def assert_centred(values, draw):
    """Mean zero to six standard errors, on each side of Z's first column."""
    for side in (draw.z[..., 0] > 0, draw.z[..., 0] < 0):
        part = values[side]
        assert abs(part.mean()) < 6 * part.std() / np.sqrt(part.size)


def assert_true_moments(draw):
    for values, mean, variance in (
        (draw.x, draw.mean_x, draw.variance_x),
        (draw.y, draw.mean_y, draw.variance_y),
    ):
        assert_centred(values - mean, draw)
        assert_centred((values - mean) ** 2 - variance, draw)


@pytest.mark.parametrize("name", LAWS)
def test_a_draw_knows_its_moments_and_is_null(name):
    draw = drawn(LAWS[name])
    assert_true_moments(draw)
    assert_centred((draw.x - draw.mean_x) * (draw.y - draw.mean_y), draw)


def test_means_follow_the_links():
    draw = drawn(
        GeneralisedLinear(
            LinearVariable("binomial", (1, 2), -1), LinearVariable("poisson", (3,)), 2
        )
    )
    assert np.allclose(np.log(draw.mean_x / (1 - draw.mean_x)), draw.z @ [1, 2] - 1)
    assert np.allclose(np.log(draw.mean_y), 3 * draw.z[..., 0])


def test_columns_grow_with_n_and_are_autoregressive():
    response = LinearVariable("gaussian", (1,))
    z = drawn(GeneralisedLinear(response, response, lambda n: n // 500, correlation=0.4)).z
    lags = np.abs(np.subtract.outer(range(4), range(4)))
    assert np.cov(z.reshape(-1, 4).T) == pytest.approx(0.4**lags, abs=0.03)


def test_the_product_variance():
    law = LAWS["heteroskedastic"]
    draw = drawn(law)
    assert law.product_variance == pytest.approx(1 - 0.8 * 0.5)
    products = (draw.x - draw.mean_x) * (draw.y - draw.mean_y)
    assert products.var() == pytest.approx(law.product_variance, rel=0.06)


def test_an_effect_sets_the_covariance_and_keeps_the_moments_true():
    draw = with_effect(with_noise_scaled(drawn(LAWS["heteroskedastic"]), y=0.6), 0.5)
    assert_true_moments(draw)
    assert_centred((draw.x - draw.mean_x) * (draw.y - draw.mean_y) - 0.5 * draw.variance_x, draw)


def test_confounding_is_spread_over_independent_signs():
    draw = drawn(LAWS["shaped"])
    assert set(np.unique(draw.z)) == {-1, 1}
    assert np.cov(draw.z.reshape(-1, 3).T) == pytest.approx(np.eye(3), abs=0.02)
    assert np.allclose(draw.mean_x, draw.z @ np.full(3, 2 / np.sqrt(3)))


@pytest.mark.parametrize("name", ["heteroskedastic", "shaped", "uniform"])
def test_a_draw_knows_the_kurtosis_of_y(name):
    draw = drawn(LAWS[name])
    assert_centred((draw.y - draw.mean_y) ** 4 / draw.variance_y**2 - draw.kurtosis_y, draw)
