"""The quick reductions against NumPy's own."""

import numpy as np
import pytest
from numpy.testing import assert_equal

from verify.methods.small_arrays import all_differ, extremes, is_all_zero, largest_size, where

VECTORS = [
    [2.0], [0.0, -0.0], [0.0, 0.0, 1e-300], [3.0, -7.0, 5.0, 1.0], [3.0, -7.0, 5.0, 3.0],
    [1.0, 0.0, 1.0, 0.0], [-1.0, -2.0], [np.nan, 1.0, 2.0], [0.0, 2.0, 3.0, np.nan],
    [1.0, np.inf, -np.inf], [np.inf, 1.0, 2.0, np.inf], [np.inf, np.nan],
]  # fmt: skip


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("vector", VECTORS, ids=str)
def test_reductions_agree_with_numpy(vector, step):
    values = np.array(vector)[::step]
    assert_equal(np.add(extremes(values), 0), np.add([values.min(), values.max()], 0))
    assert_equal(largest_size(values) + 0, np.abs(values).max())
    assert is_all_zero(values) == (not values.any())
    assert all_differ(values) == (len(np.unique(values[~np.isnan(values)])) == len(values))
    assert_equal(values, vector[::step])


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("shape", [(4, 3), (4, 0)])
def test_the_largest_size_of_a_matrix(shape, order):
    values = np.asarray(np.random.default_rng(0).normal(size=shape), order=order)
    assert largest_size(values) == np.abs(values).max(initial=0)


@pytest.mark.parametrize("values", [np.float64(2), np.float64(-2), np.array([2, -2, np.nan])])
def test_where_agrees_with_numpy(values):
    found, expected = where(values > 0, 1.0, values), np.where(values > 0, 1.0, values)
    assert_equal(found, expected)
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
