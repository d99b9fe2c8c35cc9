"""`missing="drop"`: which rows are complete, and each argument without the others."""

from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from scipy import sparse

from verify.arrays import Bools
from verify.methods.inputs.columns import is_missing
from verify.methods.inputs.tables import as_table, has_names
from verify.methods.models import is_known, take_rows

MISSING = ("raise", "drop")


def complete_rows(n: int, **arguments: Any) -> Bools:
    """The rows in which no argument has a gap. Models and single numbers have no rows."""
    complete = np.ones(n, dtype=bool)
    for name, values in arguments.items():
        if not _has_rows(values):
            continue
        gaps = _gaps(name, values)
        if len(gaps) != n:
            raise ValueError(
                f"x and {name} must have the same length; got {n} and {len(gaps)} rows"
            )
        complete &= ~gaps
    return complete


def keep_rows(values: Any, kept: Bools | None) -> Any:
    """An argument's kept rows, in a container that a model would read in the same way."""
    if kept is None or not _has_rows(values):
        return values
    rows = np.flatnonzero(kept)
    if sparse.issparse(values):
        return values.tocsr()[rows]
    if isinstance(values, pd.Series) or nw.dependencies.is_polars_dataframe(values):
        return take_rows(values, rows)
    if isinstance(values, np.ndarray | list | tuple):
        return np.asanyarray(values)[rows]
    table = as_table("the data", values).iloc[rows]
    return table if has_names(values) or table.shape[1] != 1 else table.iloc[:, 0]


def dropped_in_words(kept: Bools, rows: str = "rows") -> tuple[str, ...]:
    """A note, if any row went."""
    dropped = len(kept) - kept.sum()
    return (f"Dropped {dropped} of {len(kept)} {rows} for missing values.",) if dropped else ()


def _has_rows(values: Any) -> bool:
    single = values is None or np.isscalar(values) or getattr(values, "ndim", None) == 0
    return not single and is_known(values)


def _gaps(name: str, values: Any) -> Bools:
    if sparse.issparse(values) and values.ndim == 2:
        entries = values.tocoo()
        return np.isin(np.arange(values.shape[0]), entries.row[np.isnan(entries.data)])
    table = as_table(name, values)
    gaps = np.zeros(len(table), dtype=bool)
    for _, column in table.items():
        gaps |= is_missing(column)
    return gaps
