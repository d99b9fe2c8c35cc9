"""Making a trial from a function of one replicate, with nothing of its results lost."""

import sys
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from copy import copy
from dataclasses import fields, is_dataclass
from functools import partial, wraps
from inspect import isroutine
from types import EllipsisType, ModuleType, SimpleNamespace
from typing import Any

import narwhals as nw
import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from verify.engine.sampling.streams import Trial

_SCALARS = (float, int, complex, np.generic)
_DEEPEST = 3  # objects within objects: a statsmodels result, what it wraps, and its model


def one_at_a_time(replicate: Callable[..., Any]) -> Trial:
    """Make a trial from `replicate(rng, n)`, which gives a single replicate.

    It may return a number or an array; a Series or a data frame; or a tuple, dict or record of
    those, such as a result from SciPy or statsmodels. Read what the trial returns as you would
    read one replicate, as in `drawn.pvalues["x"]`, and you get replicates on a new first axis.
    A Series or a frame can also be read by position, if all replicates have the same labels in the
    same order.

    Pass `rng` on to anything random that `replicate` calls. Each result is copied at once, so it
    may reuse an array.

    Examples
    --------
    >>> trial = one_at_a_time(lambda rng, n: {"mean": rng.normal(size=n).mean()})
    >>> trial(np.random.default_rng(0), 10, 3)["mean"].shape
    (3,)
    """
    if not callable(replicate):
        raise TypeError(f"one_at_a_time takes a function of (rng, n), got {replicate!r}")

    @wraps(replicate, updated=())
    def trial(rng: np.random.Generator, n: int, size: int, *inner: int, **parameters: Any) -> Any:
        return _stacked([_taken(replicate(rng, n, *inner, **parameters)) for _ in range(size)])

    # Small blocks cost nothing here, and let a slow function stop as soon as it has decided.
    trial.replicates_per_block = 8  # type: ignore[attr-defined]
    return trial


def _taken(result: Any, depth: int = _DEEPEST) -> Any:
    """A copy that the next call cannot change. `deepcopy` fails on many results, and is slow."""
    take = partial(_taken, depth=depth)
    if isinstance(result, (*_SCALARS, str, type, ModuleType)) or result is np.ma.masked:
        return result
    if isinstance(result, np.ndarray) or _is_labelled(result):
        return result.copy()
    if nw.dependencies.is_into_dataframe(result):
        import pandas as pd

        return pd.DataFrame(nw.from_native(result, eager_only=True).to_dict(as_series=False))
    if isinstance(result, dict) and depth < _DEEPEST:  # whose class its owner may rely on
        entries = copy(result)
        entries.update({key: _taken(value, depth - 1) for key, value in result.items() if depth})
        return entries
    if isinstance(result, Mapping):
        items = {key: take(value) for key, value in result.items()}
        return Counter(items) if isinstance(result, Counter) else items
    if type(result) in (list, tuple, deque):
        return type(result)(map(take, result))
    if isinstance(result, tuple) and depth == _DEEPEST:
        # SciPy's results cannot be rebuilt from their fields, and keep some beside the tuple.
        named = _NamedColumns(map(take, result))
        names = (*getattr(result, "_fields", ()), *getattr(result, "_extra_fields", ()))
        vars(named).update({name: take(getattr(result, name)) for name in names})
        return named
    if is_dataclass(result):
        return _refilled(result, lambda name: take(getattr(result, name)))
    if depth == _DEEPEST and (hasattr(type(result), "__array__") or _is_a_buffer(result)):
        return np.asarray(result).copy()
    if not (depth and hasattr(result, "__dict__")) or isroutine(result):
        return result
    if isinstance(result, SimpleNamespace) or hasattr(result, "__slots__"):
        twin = copy(result)
    else:
        try:
            twin = object.__new__(type(result))  # `copy` would have statsmodels parse its formula
        except TypeError:  # It is built in C.
            return result
    vars(twin).update({name: _taken(value, depth - 1) for name, value in vars(result).items()})
    return twin


def _is_a_buffer(value: Any) -> bool:
    return isinstance(value, bytearray | memoryview) or hasattr(value, "buffer_info")


def _refilled(record: Any, value_of: Callable[[str], Any]) -> Any:
    twin = copy(record)
    for field in fields(record):
        object.__setattr__(twin, field.name, value_of(field.name))
    return twin


