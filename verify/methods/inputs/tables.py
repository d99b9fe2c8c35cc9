"""Lists, arrays and pandas objects as tables whose rows and columns line up."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse


def as_table(name: str, values: Any) -> pd.DataFrame:
    """One row for each observation. Masked entries become missing ones."""
    if isinstance(values, pd.DataFrame):
        return values
    if isinstance(values, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        return pd.Series(values).to_frame()
    if issparse(values):
        values = values.toarray()
    try:
        if isinstance(values, Mapping):
            return pd.DataFrame(values)
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must have rows of equal length: {error}") from error
    if array.dtype.names:
        return pd.DataFrame(values)
    if array.ndim == 0:
        raise TypeError(f"{name} must be a list, an array or a pandas object; got {values!r:.60}")
    if array.ndim > 2:
        raise ValueError(f"{name} must have one or two dimensions; got shape {array.shape}")
    if np.ma.is_masked(values):
        array = np.where(np.ma.getmaskarray(values), np.array(None), array)
    return pd.DataFrame(array.astype(array.dtype.newbyteorder("="), copy=False))


def as_column(name: str, values: Any) -> pd.Series:
    """A single variable, which may come as a table with one column."""
    table = as_table(name, values)
    if table.shape[1] != 1:
        raise ValueError(f"{name} must be a single variable; got shape {table.shape}")
    return table.iloc[:, 0]


def check_same_order(arguments: Mapping[str, Any]) -> None:
    """Rows are matched by position, so refuse pandas labels that say otherwise."""
    labelled = [
        (name, values.index)
        for name, values in arguments.items()
        if isinstance(values, pd.Series | pd.DataFrame)
    ]
    for position, (name, index) in enumerate(labelled):
        for other, labels in labelled[:position]:
            if len(index) == len(labels) and not index.equals(labels) and set(index) == set(labels):
                raise ValueError(
                    f"{other} and {name} have the same index labels in different orders; "
                    "align them, or pass arrays to match rows by position"
                )


def matching_columns(name: str, more: Any, z: Any, like: pd.DataFrame) -> pd.DataFrame:
    """Further rows of z, with their columns matched by name when both have names."""
    table = as_table(name, more)
    if table.shape[1] != like.shape[1]:
        raise ValueError(f"{name} has {table.shape[1]} columns, but z has {like.shape[1]}")
    named = all(isinstance(values, pd.DataFrame | Mapping) for values in (more, z))
    if not named or table.columns.equals(like.columns):
        return table
    if set(table.columns) != set(like.columns) or not like.columns.is_unique:
        differing = sorted(map(str, set(table.columns) ^ set(like.columns)))
        raise ValueError(f"{name} must have the columns of z; these differ: {differing}")
    return table[like.columns]
