"""Residuals that are only round-off. The tests are free of scale and would take them for data."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.linalg import lstsq, qr
from scipy.linalg.lapack import dgeqrf
from scipy.sparse import csr_matrix, issparse

from verify.arrays import Bools, Floats, Ints
from verify.methods.small_arrays import largest_size

EPSILON = float(np.finfo(float).eps)
SINGLE_EPSILON = float(np.finfo(np.float32).eps)
# Beside the response's spread: what a solver can leave, and the most ever blamed on rounding.
SOLVER_ERROR, MOST_ROUNDING = 1e-10, 1e-3
CLEAR_OF_ROUNDING = 10 * MOST_ROUNDING  # leaves room for a screen's own error
# A logistic fit that separates the classes stops at no particular distance from them.
SEPARATED = 1e-4


def size(values: Floats) -> float:
    """The root mean square."""
    return math.sqrt(np.vdot(values, values) / values.size)


def leaves_no_residual(values: Floats, mean: Floats | float, family: str) -> bool:
    """Whether the means reproduce the values."""
    if family == "binomial":
        return largest_size(values - mean) < SEPARATED
    return _is_rounding(values - mean, values, lambda: _precision(values, mean) * size(values))


def refuse_if_linear(z: Any, variables: Mapping[str, Floats]) -> None:
    """In a sparse z, only the column most like each variable is tried."""
    if isinstance(z, np.ndarray) and _are_far_from_linear(z, list(variables.values())):
        return
    for name, values in variables.items():
        if is_linear_in(_closest_column(z, values) if issparse(z) else z, values):
            raise ValueError(
                f"{name} is an exact linear function of z, so its residuals are only round-off; "
                f"is {name}, or what it was computed from, among the columns of z?"
            )


def _closest_column(z: Any, values: Floats) -> Floats:
    n = len(values)
    totals, squares = (np.ones(n) @ matrix for matrix in (z, z.multiply(z)))
    spreads = squares - totals**2 / n
    explained = ((values - values.mean()) @ z) ** 2 / np.where(spreads > 0, spreads, np.inf)
    return np.nan_to_num(z[:, [np.nan_to_num(explained).argmax()]].toarray())


def is_linear_in(z: Floats, values: Floats) -> bool:
    """Whether the values are affine in z, which has too few columns for that to be trivial."""
    n, p = z.shape
    if not 0 < p < n - 1:
        return False
    few = _few_rows(n, p)
    return (len(few) == n or _fits_exactly(z[few], values[few])) and _fits_exactly(z, values)


@lru_cache(maxsize=8)
def _few_rows(n: int, p: int) -> Ints:
    """What fails on a few rows fails on all, so ordinary data never pay for the whole fit."""
    return np.linspace(0, n - 1, min(n, p + 30)).astype(int)


def _are_far_from_linear(z: Floats, variables: Sequence[Floats]) -> bool:
    """True only if `is_linear_in` is False for each. One QR of a few rows is far quicker.

    A variable's column of R splits it into its mean, what z explains, and what is left. Without
    pivoting, a redundant column of z can only make that last part too small.
    """
    n, p = z.shape
    if not 0 < p < n - 1:
        return True
    few, width = _few_rows(n, p), 1 + p + len(variables)
    design = np.empty((width, len(few)))
    design[1 : p + 1] = z.take(few, axis=0).T
    for place, values in enumerate(variables, p + 1):
        design[place] = values[few]
    design[1:] -= design[1:, :1].copy()  # A large offset would cost digits.
    design[0] = 1
    triangle = dgeqrf(design.T, lwork=32 * width, overwrite_a=True)[0]
    columns = (triangle[1 : place + 1, place].tolist() for place in range(p + 1, width))
    return all(math.hypot(*c[p:]) > CLEAR_OF_ROUNDING * math.hypot(*c) for c in columns)


def may_be_linear(z: Floats, columns: Floats) -> Bools:
    """For each column, False if it is surely not affine in z and the columns before it.

    Sums of rows with random signs keep every linear relation, and roughly every length, so one
    small factorisation serves all the columns.
    """
    design = np.hstack([z, columns])
    design -= design.mean(axis=0)
    n, width = design.shape
    sums, rng = 2 * width + 30, np.random.default_rng(0)
    places = rng.permutation(n) % sums, np.arange(n)
    sketch = csr_matrix((rng.choice([-1.0, 1.0], n), places), (sums, n)) @ design
    left = np.abs(qr(sketch, mode="r")[0].diagonal())[z.shape[1] :]
    return left <= CLEAR_OF_ROUNDING * np.linalg.norm(design[:, z.shape[1] :], axis=0)


def _fits_exactly(z: Floats, values: Floats) -> bool:
    scale = z.std(axis=0)
    scale[scale == 0] = 1
    design = np.column_stack([np.ones(len(z)), (z - z.mean(axis=0)) / scale])
    centred = values - values.mean()
    coef = lstsq(design, centred, cond=1e-13, lapack_driver="gelsy", check_finite=False)[0]

    def unit() -> float:
        return _precision(values, z) * size(np.abs(values) + np.abs(z) @ np.abs(coef[1:] / scale))

    return _is_rounding(centred - design @ coef, values, unit)


def _is_rounding(residual: Floats, values: Floats, unit: Callable[[], float]) -> bool:
    """`unit` gives the size of one rounding error, which ordinary data never need."""
    left, spread = size(residual), size(values - values.sum() / len(values))
    return left <= SOLVER_ERROR * spread or (left <= MOST_ROUNDING * spread and left <= 4 * unit())


def _precision(*arrays: Any) -> float:
    """Fractions that single precision holds exactly were probably computed in it."""
    with np.errstate(over="ignore"):
        single = any((a.astype(np.float32) == a).all() and (a % 1).any() for a in arrays)
    return SINGLE_EPSILON if single else EPSILON
