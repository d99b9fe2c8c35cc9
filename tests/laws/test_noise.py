import numpy as np
import pytest
from hypothesis import given, settings

from theorems.laws.noise import NORMAL_NOISE, SIGN_NOISE, UNIFORM_NOISE, Noise, noises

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


@settings(max_examples=30, derandomize=True, database=None)
@given(noises(excess=3))
def test_every_noise_of_a_family_has_variance_one(noise):
    values = noise(np.random.default_rng(0), (20_000,))
    assert noise.kurtosis <= 6
    assert np.mean(values**2) == pytest.approx(1, abs=5 * np.sqrt(5 / 20_000))
