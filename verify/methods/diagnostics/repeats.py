"""Rows that are copies of others, as after stacking or oversampling, wherever they are stored.

Discrete rows also tie by chance. But then a row is no more likely to find its own x among the rows
that share its y and z than to find the x of a similar row; and the same holds for y.
"""

import math

import numpy as np
import pandas as pd

from verify.arrays import Floats, Ints
from verify.methods.diagnostics.residuals import LARGEST_VARIANCE_RATIO, Residuals
from verify.methods.fit import Fit
from verify.methods.inputs.covariates import Covariates
from verify.methods.small_arrays import all_differ

BEYOND_TIES = 3.0  # standard errors, which only ten or more different rows can reach
LEAST_ODDS = 10.0  # that a row's own value recurs, against a similar row's
COMMON = 10  # A value of x or y in this many settings of the rest is a stratum of its own.
# With more values than this of x for each y and z, and likewise of y, ties are the rule.
MOST_VARIETY = 1.25
FEWEST_CELLS = 30  # for a common divisor of all their counts to be beyond chance


def repeated_rows(fit: Fit, r: Residuals, z: Covariates) -> str | None:
    """Copies within one cluster do no harm, so they count as one row."""
    if all_differ(fit.x) or all_differ(fit.y) or all_differ(prints := z.fingerprints()[: r.n]):
        return None
    in_z, in_x, in_y, rows = _codes(prints), _codes(fit.x), _codes(fit.y), np.arange(r.n)
    if r.clusters is not None:
        rows = np.unique(_joint(in_z, in_x, in_y, r.clusters), return_index=True)[1]
        in_z, in_x, in_y = in_z[rows], in_x[rows], in_y[rows]
    for_x, for_y = _joint(in_z, in_y), _joint(in_z, in_x)
    cells = _joint(for_x, in_x)
    counts, squares = np.bincount(cells), np.square(r.products[rows])
    # A flexible model learns the copies, and leaves them too little residual to show their weight.
    ratio = max(counts[cells].mean(), counts[cells] @ squares / squares.sum())
    if ratio <= LARGEST_VARIANCE_RATIO:
        return None
    if len(counts) < FEWEST_CELLS or np.gcd.reduce(counts) == 1:
        varieties = [len(counts) / (groups.max() + 1) for groups in (for_x, for_y)]
        if min(varieties) > MOST_VARIETY:
            return None
        mean_x = fit.x - fit.r_x + r.unit_x * r.correlation * r.y  # given y as well as z
        mean_y = fit.y - fit.r_y + r.unit_y * r.correlation * r.x
        sides = (in_x, in_y, for_x, mean_x[rows]), (in_y, in_x, for_y, mean_y[rows])
        recurs = [_own_value_recurs(*side) for side in sides]
        # A variable that the rest always fix may show no excess, but speaks for copies too.
        if not any(recurs) or any(v > 1 and not f for v, f in zip(varieties, recurs, strict=True)):
            return None
    across = "" if r.clusters is None else " in another cluster"
    return (
        f"Rows repeat more than chance explains: {len(rows) - len(counts)} of the {r.n} rows "
        f"tested are copies of a row{across}, in x, y and z. The statistic's variance may then "
        f"be about {ratio:.2g} times what the test assumes. If the table was stacked, joined or "
        "oversampled, test the original rows, or give a row and its copies one label in "
        "gcm(x, y, z, cluster=labels)."
    )


def _own_value_recurs(own: Ints, other: Ints, groups: Ints, means: Floats) -> bool:
    """Whether rows find their own value in their group clearly more often than a borrowed one.

    A group has the same z and other variable. It borrows from the groups whose means come next,
    since their rows have nearly the same law.
    """
    n = len(own)
    sizes, first = np.bincount(groups), np.unique(groups, return_index=True)[1]
    value = other[first]
    strata = np.where(np.bincount(value)[value] >= COMMON, value, -1)
    ranks = np.lexsort([np.bincount(groups, means) / sizes, strata]).argsort()
    # Shuffled within the groups, since the rows may have been stored sorted.
    order = np.argsort(ranks[groups] * n + np.random.default_rng(0).permutation(n))
    own, groups = own[order], groups[order]
    borrowed = own[(np.arange(n) + sizes[groups]) % n]
    keys, cells, counts = np.unique(groups * n + own, return_inverse=True, return_counts=True)
    is_found = np.isin(groups * n + borrowed, keys)
    lead = np.where(borrowed == own, 0, (counts[cells] > 1).astype(int) - is_found)
    ahead, behind = np.count_nonzero(lead > 0), np.count_nonzero(lead < 0)
    # Equal rows count as one in the error, so that a few common values are never evidence.
    error = math.sqrt(np.square(np.bincount(cells, lead)).sum())
    return bool(ahead > LEAST_ODDS * behind and ahead - behind > BEYOND_TIES * error)


def _codes(values: Floats | Ints) -> Ints:
    return pd.factorize(values, use_na_sentinel=False)[0]


def _joint(codes: Ints, *others: Ints) -> Ints:
    for more in others:
        codes = _codes(codes * (more.max() + 1) + more)
    return codes
