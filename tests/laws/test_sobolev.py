import numpy as np
import pytest
from scipy.stats import norm

from theorems.laws.sobolev import SmoothMeans


@pytest.mark.parametrize("law", [SmoothMeans(), SmoothMeans(h_beta=2, h_g=1, offset=3)])
def test_residuals_have_the_stated_moments(law):
    x, y, z = law.draw(np.random.default_rng(0), 16, 20_000)
    r_x, r_y, beta = x - law.mean_x(z), y - law.mean_y(z, 16), law.h_beta / 4
    moments = [r_x, r_y, z * r_x, z * r_y, r_x**2, r_x * r_y, r_y**2]
    assert [m.mean() for m in moments] == pytest.approx(
        [0, 0, 0, 0, 1, beta, 1 + beta**2], abs=0.015
    )


@pytest.mark.parametrize("offset", [0, 3])
def test_both_null_means_start_at_the_offset(offset):
    law, zero = SmoothMeans(h_g=1, offset=offset), np.zeros(1)
    assert law.mean_x(zero) == law.mean_y(zero, 16) == offset


def test_the_absorbed_law_is_null_with_the_same_means():
    law = SmoothMeans(h_beta=2, h_g=1, absorbed=True)
    x, y, z = law.draw(np.random.default_rng(0), 16, 20_000)
    r_x, r_y = x - law.mean_x(z), y - law.mean_y(z, 16)
    assert [r_y.mean(), (r_x * r_y).mean()] == pytest.approx([0, 0], abs=0.01)


def test_the_log_ratio_matches_scipy():
    law = SmoothMeans(h_beta=2, h_g=1)
    sample = x, y, z = law.draw(np.random.default_rng(0), 16, 3)
    g = z + z**2 / 4
    expected = norm.logpdf(y, g + x / 2) - norm.logpdf(y, g + np.sin(np.pi * z / 2) / 2)
    np.testing.assert_allclose(law.log_ratio(sample), expected.sum(axis=1))
