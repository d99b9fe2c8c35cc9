"""One column of any type, read as finite numbers or as the levels of a factor."""

from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from verify.arrays import Bools, Floats
from verify.methods.inputs.tables import Column
from verify.methods.small_arrays import largest_size

MISSING_WORDS = {"", ".", "?", "na", "n/a", "#n/a", "<na>", "nan", "null"}
AS_LEVELS = "if these are levels, give the column pandas' category type"
TO_DROP = 'To leave such rows out, pass missing="drop"'
# Fourth powers of the data must neither overflow nor vanish.
LARGEST, SMALLEST = 1e60, 1e-60


def read_column(name: str, column: Column) -> Floats | pd.Categorical:
    """Text becomes numbers if all of it is numeric, and otherwise levels in alphabetical order."""
    if isinstance(column, np.ndarray):
        return _safe_floats(name, column, column)
    refuse_missing(name, column)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return pd.Categorical(column).remove_unused_categories()
    values = column.to_numpy()
    if values.dtype.kind in "OSU":
        kinds = set(map(type, values))
        if any(issubclass(kind, str | bytes) for kind in kinds):
            return _read_text(name, column)
        if all(issubclass(kind, Real | Decimal | np.bool_) for kind in kinds):
            values = values.astype(float)
    if values.dtype.kind == "c" and not values.imag.any():
        values = values.real
    if values.dtype.kind not in "biuf":
        raise TypeError(
            f"{name} must hold real numbers, booleans, text or categories; "
            f"got values such as {column.iloc[0]!r:.60}"
        )
    return _safe_floats(name, values, column)


def is_safe_size(size: float) -> bool:
    """Whether a column with this largest magnitude can be used. NaN cannot."""
    return size == 0 or SMALLEST <= size <= LARGEST


def _safe_floats(name: str, numbers: np.ndarray, column: Column) -> Floats:
    """A copy of the column's numbers. Their largest size shows every flaw that they may have."""
    values = numbers.astype(float)
    size = largest_size(values)
    if is_safe_size(size):
        return values
    given = pd.Series(column)
    refuse_missing(name, given)
    _refuse(name, given, np.isinf(values), "infinite")
    raise ValueError(f"{name} has values of size {size:.3g}, beyond safe arithmetic; rescale it")


def is_missing(column: pd.Series) -> Bools:
    """Nulls, NaN, and in text the words that stand for them. Categories are taken as they are."""
    dtype = column.dtype
    if dtype.kind == "f":  # A nullable column holds NaN apart from its nulls.
        plain = isinstance(dtype, np.dtype)
        return np.isnan(column.to_numpy() if plain else column.to_numpy(float, na_value=np.nan))
    missing = column.isna().to_numpy(dtype=bool)
    if dtype.kind in "OSU" and not isinstance(dtype, pd.CategoricalDtype):
        return missing | np.array([_stands_for_a_gap(value) for value in column], dtype=bool)
    return missing


def refuse_missing(name: str, column: pd.Series) -> None:
    _refuse(name, column, is_missing(column), "missing", f". {TO_DROP}")


def refuse_identifier(name: str, factor: pd.Categorical) -> None:
    n, levels = len(factor), len(factor.categories)
    if levels > max(10, 0.9 * n):
        raise ValueError(
            f"{name} has {levels} levels in {n} rows, like an identifier; "
            "drop it or convert it to numbers"
        )


def refuse_clashes(name: str, spellings: pd.Series, folded: pd.Series, how: str) -> None:
    """Two spellings that fold to one may be one label or two, and only the caller knows."""
    shared = folded[folded.duplicated()]
    if len(shared):
        clashes = list(spellings[(folded == shared.iloc[0]).to_numpy()])
        raise ValueError(f"{name} has values that differ only in {how}, {clashes}; {AS_LEVELS}")


def read_numbers(name: str, column: Column) -> Floats:
    """A column that must be numeric."""
    values = read_column(name, column)
    if isinstance(values, pd.Categorical):
        raise TypeError(f"{name} must hold numbers; got values such as {values[0]!r}")
    return values


def read_stacked(name: str, columns: Sequence[Column]) -> Floats | pd.Categorical:
    """A column's labelled rows and then any unlabelled ones, under one coding."""
    first = read_column(name, columns[0])
    if len(columns) == 1:
        return first
    parts = [pd.Series(column) for column in columns]
    more = (
        parts[1].astype("category") if isinstance(parts[0].dtype, pd.CategoricalDtype) else parts[1]
    )
    second = read_column(f"unlabeled {name}", more)
    if not isinstance(first, pd.Categorical):
        return np.concatenate([first, read_numbers(f"unlabeled {name}", more.astype(object))])
    if not isinstance(second, pd.Categorical):
        raise TypeError(f"unlabeled {name} holds numbers, but {name} holds text")
    stacked = pd.Series([*first, *second], dtype=object)
    if not isinstance(parts[0].dtype, pd.CategoricalDtype):
        return read_column(name, stacked)
    levels = dict.fromkeys([*parts[0].cat.categories, *second.categories])
    factor = pd.Categorical(stacked, categories=list(levels), ordered=first.ordered)
    return factor.remove_unused_categories()


def _read_text(name: str, column: pd.Series) -> Floats | pd.Categorical:
    text = column.astype(object).map(_as_text)
    numbers = pd.to_numeric(text, errors="coerce")
    if numbers.notna().all():
        return read_column(name, numbers)
    if numbers.notna().any() or text.str.fullmatch(r"[-+$€£]?[\d.,]+ ?%?").all():
        word = text[numbers.isna().to_numpy()].iloc[0]
        raise ValueError(f"{name} looks numeric, but {word!r} is not a number; {AS_LEVELS}")
    spellings = text.drop_duplicates()
    refuse_clashes(name, spellings, spellings.str.casefold(), "case")
    return pd.Categorical(text, categories=sorted(spellings, key=str.casefold))


def label_text(value: Any) -> str:
    """One spelling for a label, however it is stored.

    >>> [label_text(value) for value in (7, 7.0, " 7", b"7", 0.5)]
    ['7', '7', '7', '7', '0.5']
    """
    if isinstance(value, tuple):
        return str(tuple(map(label_text, value)))
    is_whole = isinstance(value, float | np.floating) and value.is_integer()
    return _as_text(int(value) if is_whole else value)


def _as_text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _stands_for_a_gap(value: Any) -> bool:
    if isinstance(value, str | bytes):
        return _as_text(value).casefold() in MISSING_WORDS
    return value is np.ma.masked


def _refuse(name: str, column: pd.Series, bad: Bools, kind: str, cure: str = "") -> None:
    if bad.any():
        row = int(bad.argmax())
        raise ValueError(
            f"{name} has {kind} values in {bad.sum()} of {len(bad)} rows; "
            f"the first is '{column.iloc[row]}' at position {row}{cure}"
        )
