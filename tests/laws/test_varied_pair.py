import numpy as np
import pytest

from theorems.laws.noise import Noise
from theorems.laws.varied_pair import VariedPair


def pair(shape, **changes):
    features = {"rate": 0.3, "spread": 0.6, "confounding": 0.8, "dimension": 2, **changes}
    return VariedPair(shape, noise=Noise("gamma", 5), **features)


@pytest.mark.parametrize("shape", ["gaussian", "exponential", "binomial", "poisson"])
@pytest.mark.parametrize("effect", [0, 0.5])
def test_a_draw_knows_its_moments_given_z(shape, effect):
    law = pair(shape, rarity=0.2, effect=effect)
    draw = law(np.random.default_rng(0), 5000, 30)
    r_x, r_y = draw.x - draw.mean_x, draw.y - draw.mean_y
    covariance = effect * law.scale_of_y(5000) * draw.variance_x
    gaps = r_x, r_y, r_x**2 - draw.variance_x, r_y**2 - draw.variance_y, r_x * r_y - covariance
    for gap in gaps:
        for values in (gap, gap * draw.z[..., 0]):
            assert abs(values.mean()) < 5 * values.std() / np.sqrt(values.size)


def test_the_product_of_the_variances_holds_steady_as_x_grows_rare():
    law = pair("poisson", rarity=0.2, confounding=0)
    for n in (400, 400 * 32):
        draw = law(np.random.default_rng(0), n, 100_000 // n)
        assert draw.mean_x.mean() == pytest.approx(0.3 if n == 400 else 0.15)
        assert np.mean(draw.variance_x * draw.variance_y) == pytest.approx(0.3 * 1.12, rel=0.02)
