import numpy as np
import pytest

from theorems.laws.hypotheses import error_y, lyapunov_1
from theorems.laws.wild_stratum import wild_error, wild_stratum


def test_the_wild_fit_is_harmless_by_one_measure_and_not_by_the_other():
    n = 2000
    draw, fit = wild_stratum(np.random.default_rng(0), n, 50)
    in_the_stratum = draw.variance_x * (draw.z[..., 0] > 0.8)
    assert np.mean(error_y(draw, fit, in_the_stratum) ** 2) == pytest.approx(0.1 / n, rel=0.05)
    assert lyapunov_1(draw, fit).mean() == pytest.approx(wild_error(n) ** 2 / (10 * n**2), rel=0.05)
    assert (draw.x - draw.mean_x).mean() == pytest.approx(0, abs=0.007)
