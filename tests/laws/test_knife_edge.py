import numpy as np
import pytest

from theorems.laws.knife_edge import (
    chance_of_constant_response,
    nearly_constant_response,
    steering_mean,
)


def test_the_response_is_constant_with_the_stated_chance():
    _, y = nearly_constant_response(np.random.default_rng(0), 4, 100_000)
    assert (y == 1).all(axis=1).mean() == pytest.approx(chance_of_constant_response(4), abs=0.006)


def test_the_steering_mean_sets_the_total():
    x, _ = nearly_constant_response(np.random.default_rng(0), 9, 3)
    assert (x - steering_mean(x, 1.7)).sum(axis=1) / 3 == pytest.approx([1.7] * 3)
