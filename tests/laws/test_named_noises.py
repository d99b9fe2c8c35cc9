import numpy as np
import pytest
from scipy import stats

from theorems.laws.named_noises import NOISES

SCIPY_LAWS = {
    "normal": stats.norm(),
    "uniform": stats.uniform(),
    "fair-coin": stats.bernoulli(1 / 2),
    "one-in-four": stats.bernoulli(1 / 4),
    "Poisson(1)": stats.poisson(1),
    "Gamma(2)": stats.gamma(2),
    "Student t(6)": stats.t(6),
    "one-in-ten": stats.bernoulli(1 / 10),
    "exponential": stats.expon(),
    "one-in-fifty": stats.bernoulli(1 / 50),
}


@pytest.mark.parametrize("name", NOISES)
def test_a_noise_is_its_named_law_standardised(name):
    law, noise = SCIPY_LAWS[name], NOISES[name]
    assert noise.kurtosis == pytest.approx(law.stats("k") + 3)
    values = law.mean() + law.std() * noise.draw(np.random.default_rng(0), (2, 50_000))
    points = law.ppf(np.linspace(0.01, 0.99, 50))
    for shifted in (points - 1e-6, points + 1e-6):
        found = (values.reshape(-1, 1) <= shifted).mean(axis=0)
        assert found == pytest.approx(law.cdf(shifted), abs=0.008)
