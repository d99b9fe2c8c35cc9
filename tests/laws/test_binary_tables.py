from itertools import product

import numpy as np
import pytest

import verify
from theorems.laws.binary_tables import every_pvalue

N = 10
MEANS = {"x_model": "intercept", "y_model": "intercept"}
pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")


@pytest.mark.parametrize(("ones_x", "ones_y", "both"), [(3, 4, 0), (3, 4, 3), (7, 6, 3), (5, 5, 4)])
def test_a_table_has_the_pvalues_of_its_sample(ones_x, ones_y, both):
    cells = [both, ones_x - both, ones_y - both, N - ones_x - ones_y + both]
    x, y = np.repeat([1, 1, 0, 0], cells), np.repeat([1, 0, 1, 0], cells)
    gcm, dcrt = (every_pvalue(test, N)[ones_x, ones_y, both] for test in ("GCM test", "dCRT"))
    assert gcm == pytest.approx(verify.gcm(x, y, **MEANS).pvalue)

    resamples, rate, r_y = np.array(list(product((0, 1), repeat=N))), x.mean(), y - y.mean()
    chances = np.where(resamples, rate, 1 - rate).prod(axis=1)
    assert dcrt == pytest.approx(chances @ (abs(resamples @ r_y) >= abs(x @ r_y) - 1e-9))
    resampled = verify.dcrt(x, y, **MEANS, n_resamples=100_000, rng=0).pvalue
    assert abs(resampled - dcrt) < 5 * np.sqrt(dcrt * (1 - dcrt) / 100_000)
