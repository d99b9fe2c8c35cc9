"""Lists, arrays and any library's data frames as tables whose rows and columns line up."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, TypeAlias

import narwhals as nw
import numpy as np
import pandas as pd
from scipy.sparse import issparse

_PANDAS_COLUMNS = pd.Series | pd.Index | pd.api.extensions.ExtensionArray

# Numbers without names stay in NumPy, since a data frame takes longer to make than a small fit.
Table: TypeAlias = pd.DataFrame | np.ndarray
Column: TypeAlias = pd.Series | np.ndarray


def as_table(name: str, values: Any) -> pd.DataFrame:
    """`read_table`, always as a data frame."""
    return to_frame(read_table(name, values))


def to_frame(table: Table) -> pd.DataFrame:
    return pd.DataFrame(table) if isinstance(table, np.ndarray) else table


def columns_of(table: Table) -> list[Column]:
    if isinstance(table, np.ndarray):
        return [table[:, place] for place in range(table.shape[1])]
    return [column for _, column in table.items()]


def read_table(name: str, values: Any) -> Table:
    """One row for each observation. Types, names and the order of levels are kept.

    Masked entries become missing ones. The table may share the caller's memory.
    """
    if type(values) is np.ndarray and not values.dtype.names:  # It has no labels and no mask.
        return _array_as_table(name, values, values)
    values = _to_pandas(name, values)
    if isinstance(values, _PANDAS_COLUMNS):
        values = pd.Series(values).to_frame()
    if isinstance(values, pd.DataFrame):
        return _with_pandas_categories(values)
    if issparse(values):
        values = values.toarray()
    try:
        if isinstance(values, Mapping):
            columns = {key: _to_pandas(name, _masks_as_gaps(v)) for key, v in values.items()}
            is_one_row = columns and all(map(np.isscalar, columns.values()))
            return _with_pandas_categories(pd.DataFrame([columns] if is_one_row else columns))
        array = np.asarray(_masks_as_gaps(values))
    except ValueError as error:
        raise ValueError(f"{name} must have rows of equal length: {error}") from error
    if array.dtype.names:
        if np.ma.isMaskedArray(values):
            return as_table(name, {field: values[field] for field in array.dtype.names})
        return pd.DataFrame(values)
    if np.ma.is_masked(values):
        array = np.where(np.ma.getmaskarray(values), np.array(None), array)
    return _array_as_table(name, array, values)


def _array_as_table(name: str, array: np.ndarray, given: Any) -> Table:
    if array.ndim == 0:
        raise TypeError(f"{name} must be a list, an array or a pandas object; got {given!r:.60}")
    if array.ndim > 2:
        raise ValueError(f"{name} must have one or two dimensions; got shape {array.shape}")
    if not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder("="))
    if not np.can_cast(array.dtype, float):
        return pd.DataFrame(array)
    return array if array.ndim == 2 else array[:, None]


def as_column(name: str, values: Any) -> Column:
    """A single variable, which may come as a table with one column."""
    table = read_table(name, values)
    if table.shape[1] != 1:
        raise ValueError(f"{name} must be a single variable; got shape {table.shape}")
    return columns_of(table)[0]


def check_length(name: str, rows: int, n: int) -> None:
    if rows != n:
        raise ValueError(f"x and {name} must have the same length; got {n} and {rows} rows")


def check_same_order(arguments: Mapping[str, Any]) -> None:
    """Rows are matched by position, so refuse pandas labels that say otherwise."""
    labelled = [
        (name, values.index)
        for name, values in arguments.items()
        if isinstance(values, (pd.Series, pd.DataFrame))
    ]
    for position, (name, index) in enumerate(labelled):
        for other, labels in labelled[:position]:
            if len(index) == len(labels) and not index.equals(labels) and set(index) == set(labels):
                raise ValueError(
                    f"{other} and {name} have the same index labels in different orders; "
                    "align them, or pass arrays to match rows by position"
                )


def may_have_lost_digits(column: Any) -> bool:
    """Whether it has floats too large to tell integers apart. A null turns integers into floats."""
    if column.dtype.kind != "f":
        return False
    values = np.asarray(column)
    if values.dtype.kind != "f":  # a nullable column, in older versions of pandas
        values = column.to_numpy(float, na_value=np.nan)
    return bool((np.abs(values) >= 2.0 ** (np.finfo(values.dtype).nmant + 1)).any())


def has_names(values: Any) -> bool:
    """Whether the values are a table with named columns."""
    fields = getattr(getattr(values, "dtype", None), "names", None)
    named = hasattr(values, "columns") or hasattr(values, "column_names")
    return bool(named or fields or isinstance(values, Mapping))


def matching_columns(name: str, table: Table, like: Table) -> pd.DataFrame:
    """The table with its columns in the order of another's."""
    table, like = to_frame(table), to_frame(like)
    if table.columns.equals(like.columns):
        return table
    if set(table.columns) != set(like.columns) or not like.columns.is_unique:
        differing = sorted(map(str, set(table.columns) ^ set(like.columns)))
        raise ValueError(
            f"{name} must have the columns of {name.removeprefix('unlabeled ')}; "
            f"these differ: {differing}"
        )
    return table[like.columns]


