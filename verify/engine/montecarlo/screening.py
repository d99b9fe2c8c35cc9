"""Searching what a trial drew for NaN, before a comparison can turn it into False."""

import types
from collections.abc import Collection, Iterator, Mapping
from dataclasses import is_dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import Enum
from functools import partial
from numbers import Number, Rational
from pathlib import PurePath
from typing import Any

import narwhals as nw
import numpy as np

from verify.arrays import Bools
from verify.engine.montecarlo.replicates import Replicates

_HOLD_NO_NAN = (
    *(type(None), str, bytes, Rational, range, slice, Enum, PurePath, date, timedelta, type),
    *(types.ModuleType, types.BuiltinFunctionType, np.ufunc, np.dtype, np.random.Generator),
)


def screen(drawn: Any, size: int) -> tuple[Bools, Bools]:
    """Which replicates hold a NaN or a missing value, and which a field `degenerate` marks."""
    broken, degenerate = np.zeros(size, bool), np.zeros(size, bool)
    for name, array in _arrays("", drawn, {}):
        if name == "degenerate" and array.shape == (size,):
            degenerate |= array.astype(bool)
        elif (missing := missing_in(array)) is not None:
            per_replicate = array.ndim > 0 and len(array) == size
            broken |= missing.reshape(size, -1).any(axis=1) if per_replicate else True
    return broken, degenerate


def missing_in(array: Any) -> Bools | None:
    """Where the array is NaN or missing, or None if it is nowhere."""
    if np.ma.is_masked(array):
        return np.ma.getmaskarray(array)
    if not array.size or array.dtype.kind not in "fcmMO":
        return None
    if array.dtype.kind == "O":
        import pandas as pd

        missing = np.asarray(pd.isna(array))
        return missing if missing.any() else None
    return np.isnan(array) if np.isnan(array.min()) else None


def _arrays(name: Any, value: Any, seen: dict[int, Any]) -> Iterator[tuple[Any, Any]]:
    """Every array within `value`. `seen` keeps what was opened alive, so that ids stay unique."""
    if type(value) is np.ndarray and value.dtype.kind in "fbiu":  # nearly all, so these go first
        yield name, value
    elif type(value).__name__ in ("NAType", "NaTType"):
        yield name, np.asarray(np.nan)
    elif isinstance(value, _HOLD_NO_NAN) or _is_a_distribution(value):
        return
    elif isinstance(value, Decimal):
        yield name, np.asarray(float(value))
    elif isinstance(value, np.ndarray | np.generic | Number):
        array = np.asanyarray(value)
        for field in array.dtype.names or ():
            yield from _arrays(field, array[field], seen)
        if not array.dtype.names:
            yield name, array
        for item in array.flat if array.dtype == object else ():
            yield from _arrays("", item, seen)
    elif id(value) not in seen:
        seen[id(value)] = value
        for key, item in _parts(name, value):
            yield from _arrays(key, item, seen)


def _is_a_distribution(value: Any) -> bool:
    """SciPy's distributions keep a NaN to return for bad arguments, and hold no replicates."""
    return not isinstance(value, Replicates) and (
        hasattr(value, "badvalue") or hasattr(value, "icdf")
    )


def _parts(name: Any, value: Any) -> list[tuple[Any, Any]]:
    if isinstance(value, Replicates):
        return value.read_so_far
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, tuple):
        # SciPy's results keep some fields beside the tuple, and `_asdict` fails on some.
        names = getattr(value, "_fields", range(len(value)))
        return [*zip(names, value, strict=False), *getattr(value, "__dict__", {}).items()]
    if not is_dataclass(value) and nw.dependencies.is_into_dataframe(value):  # which is slow
        frame = nw.from_native(value, eager_only=True)
        return [(column, frame.get_column(column).to_numpy()) for column in frame.columns]
    if hasattr(value, "__array__"):
        return [(name, np.asarray(value))]
    if isinstance(value, Collection):
        return list(enumerate(value))
    if isinstance(value, types.FunctionType):
        return [("", cell.cell_contents) for cell in value.__closure__ or ()]
    if isinstance(value, types.MethodType):
        return [("", value.__self__)]
    if isinstance(value, partial):
        return [("", value.func), ("", value.args), ("", value.keywords)]
    slots = [
        slot
        for owner in type(value).__mro__
        for slot, member in vars(owner).items()
        if isinstance(member, types.MemberDescriptorType) and "__slots__" in vars(owner)
    ]
    if not (slots or hasattr(value, "__dict__")):
        raise TypeError(
            f"the trial returned a {type(value).__name__}, which cannot be searched for NaN; "
            "return arrays, or a tuple, dict, record or data frame of them"
        )
    kept = [(slot, getattr(value, slot, None)) for slot in slots]
    return [*kept, *getattr(value, "__dict__", {}).items()]