def _stacked(results: list[Any]) -> Any:
    first = results[0]

    def attribute(name: str) -> Any:
        values = [getattr(result, name) for result in results]
        is_absent = (any if name.startswith("_") else all)(value is None for value in values)
        return None if is_absent else _stacked(values)

    if any(result is None for result in results):
        return np.fromiter(results, object)  # which the screen counts as missing
    if isinstance(first, np.ma.MaskedArray) or any(result is np.ma.masked for result in results):
        return np.ma.stack(results)
    if isinstance(first, Mapping):
        keys = dict.fromkeys(key for result in results for key in result)
        columns = {key: _stacked([_entry(result, key) for result in results]) for key in keys}
        zeros = partial(np.zeros, len(results), int)
        return defaultdict(zeros, columns) if isinstance(first, Counter) else columns
    if is_dataclass(first):
        return _refilled(first, attribute)
    if isinstance(first, tuple):
        is_text = all(isinstance(item, str) for result in results for item in result)
        if is_text and len(set(map(len, results))) > 1:  # notes, of which some have more
            return np.array(["\n".join(result) for result in results])
        named = _NamedColumns(_stacked(list(column)) for column in zip(*results, strict=True))
        vars(named).update({name: attribute(name) for name in getattr(first, "__dict__", {})})
        return named
    is_a_record = hasattr(first, "__dict__") and not isinstance(first, (np.ndarray, *_SCALARS))
    if _is_labelled(first) or is_a_record or isroutine(first):
        return StackedResults(results)
    try:
        return np.array(results)
    except ValueError:
        raise ValueError("every replicate must have the same shape; return a summary") from None


def _entry(result: Any, key: Any) -> Any:
    try:
        return result.loc[key] if _is_labelled(result) and result.ndim == 1 else result[key]
    except KeyError:
        raise KeyError(
            f"a replicate has no label {key!r}. Give every replicate the same labels, as with "
            "counts.reindex(labels, fill_value=0)"
        ) from None


def _is_labelled(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


class _NamedColumns(tuple[Any, ...]):
    """A tuple whose items are attributes too."""


class StackedResults(NDArrayOperatorsMixin):
    """Results that are stacked as they are read: by label, by attribute or by calling a method.

    Series and frames also serve as one array, if all have their labels in one order.
    `read_so_far` is what the screen for NaN searches.
    """

    def __init__(self, results: list[Any]) -> None:
        self._results, first = results, results[0]
        if _is_labelled(first):
            missing = [result.isna().to_numpy().any() for result in results]
            self.read_so_far: list[tuple[Any, Any]] = [("", np.where(missing, np.nan, 0))]
            return
        self.read_so_far = []
        for name, value in getattr(first, "__dict__", {}).items():
            if isinstance(value, _SCALARS):
                getattr(self, name)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name in ("_results", "read_so_far"):
            raise AttributeError(name)
        if _is_labelled(self._results[0]) and hasattr(np.ndarray, name):
            return getattr(self.__array__(), name)
        return self._read(name, [getattr(result, name) for result in self._results])

    def __getitem__(self, key: Any) -> Any:
        if _is_labelled(self._results[0]) and not _is_a_label(key):
            return self.__array__()[key]
        return self._read(key, [_entry(result, key) for result in self._results])

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._read("", [result(*arguments, **keywords) for result in self._results])

    def __len__(self) -> int:
        return len(self._results)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.__array__())

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        first = self._results[0]
        if not _is_labelled(first):
            raise TypeError(f"each replicate is a {type(first).__name__}; read a number from it")
        for result in self._results:
            if not all(a.equals(b) for a, b in zip(result.axes, first.axes, strict=True)):
                raise ValueError(
                    "the replicates' labels differ or come in different orders, so a position has "
                    "no one meaning. Read them by label, or return .to_numpy() to mean positions"
                )
        return np.array(self._results, dtype)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        arrays = [np.asarray(each) if isinstance(each, StackedResults) else each for each in inputs]
        return getattr(ufunc, method)(*arrays, **keywords)

    def _read(self, name: Any, values: list[Any]) -> Any:
        self.read_so_far.append((name, stacked := _stacked(values)))
        return stacked


def _is_a_label(key: Any) -> bool:
    parts = key if isinstance(key, tuple) else (key,)
    return all(isinstance(p, Hashable) and not isinstance(p, slice | EllipsisType) for p in parts)