def stack_tables(given: Sequence[Any], tables: Sequence[pd.DataFrame]) -> Any:
    """The rows of all parts: in polars if they came so, and otherwise from their pandas tables."""
    if all(map(nw.dependencies.is_polars_dataframe, given)):
        frames = [nw.from_native(part, eager_only=True) for part in given]
        if all(dict(frame.schema) == dict(frames[0].schema) for frame in frames):
            return nw.concat([frame.select(frames[0].columns) for frame in frames]).to_native()
    first = tables[0]
    if len(tables) > 1:
        parts = [table.set_axis(range(first.shape[1]), axis=1) for table in tables]
        whole = pd.concat(parts, ignore_index=True)
        for position, dtype in enumerate(first.dtypes):
            if isinstance(dtype, pd.CategoricalDtype):
                levels = dict.fromkeys([*dtype.categories, *whole[position].dropna().unique()])
                whole[position] = pd.Categorical(whole[position], list(levels), dtype.ordered)
        first = whole.set_axis(first.columns, axis=1)
    return (
        first.to_numpy() if isinstance(given[0], np.ndarray) and not has_names(given[0]) else first
    )


def _masks_as_gaps(values: Any) -> Any:
    """A list's masked rows or entries with None under the masks, which NumPy would discard."""
    if not isinstance(values, Sequence) or isinstance(values, str | bytes):
        return values
    kinds = set(map(type, values))
    if kinds <= {list, tuple}:
        kinds = set(map(type, chain.from_iterable(values)))
    if not any(issubclass(kind, np.ma.MaskedArray | list | tuple) for kind in kinds):
        return values
    return [v.tolist() if np.ma.isMaskedArray(v) else _masks_as_gaps(v) for v in values]


def _to_pandas(name: str, values: Any) -> Any:
    """Another library's frame or column as pandas'; anything else as it is."""
    if isinstance(values, np.ndarray | list | tuple | pd.DataFrame | _PANDAS_COLUMNS):
        return values
    if type(values).__module__.startswith("pyarrow") and hasattr(values, "to_pandas"):
        # pandas' metadata would turn a column back into an index. Only an unnamed one is no data.
        names = getattr(values, "column_names", ())
        unnamed = [label for label in names if label.startswith("__index_level_")]
        converted = values.to_pandas(ignore_metadata=True)
        if any(may_have_lost_digits(column) for _, column in pd.DataFrame(converted).items()):
            converted = values.to_pandas(ignore_metadata=True, integer_object_nulls=True)
        return converted.drop(columns=unnamed) if unnamed else converted
    found = nw.from_native(values, allow_series=True, pass_through=True)
    if isinstance(found, nw.LazyFrame):
        raise TypeError(f"{name} is a lazy frame, whose rows have no order yet; collect it first")
    if isinstance(found, nw.DataFrame):
        columns = {column.name: _column_to_pandas(column) for column in found.iter_columns()}
        return pd.DataFrame(columns)
    return _column_to_pandas(found) if isinstance(found, nw.Series) else values


def _column_to_pandas(column: Any) -> pd.Series:
    """Through NumPy, since the libraries' own conversions need pyarrow."""
    values, dtype = column.to_numpy(), column.dtype
    if isinstance(dtype, nw.Enum):
        values = pd.Categorical(values, dtype.categories, ordered=True)
    elif isinstance(dtype, nw.Categorical):
        values = pd.Categorical(values)
    elif dtype.is_integer() and may_have_lost_digits(values):
        values = np.array(column.to_list(), dtype=object)
    return pd.Series(list(values) if values.ndim > 1 else values, name=column.name)


def _with_pandas_categories(table: pd.DataFrame) -> pd.DataFrame:
    """Arrow's dictionary columns, which pandas does not count as categories, made so."""
    if not any(map(_is_dictionary, set(table.dtypes))):
        return table
    table = table.copy()
    for position, dtype in enumerate(table.dtypes):
        if _is_dictionary(dtype):
            arrow = table.iloc[:, position].array.__arrow_array__()
            table.isetitem(position, arrow.to_pandas().array)
    return table


def _is_dictionary(dtype: Any) -> bool:
    return isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "index_type")
