from fractions import Fraction

import pytest

from theorems.laws.finite import FiniteSpace, Product, exact_power

SPACE = FiniteSpace(weights=(1, 2, 3), cells=("a", "b", "a"))
COIN = FiniteSpace(weights=(1, 1), cells=(0, 1))


def test_conditional_means_are_weighted_within_each_cell():
    assert SPACE.given([1, 5, 2]) == [Fraction(7, 4), 5, Fraction(7, 4)]


def test_a_joint_law_merges_outcomes_with_equal_values():
    assert SPACE.joint_law([0, 0, 1], [4, 4, 4]) == {(0, 4): Fraction(1, 2), (1, 4): Fraction(1, 2)}


def test_the_coordinates_of_a_product_are_independent():
    product = Product([SPACE, COIN])
    first, second = product.lift(0, [1, 2, 3]), product.lift(1, [0, 1])
    law = product.knowing(0).joint_law(first, second)
    assert law == {(i, j): Fraction(i, 12) for i in (1, 2, 3) for j in (0, 1)}
    assert product.knowing(0).given(second) == [Fraction(1, 2)] * 6
    assert product.knowing(1).given(second) == second


@pytest.mark.parametrize(("weights", "cells"), [((), ()), ((1, 0), (0, 0)), ((1, 1), (0,))])
def test_a_malformed_space_is_refused(weights, cells):
    with pytest.raises(ValueError, match="positive weight and a cell"):
        FiniteSpace(weights, cells)


@pytest.mark.parametrize(
    ("base", "exponent", "expected"),
    [
        (Fraction(8, 27), Fraction(2, 3), Fraction(4, 9)),
        (0, Fraction(1, 2), 0),
        (-2, 2, 4),
        (10**30 + 1, 2, (10**30 + 1) ** 2),
    ],
)
def test_exact_powers(base, exponent, expected):
    assert exact_power(base, exponent) == expected


def test_an_irrational_power_is_refused():
    with pytest.raises(ValueError, match="not rational"):
        exact_power(2, Fraction(1, 2))
