"""With `cluster`, the GCM test keeps its level on rows that come in dependent groups."""

from functools import partial

import numpy as np

from verify.checks import control, instance
from verify.methods.clusters import Clustering
from verify.methods.fit import fit_regressions
from verify.methods.gcm import clustered_gcm_test

from ..notation import LEVEL, Z, addition, rejects
from . import EXTENSIONS
from .rates import away_from, beside_oracle

CLUSTERS = addition(
    "extension-clusters",
    EXTENSIONS,
    title="The GCM test keeps its level on clusters",
    label="Clustered rows",
    statement=r"""This is not in the paper. Let $n$ independent clusters have bounded sizes, let
    $X$ and $Y$ be independent given $Z$, and let the fits' errors have a product that is
    $o(n^{-1/2})$. Divide $\sum r_x r_y$ by the standard deviation that its totals within the
    clusters show, and compare it with Student's law. Then the size tends to the level.""",
)
LADDER = (50, 200, 800)


def rejections(merged, rng, n, size):
    """The oracle's statistic is exactly normal given X."""
    labels = np.repeat(np.arange(n), 1 + np.arange(n) % 3)
    groups = labels // merged
    x = rng.choice([-1.0, 1.0], (size, n))[:, groups]
    y = rng.standard_normal((size, n))[:, groups] + rng.standard_normal(x.shape)
    fit = fit_regressions(x, y, None, x_model="intercept", y_model="intercept")
    outcome = clustered_gcm_test(fit, Clustering.of(labels, np.empty((len(labels), 0))), "greater")
    variance = np.square(np.bincount(groups)).sum() + len(groups)
    return {"test": rejects(outcome), "oracle": np.vecdot(x, y) > Z * np.sqrt(variance)}


@instance(CLUSTERS)
def test_clusters_of_one_to_three_rows(evidence):
    r"""$X$ is one random sign for each cluster. $Y$ is a standard normal for the cluster plus
    another for the row. Both means are fitted."""
    evidence.check(partial(rejections, 1), beside_oracle("size", LEVEL), n=LADDER)


@control(CLUSTERS, breaks="the independence of the clusters")
def test_labels_that_divide_the_true_clusters(evidence):
    """The same, but each ten labels share one sign and one cluster effect."""
    evidence.check(partial(rejections, 10), away_from("size", LEVEL), n=LADDER)
