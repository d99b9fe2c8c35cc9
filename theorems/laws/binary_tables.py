"""Binary X and Y with no Z. With their means as the fits, a test sees only their 2 × 2 table."""

from functools import cache

import numpy as np
from scipy import stats

from verify.arrays import Floats
from verify.methods.fit import Fit
from verify.methods.gcm import gcm_test


def fit_of(n: int, x: int, y: int, both: np.ndarray) -> Fit:
    """Samples with x ones in X and y in Y, of which `both` are in the same rows."""
    rows, both = np.arange(n), both[:, None]
    ones = (rows < both) | ((y <= rows) & (rows < y + x - both))
    return Fit(1.0 * ones, 1.0 * (rows < y), x / n, y / n, x / n * (1 - x / n), "binomial")


def gcm_pvalues(n: int, x: int, y: int) -> Floats:
    """Two-sided, for each number of rows in which both are 1."""
    both = np.arange(min(x, y) + 1).clip(min=x + y - n)
    return gcm_test(fit_of(n, x, y, both), "two-sided").pvalue


def dcrt_pvalues(n: int, x: int, y: int) -> Floats:
    """The same for the dCRT with infinitely many resamples, as exact sums.

    A resample has A ones where Y is 1 and B elsewhere, and its statistic is (n − y)·A − y·B.
    """
    if not (0 < x < n and 0 < y < n):
        return np.ones(min(x, y) + 1)
    sizes = abs(n * np.arange(min(x, y) + 1) - x * y)[:, None]
    centres, chances = (n - y) * np.arange(y + 1), _binomial(y, x / n)
    below = np.concatenate([[0], _binomial(n - y, x / n).cumsum()])  # P(B < k)
    upper = below.take((centres - sizes) // y + 1, mode="clip")
    lower = 1 - below.take(-((centres + sizes) // -y), mode="clip")
    return np.minimum((upper + lower) @ chances, 1)


def _binomial(count: int, chance: float) -> Floats:
    return stats.binom.pmf(np.arange(count + 1), count, chance)


@cache
def every_pvalue(test: str, n: int) -> Floats:
    """Indexed by the ones in X, in Y and in both."""
    pvalues = {"GCM test": gcm_pvalues, "dCRT": dcrt_pvalues}[test]
    table = np.ones((n + 1,) * 3)
    for x, y in np.ndindex(n + 1, n + 1):
        table[x, y, : min(x, y) + 1] = pvalues(n, x, y)
    return table
