"""Searching for NaN in what a trial drew, and in what a function makes of that.

A comparison turns it into False without a word.
"""

import sys
import types
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import is_dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import Enum
from functools import partial
from numbers import Number, Rational
from pathlib import PurePath
from typing import Any, NamedTuple

import narwhals as nw
import numpy as np

from verify.arrays import Bools
from verify.engine.execution.guard import watched
from verify.engine.sampling.stacking import StackedResults

_HOLD_NO_NAN = (
    *(type(None), str, bytes, Rational, range, slice, Enum, PurePath, date, timedelta, type),
    *(types.ModuleType, types.BuiltinFunctionType, np.ufunc, np.dtype, np.random.Generator),
)
# A function that names one of these, or a function such as `isnan`, has seen to its NaN.
_HANDLES_NAN = {"isfinite", "where", "errstate", "fmin", "fmax", "fillna", "isna", "notna"}


class Undefined(NamedTuple):
    """A NaN that is made and compared in one expression is found, but cannot be counted."""

    is_found: bool = False
    counted: int = 0
    total: int = 0


def screen(drawn: Any, size: int) -> tuple[Bools, Bools]:
    """Which replicates hold a NaN or a missing value, and which a field `degenerate` marks."""
    broken, degenerate = np.zeros(size, bool), np.zeros(size, bool)
    for name, array in arrays_in(drawn):
        if name == "degenerate" and array.shape == (size,):
            degenerate |= array.astype(bool)
        elif (missing := missing_in(array)) is not None:
            per_replicate = array.ndim > 0 and len(array) == size
            broken |= missing.reshape(size, -1).any(axis=1) if per_replicate else True
    return broken, degenerate


def undefined_within(event: Callable[[Any], Any], drawn: Any, size: int) -> Undefined:
    """The replicates in which the function, or others of its file, held or were handed a NaN."""
    rows, singly, file = np.zeros(size, bool), 0, ""
    is_handled = is_made = False

    def is_own(frame: types.FrameType | None) -> bool:
        return frame is not None and frame.f_code.co_filename == file

    def watch(frame: types.FrameType, what: str, returned: Any) -> None:
        nonlocal singly, file, is_handled
        if what == "call" and frame.f_code is not work.__code__:
            file = file or frame.f_code.co_filename
        if what != "return" or not (is_own(frame) or is_own(frame.f_back)):
            return
        if is_own(frame):
            names = set(frame.f_code.co_names) - {"nan"}
            is_handled |= any("nan" in name or name in _HANDLES_NAN for name in names)
        held = list(frame.f_locals.values()) if is_own(frame) else [returned]
        parts = [part for each in held for part in (each if isinstance(each, tuple) else [each])]
        for part in parts:
            if isinstance(part, np.ndarray) and part.shape == (size,) and part.dtype.kind == "f":
                rows[np.isnan(part)] = True
        singly += not is_own(frame) and any(isinstance(p, float) and p != p for p in parts)

    def on_invalid(*_: object) -> None:
        nonlocal is_made
        is_made |= is_own(sys._getframe(1))

    def work() -> None:
        event(drawn)

    with np.errstate(invalid="call", call=on_invalid):
        watched(work, watch)
    if is_handled:
        return Undefined(total=size)
    count = int(rows.sum()) or min(singly, size)
    return Undefined(bool(count) or is_made, count, size)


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


def arrays_in(value: Any) -> Iterator[tuple[Any, Any]]:
    """Every array within `value`, with its name."""
    return _arrays("", value, {})


def _arrays(name: Any, value: Any, seen: dict[int, Any]) -> Iterator[tuple[Any, Any]]:
    """`seen` keeps what was opened alive, so that ids stay unique."""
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
    return not isinstance(value, StackedResults) and (
        hasattr(value, "badvalue") or hasattr(value, "icdf")
    )


def _parts(name: Any, value: Any) -> list[tuple[Any, Any]]:
    if isinstance(value, StackedResults):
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
