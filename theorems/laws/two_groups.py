"""A binary X and Y with no Z, whose resampling law can be enumerated, atoms and all."""

import math

import numpy as np
from scipy.special import bdtr, ndtr

from verify.arrays import Floats, Ints
from verify.methods.moments import empirical_variance, standardize


def binary_pair(rng: np.random.Generator, n: int, size: int) -> tuple[Floats, Floats]:
    """X is Bernoulli(0.4), and Y is Bernoulli(0.3 + 0.1·X)."""
    x = (rng.random((size, n)) < 0.4).astype(float)
    return x, (rng.random((size, n)) < 0.3 + 0.1 * x).astype(float)


def enumerated_law(residuals: Floats, chance: float, normalize: bool) -> tuple[Floats, Floats]:
    """The values of T/S in order, and their masses, when X is redrawn as Bernoulli(chance).

    Rows that share a residual enter through their count of successes alone.
    """
    n, total, squares, mass = len(residuals), np.zeros(1), np.zeros(1), np.ones(1)
    for residual, rows in zip(*np.unique(residuals, return_counts=True), strict=True):
        counts, masses = _likely_counts(rows, chance)
        total = np.add.outer(total, residual * (counts - rows * chance))
        squares = np.add.outer(
            squares, residual**2 * (counts * (1 - chance) ** 2 + (rows - counts) * chance**2)
        )
        mass = np.multiply.outer(mass, masses)
    if normalize:
        variance = empirical_variance(total, squares, n)
    else:
        variance = chance * (1 - chance) * np.mean(residuals**2)
    values = standardize(total / math.sqrt(n), variance).ravel()
    order = np.argsort(values)
    return values[order], mass.ravel()[order]


def distance_and_critical_value(values: Floats, mass: Floats, level: float) -> tuple[float, float]:
    """A discrete law's Kolmogorov distance to N(0, 1), and its upper quantile."""
    cdf = np.cumsum(mass)
    excess = cdf - ndtr(values)
    return max(excess.max(), (mass - excess).max()), values[np.searchsorted(cdf, 1 - level)]


def _likely_counts(rows: int, chance: float) -> tuple[Ints, Floats]:
    """A binomial law, without the counts whose mass is below 1e-6."""
    centre, reach = round(rows * chance), round(5 * math.sqrt(rows * chance)) + 8
    counts = np.arange(max(centre - reach, 0), min(centre + reach, rows) + 1)
    masses = np.diff(bdtr(counts, rows, chance), prepend=0)
    return counts[masses > 1e-6], masses[masses > 1e-6]
