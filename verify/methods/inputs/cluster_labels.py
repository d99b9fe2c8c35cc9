"""The `cluster` argument, as a number for each row's cluster."""

from typing import Any

import pandas as pd

from verify.arrays import Ints
from verify.methods.inputs.columns import label_text, refuse_clashes, refuse_missing
from verify.methods.inputs.tables import as_column, check_length, may_have_lost_digits

# Two clusters' residuals mirror each other, so their totals show no variance.
FEWEST_CLUSTERS = 3
_PADDED_INTEGER = r"^(-?)0*(\d+)(?:\.0+)?$"


def read_clusters(cluster: Any, n: int) -> Ints | None:
    """Labels of any type become 0, 1, ... in order of first appearance, so names do not matter."""
    if cluster is None:
        return None
    if isinstance(cluster, str):
        raise TypeError(f"cluster must hold a label for each row, not a name; got {cluster!r:.60}")
    labels = pd.Series(as_column("cluster", cluster), copy=False)
    check_length("cluster", len(labels), n)
    refuse_missing("cluster", labels)
    if may_have_lost_digits(labels):
        raise ValueError(
            f"cluster has floats as large as {labels.abs().max():.3g}, so different labels may "
            "have been rounded to one; read them as integers or as text"
        )
    clusters, names = pd.factorize(labels)
    is_category = isinstance(labels.dtype, pd.CategoricalDtype)
    if not is_category and any(isinstance(name, str | bytes | tuple) for name in names):
        clusters = _one_for_each_spelling(names)[clusters]
    if (count := clusters.max() + 1) < FEWEST_CLUSTERS:
        raise ValueError(
            f"cluster must have at least {FEWEST_CLUSTERS} different labels; got {count}"
        )
    return clusters


def _one_for_each_spelling(names: pd.Index) -> Ints:
    """As in z, spaces around text are ignored, and 7 is "7". No label passes through a float."""
    codes, found = pd.factorize(pd.Series(list(map(label_text, names)), dtype=object))
    spellings = pd.Series(found)
    folded = spellings.str.casefold().str.replace(_PADDED_INTEGER, r"\1\2", regex=True)
    refuse_clashes("cluster", spellings, folded, "case or in zeros")
    return codes
