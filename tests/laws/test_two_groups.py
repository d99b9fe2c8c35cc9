import itertools

import numpy as np
import pytest
from scipy.stats import norm

from theorems.laws.two_groups import binary_pair, distance_and_critical_value, enumerated_law


def test_the_pair_has_the_stated_chances():
    x, y = binary_pair(np.random.default_rng(0), 1000, 200)
    chances = [x.mean(), y[x == 0].mean(), y[x == 1].mean()]
    assert chances == pytest.approx([0.4, 0.3, 0.4], abs=0.008)


@pytest.mark.parametrize("normalize", [False, True])
def test_the_law_is_that_of_every_outcome_summed(normalize):
    residuals = np.array([0.7, -0.3, -0.3, 0.7, -0.3, -0.3, -0.3])
    outcomes = np.array(list(itertools.product((0, 1), repeat=7)))
    products, chances = (outcomes - 0.4) * residuals, np.where(outcomes, 0.4, 0.6).prod(axis=1)
    sd = products.std(axis=1) if normalize else np.sqrt(0.24 * np.mean(residuals**2))
    statistics = products.sum(axis=1) / np.sqrt(7) / sd
    values, mass = enumerated_law(residuals, 0.4, normalize)
    assert (np.diff(values) >= 0).all()
    for point in np.linspace(-3, 3, 14):
        assert mass[values <= point].sum() == pytest.approx(chances[statistics <= point].sum())


@pytest.mark.parametrize("values", [[-1.0, 3.0], [-3.0, 1.0]])
def test_the_distance_looks_on_both_sides_of_an_atom(values):
    distance, critical = distance_and_critical_value(np.array(values), np.full(2, 0.5), 0.05)
    assert (distance, critical) == pytest.approx((norm.cdf(3) - 0.5, values[1]))
