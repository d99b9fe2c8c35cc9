"""Sums over the last axis that the data's statistics and the resampled ones share."""

import numpy as np

from verify.arrays import Floats
from verify.methods.small_arrays import where

# A variance this small beside the mean square is what rounding leaves of equal terms.
ROUNDING = 1e-13


def empirical_variance(total: Floats, squares: Floats, n: int) -> Floats:
    """The variance, with divisor n, of n terms with this sum and this sum of squares."""
    spread = squares - total * total / n
    return where(spread < ROUNDING * squares, 0.0, spread / n)


def weighted_variance(weights: Floats, variance: Floats) -> Floats:
    """Var[Σ weights·X / √n] for independent X with the given variances."""
    n = weights.shape[-1]
    variance = np.broadcast_to(variance, weights.shape)
    if variance.strides[-1] == 0:  # One variance for all rows: a dot product will do.
        return variance[..., 0] * np.vecdot(weights, weights) / n
    return np.einsum("...i,...i,...i->...", variance, weights, weights) / n


def standardize(total: Floats, variance: Floats) -> Floats:
    """total / √variance; 0 where there is no variance, and NaN wherever either is NaN."""
    with np.errstate(invalid="ignore"):
        return total / np.sqrt(where(variance == 0, np.inf, variance))
