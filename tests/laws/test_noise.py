import numpy as np
import pytest

from theorems.laws.noise import NORMAL_NOISE, SIGN_NOISE, UNIFORM_NOISE, Noise

NOISES = [
    SIGN_NOISE,
    UNIFORM_NOISE,
    NORMAL_NOISE,
    Noise("two-point", 6),
    Noise("gamma", 5),
    Noise("Student", 3.6),
]


@pytest.mark.parametrize("noise", NOISES, ids=str)
def test_noise_has_the_stated_moments(noise):
    values = noise(np.random.default_rng(0), (400_000,))
    for order, moment in {1: 0, 2: 1, 4: noise.kurtosis}.items():
        powers = values**order
        assert abs(powers.mean() - moment) <= 5 * powers.std() / np.sqrt(powers.size)
