"""What `verify.gcm` does beyond the paper, called as a user would, against plain versions."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st
from scipy import stats

import verify
from verify.checks import instance

from ..reach import plain_fits
from ..reach.claims import DEFINITIONS

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")

N, GLMS = 150, {"x_model": "glm", "y_model": "glm"}


def draw(rng):
    z = rng.normal([50, 3], [12, 0.5], (N, 2))
    return 120 + z[:, 0] + 15 * rng.normal(size=N), z[:, 0] / 40 + rng.exponential(size=N), z


def chances(z, values, family):
    return plain_fits.MEAN[family](plain_fits.glm(z, 1.0 * values, family)(z))


def residuals(z, values):
    return values - chances(z, values, "gaussian")


def has_the_sandwich_interval(seed):
    x, y, z = draw(np.random.default_rng(seed))
    found, r_x, r_y = verify.gcm(x, y, z, **GLMS), residuals(z, x), residuals(z, y)
    slope = r_x @ r_y / (r_x @ r_x)
    error = np.linalg.norm(r_x * (r_y - slope * r_x)) / (r_x @ r_x)
    plain = slope, *stats.norm.interval(0.9, slope, error)
    return np.allclose([found.estimate, *found.confidence_interval(0.9)], plain, rtol=1e-6)


def uses_the_clusters_totals(seed):
    rng = np.random.default_rng(seed)
    (x, y, z), labels = draw(rng), rng.geometric(0.08, N)
    r_x, r_y, design = residuals(z, x), residuals(z, y), np.c_[np.ones(N), z]
    left, totals = np.eye(N) - design @ np.linalg.pinv(design), []
    for rows in (labels == label for label in set(labels)):
        lengths, directions = np.linalg.eigh(left[np.ix_(rows, rows)])
        totals.append(r_x[rows] @ (directions / np.sqrt(lengths)) @ directions.T @ r_y[rows])
    t = r_x @ r_y / np.sqrt(len(totals) * np.var(totals, ddof=1))
    found = verify.gcm(x, y, z, cluster=labels, **GLMS)
    return np.isclose(found.pvalue, 2 * stats.t.sf(abs(t), len(totals) - 1), rtol=1e-6)


def uses_every_pair_of_columns(case):
    seed, is_ordered = case
    rng = np.random.default_rng(seed)
    (first, second, z), levels = draw(rng), rng.integers(3, size=N)
    events = [levels > 0, levels > 1] if is_ordered else [levels == k for k in range(3)]
    fitted = np.array([chances(z, event, "binomial") for event in events])
    r_x = (events - fitted / (1 if is_ordered else fitted.sum(axis=0)))[:2]
    terms = np.array([row * residuals(z, y) for row in r_x for y in (first, second)])
    statistic = terms.sum(axis=1) @ np.linalg.solve(terms @ terms.T, terms.sum(axis=1))
    x = pd.Categorical.from_codes(levels, ["low", "middle", "high"], ordered=is_ordered)
    found = verify.gcm(x, np.c_[first, second], z, **GLMS)
    return np.isclose(found.pvalue, stats.chi2.sf(statistic, 4), rtol=1e-5)


def reads_a_table_with_gaps(seed):
    rng = np.random.default_rng(seed)
    (x, y, z), sites, gaps = draw(rng), rng.integers(3, size=N), rng.random((3, N)) < 0.05
    kept, columns = ~gaps.any(axis=0), np.c_[z, sites == 1, sites == 2]
    products = residuals(columns[kept], x[kept]) * residuals(columns[kept], y[kept])
    x[gaps[0]], y[gaps[1]], z[gaps[2], 0] = np.nan, np.nan, np.nan
    table = pd.DataFrame(z).assign(site=np.array(["north", "south", "west"])[sites])
    found = verify.gcm(x, y, table, missing="drop", **GLMS)
    return np.isclose(found.statistic, products.sum() / np.sqrt(kept.sum()) / products.std())


@instance(DEFINITIONS)
def test_the_extensions(evidence):
    """Each case draws 150 rows in ordinary units, and the GLM fits every mean."""
    seeds, few = st.integers(0, 2**32), {"examples": 10}
    evidence.check_exactly("The slope and its interval", has_the_sandwich_interval, seeds, **few)
    evidence.check_exactly("Clusters of unequal size", uses_the_clusters_totals, seeds, **few)
    kinds = st.tuples(seeds, st.booleans())
    evidence.check_exactly("Three levels and two columns", uses_every_pair_of_columns, kinds, **few)
    evidence.check_exactly("A table with text and gaps", reads_a_table_with_gaps, seeds, **few)
