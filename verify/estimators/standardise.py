"""The part of a lasso's set-up that does not depend on the response."""

import numpy as np

from verify.arrays import Floats
from verify.estimators.folds import Folds
from verify.estimators.kernels.lasso_state import Setup
from verify.estimators.kernels.memory import aligned, whole_lines

_BARRED = 1e100  # The penalty weight of a column that is constant on a fit's training rows.
_GRAM_MEMORY = 12  # Gram matrices are kept while they take at most this many times the data.


def standardise(z: Floats) -> tuple[Floats, Floats, Floats]:
    """A row of ones above z's columns at mean 0 and variance 1; their means; their units."""
    z = np.asarray(z)
    n, p = z.shape
    columns = aligned(whole_lines(p + 1), n)
    body = columns[1 : p + 1]
    columns[0], body[:], columns[p + 1 :] = 1.0, z.T, 0.0
    top, bottom = body.max(axis=1), body.min(axis=1)
    centres = body.sum(axis=1) / n
    body -= centres[:, None]
    # Dividing by the range first keeps squares from overflowing.
    varies = top - bottom > 2e-15 * np.abs(top)
    ranges = np.where(varies, top - bottom, 1.0)
    body *= (varies / ranges)[:, None]
    spreads = np.where(varies, np.sqrt(np.vecdot(body, body) / n), 1.0)
    body *= (1 / spreads)[:, None]
    return columns, centres, ranges * spreads


def prepare(columns: Floats, folds: Folds) -> Setup:
    """Each fit penalises a column by its spread on that fit's own rows, as glmnet does."""
    variables, n = columns.shape
    counts = folds.used.sum(axis=1)
    shares = folds.used / counts[:, None]
    if len(counts) * variables <= _GRAM_MEMORY * n:
        grams = _grams(columns, folds.used, counts)
        means, squares = grams[:, 0], grams.diagonal(axis1=1, axis2=2)
    else:
        grams = np.empty((0, 0, 0))
        means, squares = shares @ columns.T, shares @ (columns * columns).T
    variances = squares - means * means
    scales = np.sqrt(np.where(variances > 1e-13, variances, _BARRED**2))
    scales[:, 0] = 0.0
    held_out = columns.take(folds.test_rows, axis=1)
    return Setup(columns, folds.used, counts, scales, grams, held_out, folds.bounds)


def _grams(columns: Floats, used: Floats, counts: Floats) -> Floats:
    """A fold's matrix is the whole sample's less that of the few rows it leaves out."""
    grams = aligned(len(used), len(columns), len(columns))
    np.matmul(columns, columns.T, out=grams[-1])
    for gram, left_out in zip(grams[:-1], used == 0, strict=False):
        rows = columns.compress(left_out, axis=1)
        np.subtract(grams[-1], np.matmul(rows, rows.T, out=gram), out=gram)
    grams *= (1 / counts)[:, None, None]
    return grams
