"""Kernel ridge regression with the kernel min(z, z') on [0, 1]."""

import numpy as np

from verify.arrays import Floats, Ints
from verify.estimators.kernels.smoother import smooth_each


def smooth(z: Floats, y: Floats, penalty: float | None = None) -> tuple[Ints, Floats, Floats]:
    """Fit each row of `y`, of shape (replicates, n), on the same row of `z`.

    Returns the order that sorts `z`, the fitted values in that order, and the penalties.
    """
    order = np.argsort(z, axis=1)
    z, y = (np.ascontiguousarray(np.take_along_axis(a, order, 1), np.float64) for a in (z, y))
    penalties = np.full(len(z), np.nan if penalty is None else penalty, np.float64)
    fitted = np.empty(z.shape)
    smooth_each(z, y, penalties, np.empty(z.shape[1]), fitted)
    return order, fitted, penalties


def interpolate(points: Floats, knots: Floats, values: Floats) -> Floats:
    """The fit starts at the origin, is linear between the sorted knots and level beyond them."""
    return np.interp(points, np.append(0.0, knots), np.append(0.0, values))


def only_column(z: Floats) -> Floats:
    """Drop z's last axis, after checking that the kernel is defined on it."""
    if z.shape[-1] != 1:
        raise ValueError(f"kernel ridge needs z to have exactly one column; got {z.shape[-1]}")
    if z.min() < 0 or z.max() > 1:
        raise ValueError(
            f"kernel ridge needs z in [0, 1]; got values from {z.min():g} to {z.max():g}"
        )
    return z[..., 0]
