"""Rows that resemble their neighbours. It shows only in the order in which they were stored."""

import math
from itertools import product

import numpy as np

from verify.arrays import Floats, Ints
from verify.methods.moments import cluster_totals

# How many rows back to look, and the variance ratio that is then too much. The short reach finds
# series and small clusters, and the long one finds weak dependence within large clusters.
REACHES = {1: 1.3, 10: 1.6}
BEYOND_CHANCE = 3.0  # standard errors


def dependent_rows(
    x: Floats, y: Floats, z: Floats, r_x: Floats, r_y: Floats, clusters: Ints | None = None
) -> float | None:
    """About how many times neighbouring rows, or clusters, multiply the variance of Σ r_x·r_y.

    None unless that is harmful, beyond chance, and not the mere result of sorting the rows.
    """
    ratio = _variance_ratio(cluster_totals(r_x * r_y, clusters))
    if ratio is None or _is_sorted(x, y, z):
        return None
    # Sorting by one variable orders the part of the other that it explains, and only that part.
    for first, second in ((r_x, r_y), (r_y, r_x)):
        left = second - (first @ second) / (first @ first) * first
        if _variance_ratio(cluster_totals(first * left, clusters)) is None:
            return None
    return ratio


def _variance_ratio(terms: Floats) -> float | None:
    """Each term times the sum of those just before it is a martingale difference, if independent.

    So its own squares give its variance, however heavy the tails or unequal the rows.
    """
    centred = terms - terms.sum() / len(terms)
    sums, squares, found = centred.cumsum() - centred, centred @ centred, []
    for reach, largest in REACHES.items():
        links = centred[reach:] * (sums[reach:] - sums[:-reach])
        total = float(links.sum())
        if total > max((largest - 1) / 2 * squares, BEYOND_CHANCE * math.sqrt(links @ links)):
            found.append(1 + 2 * total / float(squares))
    return max(found, default=None)


def _is_sorted(x: Floats, y: Floats, z: Floats) -> bool:
    """Whether one variable orders the other's ties: in all rows, or among those with the same z."""
    steps = np.sign(np.diff([x, y]))
    same_z = (z[1:] == z[:-1]).all(axis=1)
    for among, order, sign in product((steps, steps[:, same_z]), (1, -1), (1, -1)):
        first, second = among[::order]
        moves = np.where(first, first, sign * second)
        count = np.count_nonzero(moves)
        # A few steps may go back, where an earlier key of the sort changes.
        if np.count_nonzero(first) < len(first) / 2 and abs(moves.sum()) >= 0.94 * count > 1:
            return True
    return False
