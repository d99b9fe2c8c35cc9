import numpy as np
import pytest

from theorems.laws.local_alternative import LocalAlternative
from theorems.laws.noise import Noise

FEATURES = {"baseline": -1, "confounding": 1, "curvature": -1, "spread": 0.5, "spare": 2}


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_the_efficient_score_has_the_stated_drift(family):
    rates = {"rate_x": 0.5, "rate_y": 0.5}
    model = LocalAlternative(
        family, Noise("two-point", 2), drift=2, nuisance=1, **FEATURES, **rates
    )
    sample = model.law.draw(np.random.default_rng(0), 2500, 400, model.direction)
    scores = model.law.efficient_score(sample).sum(axis=1) / np.sqrt(2500 * model.law.information)
    assert scores.mean() == pytest.approx(2, abs=0.25)


def test_the_fits_are_off_at_the_stated_rates():
    rates = {"rate_x": 0.25, "rate_y": 0.5}
    model = LocalAlternative(
        "gaussian", Noise("gamma", 4), drift=1, nuisance=0, **FEATURES, **rates
    )
    _, fit = model.draw(np.random.default_rng(0), 256, 3)
    # Least-squares residuals average 0, so what is left is the added error.
    assert fit.r_x.mean(axis=1) == pytest.approx([-1 / 12] * 3)
    assert fit.r_y.mean(axis=1) == pytest.approx([-1 / 48] * 3)
