"""One column of any type, read as finite numbers or as the levels of a factor."""

from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from verify.arrays import Bools, Floats

MISSING_WORDS = {"", ".", "?", "na", "n/a", "#n/a", "<na>", "nan", "null"}
AS_LEVELS = "if these are levels, give the column pandas' category type"
TO_DROP = 'To leave such rows out, pass missing="drop"'
# Fourth powers of the data must neither overflow nor vanish.
LARGEST, SMALLEST = 1e60, 1e-60


def read_column(name: str, column: pd.Series) -> Floats | pd.Categorical:
    """Text becomes numbers if all of it is numeric, and otherwise levels in alphabetical order."""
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
    values = values.astype(float)
    _refuse(name, column, np.isinf(values), "infinite")
    size = np.abs(values).max(initial=0.0)
    if size > LARGEST or 0 < size < SMALLEST:
        raise ValueError(
            f"{name} has values of size {size:.3g}, beyond safe arithmetic; rescale it"
        )
    return values


def is_missing(column: pd.Series) -> Bools:
    """Nulls, NaN, and in text the words that stand for them. Categories are taken as they are."""
    dtype = column.dtype
    if dtype.kind == "f":  # A nullable column holds NaN apart from its nulls.
        plain = isinstance(dtype, np.dtype)
        return np.isnan(column.to_numpy() if plain else column.to_numpy(float, na_value=np.nan))
    missing = column.isna().to_numpy(dtype=bool)
    if dtype.kind in "OSU" and not isinstance(dtype, pd.CategoricalDtype):
        return missing | np.array([_is_missing_word(value) for value in column], dtype=bool)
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


def read_numbers(name: str, column: pd.Series) -> Floats:
    """A column that must be numeric."""
    values = read_column(name, column)
    if isinstance(values, pd.Categorical):
        raise TypeError(f"{name} must hold numbers; got values such as {values[0]!r}")
    return values


def read_stacked(name: str, parts: Sequence[pd.Series]) -> Floats | pd.Categorical:
    """A column's labelled rows and then any unlabelled ones, under one coding."""
    first = read_column(name, parts[0])
    if len(parts) == 1:
        return first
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
    clashes = spellings[spellings.str.casefold().duplicated(keep=False).to_numpy()]
    if len(clashes):
        raise ValueError(
            f"{name} has values that differ only in case, {list(clashes)}; {AS_LEVELS}"
        )
    return pd.Categorical(text, categories=sorted(spellings, key=str.casefold))


def _as_text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _is_missing_word(value: Any) -> bool:
    return isinstance(value, str | bytes) and _as_text(value).casefold() in MISSING_WORDS


def _refuse(name: str, column: pd.Series, bad: Bools, kind: str, cure: str = "") -> None:
    if bad.any():
        row = int(bad.argmax())
        raise ValueError(
            f"{name} has {kind} values in {bad.sum()} of {len(bad)} rows; "
            f"the first is '{column.iloc[row]}' at position {row}{cure}"
        )
