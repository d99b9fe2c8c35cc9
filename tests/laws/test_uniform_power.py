import numpy as np
import pytest
from scipy.stats import beta

from theorems.laws.uniform_power import draw_exponents, draw_given, moment, tail, upper_quartile

EXPONENTS = np.array([1.0, 1.7, 3.0])


def test_closed_forms_are_those_of_a_beta_law():
    law = beta(1 / EXPONENTS, 1)
    np.testing.assert_allclose(moment(EXPONENTS, 2), law.moment(2))
    for threshold in (-2, 0.6, 2):
        np.testing.assert_allclose(tail(EXPONENTS, threshold), law.sf(threshold))


def test_draws_follow_their_own_exponent():
    w = draw_given(np.random.default_rng(0), EXPONENTS, 100_000)
    np.testing.assert_allclose(np.sqrt(w).mean(axis=1), moment(EXPONENTS, 1 / 2), atol=0.005)


def test_the_upper_quartile_matches_drawn_exponents():
    exponents = draw_exponents(np.random.default_rng(0), 100_000)
    assert np.quantile(exponents, 0.75) == pytest.approx(2.5, abs=0.015)
    assert upper_quartile(lambda a: abs(a - 2)) == pytest.approx(0.75, abs=1e-3)
