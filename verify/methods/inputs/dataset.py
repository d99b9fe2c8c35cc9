"""One data set, checked and numeric."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from verify.arrays import Bools, Floats, Ints
from verify.methods.inputs.cluster_labels import read_clusters
from verify.methods.inputs.covariates import Covariates, as_covariates, more_covariates
from verify.methods.inputs.missing import MISSING, complete_rows, dropped_in_words, keep_rows
from verify.methods.inputs.options import check_choice
from verify.methods.inputs.tables import (
    Table,
    as_table,
    check_length,
    check_same_order,
    has_names,
    matching_columns,
    read_table,
)
from verify.methods.inputs.variables import Variable, read_variable, refuse_several

FEWEST_ROWS = 3


@dataclass(frozen=True)
class Dataset:
    """y has the n labelled rows. In x and z the unlabelled rows follow them."""

    x: Variable
    y: Variable
    z: Covariates
    clusters: Ints | None = None  # of the labelled rows
    kept: Bools | None = None  # which of the caller's labelled rows are here, if not all
    notes: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        return len(self.y.values)

    @property
    def has_unlabeled(self) -> bool:
        return len(self.x.values) > self.n

    def strata(self) -> Floats:
        """Sorted by this, the labelled rows of each level of x are adjacent, and then of y."""
        if self.x.levels or self.y.levels:
            in_x, in_y = (v.values[: self.n] * v.is_discrete for v in (self.x, self.y))
            return in_x * self.n + in_y
        in_x, in_y = (v.values[: self.n] * (v.family == "binomial") for v in (self.x, self.y))
        return np.where(in_x, in_y, 3 - in_y)


def read_dataset(
    x: Any,
    y: Any,
    z: Any = None,
    unlabeled: Any = None,
    x_family: str = "auto",
    y_family: str = "auto",
    *,
    cluster: Any = None,
    missing: str = "raise",
    several: bool = False,
    **rowwise: Any,
) -> Dataset:
    """Check the data. `several` lets x and y have more than two levels, or more than one column.

    `rowwise` are the other arguments that may have a value for each row.
    """
    check_choice("missing", missing, MISSING)
    check_same_order({"x": x, "y": y, "z": z, "cluster": cluster, **rowwise})
    if isinstance(cluster, pd.MultiIndex):
        cluster = cluster.to_flat_index()
    kept, notes = None, tuple[str, ...]()
    if missing == "drop":
        kept = complete_rows(len(as_table("x", x)), x=x, y=y, z=z, cluster=cluster, **rowwise)
        notes = dropped_in_words(kept)
        if notes and kept.sum() < FEWEST_ROWS:
            raise ValueError(
                f"only {kept.sum()} of {len(kept)} rows have no missing value; "
                "leave out the columns with the most gaps"
            )
        kept = kept if notes else None
        x, y, z, cluster = (keep_rows(values, kept) for values in (x, y, z, cluster))
    x_parts, y_table = [_as_columns("x", x)], _as_columns("y", y)
    n = len(x_parts[0])
    z_parts = [as_covariates("z", z, n)]
    check_length("y", len(y_table), n)
    check_length("z", z_parts[0].rows, n)
    if n < FEWEST_ROWS:
        raise ValueError(f"x and y must have at least {FEWEST_ROWS} rows; got {n}")
    if unlabeled is not None:
        more_x, more_z = _read_pair(unlabeled)
        if missing == "drop":
            whole = complete_rows(len(more_x), **{"unlabeled x": more_x, "unlabeled z": more_z})
            more_x, more_z = keep_rows(more_x, whole), keep_rows(more_z, whole)
            notes += dropped_in_words(whole, "unlabelled rows")
        more = more_covariates("unlabeled z", more_z, len(more_x), z_parts[0])
        if more.rows != len(more_x):
            raise ValueError(
                "unlabeled x and z must have the same length; "
                f"got {len(more_x)} and {more.rows} rows"
            )
        if len(more_x):
            x_parts.append(
                _like_x(more_x, x_parts[0], by_name=has_names(x) and has_names(unlabeled[0]))
            )
            z_parts.append(more)
    variables = read_variable("x", x_parts, x_family), read_variable("y", [y_table], y_family)
    for variable in () if several else variables:
        refuse_several(variable)
    return Dataset(*variables, Covariates.read(z_parts), read_clusters(cluster, n), kept, notes)


def split_in_half(data: Dataset) -> Dataset:
    """Drop y from half of the rows.

    The split is the same on every run, ignores the rows' order, and shares out the rare values
    of a binary x or y.
    """
    if data.n < 2 * FEWEST_ROWS:
        raise ValueError(
            f"x and y must have at least {2 * FEWEST_ROWS} rows to be split in half, or "
            f"unlabeled must be given; got {data.n} rows"
        )
    x, y = data.x, data.y
    order = np.lexsort([np.random.default_rng(0).permutation(data.n), data.strata()])
    labelled = np.sort(order[::2])
    rows = np.concatenate([labelled, np.sort(order[1::2])])
    for variable in (x, y):
        if not np.ptp(variable.values[labelled]):
            raise ValueError(
                f"{variable.name} is constant in the half of the rows kept for testing; "
                "give unlabeled, or use dcrt"
            )
    x, y = replace(x, values=x.values[rows]), replace(y, values=y.values[labelled])
    return Dataset(x, y, data.z.take(rows), notes=data.notes)


def _as_columns(name: str, values: Any) -> Table:
    table = read_table(name, values)
    if not 0 < table.shape[1] <= max(len(table), 1):
        raise ValueError(
            f"{name} must be a single variable, or a few columns; got shape {table.shape}"
        )
    return table


def _like_x(more: pd.DataFrame, x: Table, *, by_name: bool) -> pd.DataFrame:
    if more.shape[1] != x.shape[1]:
        raise ValueError(f"unlabeled x has {more.shape[1]} columns, but x has {x.shape[1]}")
    return matching_columns("unlabeled x", more, x) if by_name and x.shape[1] > 1 else more


def _read_pair(unlabeled: Any) -> tuple[pd.DataFrame, Any]:
    if not isinstance(unlabeled, tuple | list) or len(unlabeled) != 2:
        raise TypeError(f"unlabeled must be a pair (x, z); got {unlabeled!r:.60}")
    x, z = unlabeled
    check_same_order({"unlabeled x": x, "unlabeled z": z})
    return as_table("unlabeled x", x), z
