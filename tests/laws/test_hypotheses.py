from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from theorems.laws import hypotheses
from theorems.laws.confounded import ShapedDraw
from verify.laws import Draw
from verify.methods.fit import Fit

X, Y = np.zeros((1, 4)), np.array([[1.0, 1.0, 1.0, 4.0]])
DRAW = Draw(
    X, Y, np.zeros((1, 4, 1)), 0.0, 0.0, variance_x=4.0, variance_y=np.array([[1, 1, 1, 9]])
)
FIT = Fit(X, Y, mean_x=np.array([[0.0, 0.0, 0.0, 1.0]]), mean_y=2.0, variance_x=9.0)


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        (hypotheses.error_x, 1 / 2),
        (hypotheses.error_y, 2),
        (hypotheses.error_product, 2),
        (hypotheses.variance_gap, 5 * 3),
        (hypotheses.lyapunov_1, (3 + 16) * 243 / 16),
        (hypotheses.lyapunov_2, (9 + 243) * 243 / 16),
    ],
)
def test_quantities_on_four_rows(quantity, expected):
    assert quantity(DRAW, FIT) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("gaussian", stats.norm(1, 2)),
        ("binomial", stats.bernoulli(0.3)),
        ("poisson", stats.poisson(2)),
    ],
)
def test_fourth_moments(family, law):
    variance, excess = law.stats("vk")
    assert hypotheses.fourth_moment(family, variance) == pytest.approx((excess + 3) * variance**2)


def test_the_moments_of_the_true_products():
    products = hypotheses.true_products(replace(DRAW, x=X + 2))
    assert hypotheses.even_moment(products, 2) == pytest.approx([(3 * 4 + 64) / 4])
    assert hypotheses.even_moment(products, 4) == pytest.approx([(3 * 16 + 4096) / 4])


@pytest.mark.parametrize(
    ("of_the_draw", "of_the_fit", "expected"),
    [
        ({}, {}, False),
        ({"mean_y": 4.0}, {}, True),
        ({}, {"mean_y": 1.0}, True),
        ({}, {"variance_x": 0.0}, True),
    ],
)
def test_a_degenerate_term_is_seen(of_the_draw, of_the_fit, expected):
    found = hypotheses.has_degenerate_term(replace(DRAW, **of_the_draw), replace(FIT, **of_the_fit))
    assert found.tolist() == [expected]


def test_lyapunov_2_uses_the_kurtosis_of_a_shaped_draw():
    shaped = ShapedDraw(**vars(DRAW), kurtosis_y=2)
    assert hypotheses.lyapunov_2(shaped, FIT) == pytest.approx([(6 + 162) * 243 / 16])
