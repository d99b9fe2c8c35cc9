"""`missing="drop"`: which rows are complete, and each argument without the others."""

from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from scipy import sparse

from verify.arrays import Bools
from verify.methods.inputs.columns import is_missing
from verify.methods.inputs.tables import as_table, check_length, has_names
from verify.methods.models import is_known, take_rows

MISSING = ("raise", "drop")


def complete_rows(n: int, **arguments: Any) -> Bools:
    """The rows in which no argument has a gap. Models and single numbers have no rows.

    Nor have constant means for several levels. Any other wrong length is for `keep_rows` to refuse.
    """
    complete = np.ones(n, dtype=bool)
    for name, values in arguments.items():
        if not _has_rows(values):
            continue
        gaps = _gaps(name, values)
        if len(gaps) == n or not name.endswith("_model"):
            check_length(name, len(gaps), n)
            complete &= ~gaps
    return complete


def keep_rows(values: Any, kept: Bools | None, name: str = "the data") -> Any:
    """An argument's kept rows, in a container that a model would read in the same way."""
    if kept is None or not _has_rows(values):
        return values
    rows = np.flatnonzero(kept)
    if sparse.issparse(values):
        check_length(name, values.shape[0], len(kept))
        return values.tocsr()[rows]
    table = as_table(name, values)
    check_length(name, len(table), len(kept))
    if isinstance(values, pd.Series) or nw.dependencies.is_polars_dataframe(values):
        return take_rows(values, rows)
    if isinstance(values, np.ndarray):
        return values[rows]
    if isinstance(values, list | tuple):  # A gap among them would turn long integers into floats.
        return np.asarray([values[row] for row in rows])
    table = table.iloc[rows]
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
