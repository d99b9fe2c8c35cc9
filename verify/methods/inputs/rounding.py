"""Residuals that are only round-off. The tests are free of scale and would take them for data."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import lstsq
from scipy.sparse import issparse

from verify.arrays import Floats

EPSILON = float(np.finfo(float).eps)
SINGLE_EPSILON = float(np.finfo(np.float32).eps)
# Beside the response's spread: what a solver can leave, and the most ever blamed on rounding.
SOLVER_ERROR, MOST_ROUNDING = 1e-10, 1e-3
# A logistic fit that separates the classes stops at no particular distance from them.
SEPARATED = 1e-4


def size(values: Floats) -> float:
    """The root mean square."""
    return float(np.sqrt(np.vdot(values, values) / np.size(values)))


def leaves_no_residual(values: Floats, mean: Floats, family: str) -> bool:
    """Whether the means reproduce the values."""
    if family == "binomial":
        return bool(np.abs(values - mean).max() < SEPARATED)
    return _is_rounding(values - mean, values, lambda: _precision(values, mean) * size(values))


def refuse_if_linear(name: str, z: Any, values: Floats) -> None:
    """In a sparse z, only the column most like the values is tried."""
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
    # What fails on a few rows fails on all, so ordinary data never pay for the whole fit.
    few = np.linspace(0, n - 1, min(n, p + 30)).astype(int)
    return (len(few) == n or _fits_exactly(z[few], values[few])) and _fits_exactly(z, values)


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


def _precision(*arrays: Floats) -> float:
    """Fractions that single precision holds exactly were probably computed in it."""
    with np.errstate(over="ignore"):
        single = any((a.astype(np.float32) == a).all() and (a % 1).any() for a in arrays)
    return SINGLE_EPSILON if single else EPSILON
