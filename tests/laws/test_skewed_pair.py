import numpy as np
import pytest
from scipy import stats

from theorems.laws.skewed_pair import SKEWED_ERROR, SkewedPair, fourth_moment_of_x


def assert_mean_zero(values):
    assert abs(values.mean()) < 5 * values.std() / np.sqrt(values.size)


@pytest.mark.parametrize("shape", ["gaussian", "exponential", "binomial", "poisson"])
def test_a_draw_knows_its_moments_given_z(shape):
    draw = SkewedPair(shape, intercept=-0.5, effect=0.7)(np.random.default_rng(0), 1000, 200)
    r_x, r_y = draw.x - draw.mean_x, draw.y - draw.mean_y
    gaps = [
        r_x,
        r_y,
        r_x**2 - draw.variance_x,
        r_y**2 - draw.variance_y,
        r_x * r_y - 0.7 * draw.variance_x,
        r_x**4 - fourth_moment_of_x(shape, draw.variance_x),
    ]
    for gap in gaps:
        assert_mean_zero(gap)
        assert_mean_zero(gap * draw.z[..., 0])


def test_the_error_of_y_is_a_standardised_gamma():
    draw = SkewedPair("poisson")(np.random.default_rng(0), 1000, 100)
    error = stats.gamma(16, loc=-4, scale=1 / 4)
    assert stats.kstest((draw.y - draw.mean_y).ravel(), error.cdf).pvalue > 1e-4
    assert error.moment(4) == pytest.approx(SKEWED_ERROR.kurtosis)
