"""Rows that resemble their neighbours. It shows only in the order in which they were stored."""

import math
from itertools import product

import numpy as np

from verify.arrays import Floats, Ints
from verify.methods.clusters import cluster_totals
from verify.methods.diagnostics.residuals import BEYOND_CHANCE, LARGEST_VARIANCE_RATIO

# How many rows back to look. The short window finds series and small clusters, and the long one
# finds weak dependence within large clusters.
WINDOWS = (1, 10)
MOST_LEVELS = 12  # of a contingency table


def dependent_rows(
    x: Floats, y: Floats, z: Floats, r_x: Floats, r_y: Floats, clusters: Ints | None = None
) -> float | None:
    """About how many times neighbouring rows, or clusters, multiply the variance of Σ r_x·r_y.

    None unless that is harmful, beyond chance, and not the mere result of sorting the rows.
    """
    ratio = _variance_ratio(r_x, r_y, clusters)
    if ratio is None or is_sorted(x, y, z):
        return None
    # Sorting by one variable orders the part of the other that it explains, and only that part.
    for values, own, other in ((x, r_x, r_y), (y, r_y, r_x)):
        ranks = 2 * np.searchsorted(np.sort(values), values) / len(values) - 1
        design = np.column_stack([own / own.std(), np.vander(ranks, 5)])
        left = other - design @ np.linalg.lstsq(design, other)[0]
        if _variance_ratio(own, left, clusters) is None:
            return None
    return ratio


def in_words(ratio: float, *, clustered: bool) -> str:
    units = "clusters" if clustered else "rows"
    return (
        f"Neighbouring {units} look dependent: their residuals are alike, so the statistic's "
        f"variance is about {ratio:.2g} times what the test assumes, or more. If they come in "
        "groups, such as subjects or sites, call gcm(x, y, z, cluster=labels) with those groups; "
        "if a group's effects on x and y are related, add the labels to z as a category too. "
        "For a time series, use ten blocks: cluster=numpy.arange(len(x)) * 10 // len(x)."
    )


def _variance_ratio(r_x: Floats, r_y: Floats, clusters: Ints | None) -> float | None:
    """Under the null the products' autocorrelation is that of r_x times that of r_y."""
    share = 1.0
    if clusters is not None:
        totals = cluster_totals(r_x * r_y, clusters)
        r_x, r_y = cluster_totals(np.stack([r_x, r_y]), clusters) / np.sqrt(np.bincount(clusters))
        # Only the part of a total that comes from its cluster's means can pass to a neighbour.
        share = min(float(np.square(r_x * r_y).sum() / (totals @ totals)), 1.0)
    pair = []
    for r in (r_x, r_y):
        pair.append(r - r.sum() / len(r))
        if not _is_autocorrelated(pair[-1]):
            return None
    lags = range(1, min(max(WINDOWS), len(r_x) // 4) + 1)
    in_x, in_y = (np.array([r[lag:] @ r[:-lag] for lag in lags]) / (r @ r) for r in pair)
    ratio = 1 + 2 * share * float(in_x @ in_y)
    return ratio if ratio > LARGEST_VARIANCE_RATIO else None


def _is_autocorrelated(centred: Floats) -> bool:
    """Among independent rows, a value times the sum of those before it is a martingale difference.

    So its own squares give its variance, however heavy the tails or unequal the rows.
    """
    sums = centred.cumsum() - centred
    for window in WINDOWS:
        values, before = centred[window:], sums[window:] - sums[:-window]
        links = values * before
        if abs(values.dot(before)) > BEYOND_CHANCE * math.sqrt(links.dot(links)):
            return True
    return False


def is_sorted(x: Floats, y: Floats, z: Floats) -> bool:
    """Whether one variable orders the other's ties, in all rows or among those with the same z."""
    steps = np.sign(np.diff([x, y]))
    same_z = (z[1:] == z[:-1]).all(axis=1)
    for among, order, sign in product((steps, steps[:, same_z]), (1, -1), (1, -1)):
        first, second = among[::order]
        moves = np.where(first, first, sign * second)
        count = np.count_nonzero(moves)
        # A few steps may go back, where an earlier key of the sort changes.
        if np.count_nonzero(first) < len(first) / 2 and abs(moves.sum()) >= 0.94 * count > 1:
            return True
    return _is_table_of_counts(x, y, z)


def _is_table_of_counts(x: Floats, y: Floats, z: Floats) -> bool:
    """Whether the rows list a contingency table cell by cell, with the levels in any order."""
    if max(len(np.unique(x)), len(np.unique(y))) > MOST_LEVELS:
        return False
    rows = np.column_stack([x, y, z])
    cells = rows[np.append(True, (rows[1:] != rows[:-1]).any(axis=1))]
    strata = len(np.unique(cells[:, 2:], axis=0)) if z.shape[1] else 1
    return len(np.unique(cells, axis=0)) == len(cells) >= 2 * strata
