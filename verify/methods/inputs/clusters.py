"""The `cluster` argument, as a number for each row."""

from typing import Any

import pandas as pd

from verify.arrays import Ints
from verify.methods.inputs.columns import refuse_missing
from verify.methods.inputs.tables import as_column

# Two clusters' residuals mirror each other, so their totals show no variance.
FEWEST_CLUSTERS = 3


def read_clusters(cluster: Any, n: int) -> Ints | None:
    """Labels of any type become 0, 1, ... in order of first appearance, so names do not matter."""
    if cluster is None:
        return None
    if isinstance(cluster, str):
        raise TypeError(f"cluster must hold a label for each row, not a name; got {cluster!r:.60}")
    labels = as_column("cluster", cluster)
    if len(labels) != n:
        raise ValueError(f"x and cluster must have the same length; got {n} and {len(labels)} rows")
    refuse_missing("cluster", labels)
    clusters, names = pd.factorize(labels)
    if len(names) < FEWEST_CLUSTERS:
        raise ValueError(
            f"cluster must have at least {FEWEST_CLUSTERS} different labels; got {len(names)}"
        )
    return clusters
