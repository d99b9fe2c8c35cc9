"""The points of `over`, and names for them that are the same in every run."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import joblib
import narwhals as nw
import numpy as np
from narwhals.typing import IntoDataFrame

Over = Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]] | IntoDataFrame

_EXAMPLE = 'as in over={"ratio": (0.25, 1, 4)}'
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


class Point(NamedTuple):
    values: dict[str, Any]  # as the trial receives them
    labels: dict[str, float | str]  # as the evidence keeps them


def points_of(over: Over | None) -> list[Point]:
    """Every combination of the parameters' values, or each row of a list or a data frame.

    >>> [point.labels for point in points_of({"a": (1, 2), "b": ["x"]})]
    [{'a': 1.0, 'b': 'x'}, {'a': 2.0, 'b': 'x'}]
    >>> [point.labels for point in points_of([{"a": 1, "b": "x"}, {"a": 2, "b": "y"}])]
    [{'a': 1.0, 'b': 'x'}, {'a': 2.0, 'b': 'y'}]
    """
    if over is None:
        return [Point({}, {})]
    columns = _axes(over) if isinstance(over, Mapping) else _columns(over)
    for name in columns:
        if not isinstance(name, str) or name in ("rng", "n", "size", "inner"):
            remedy = "; give the sample sizes with n=" * (name == "n")
            raise ValueError(f"over cannot have a parameter named {name!r}{remedy}")
    labelled = [list(zip(each, _labels(each), strict=True)) for each in columns.values()]
    rows = product(*labelled) if isinstance(over, Mapping) else zip(*labelled, strict=True)
    points = [
        Point(
            *(
                {name: pair[side] for name, pair in zip(columns, row, strict=True)}
                for side in (0, 1)
            )
        )
        for row in rows
    ]
    for words, count in Counter(in_words(point.labels) for point in points).items():
        if count > 1:
            raise ValueError(f"over repeats the setting{words}")
    return points


def _axes(over: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    axes = {}
    for name, given in over.items():
        values = axes[name] = list(given) if isinstance(given, Iterable) else []
        if isinstance(given, str) or not values:
            raise ValueError(f"over needs a list of values for {name!r}, {_EXAMPLE}; got {given!r}")
        if len(set(_identities(values))) < len(values):
            raise ValueError(f"over repeats a value of {name!r}: {given!r}")
    return axes


def _columns(over: Any) -> dict[str, list[Any]]:
    if nw.dependencies.is_into_dataframe(over):
        over = nw.from_native(over, eager_only=True).rows(named=True)
    rows = list(over) if isinstance(over, Iterable) else []
    if not (rows and all(isinstance(row, Mapping) and row for row in rows)):
        raise TypeError(
            f"over maps names to values, {_EXAMPLE}, or is a list of settings or a data frame; "
            f"got {over!r:.200}"
        )
    for row in rows:
        if row.keys() != rows[0].keys():
            raise ValueError(f"the settings in over differ in names: {[*rows[0]]} and {[*row]}")
    return {name: [row[name] for row in rows] for name in rows[0]}


def _identities(values: list[Any]) -> list[object]:
    """Equal for values that are the same. A long array prints only its ends, so that is not all."""
    texts = list(map(repr, values))
    counts = Counter(texts)
    return [
        (text, _digest(value) if counts[text] > 1 else "")
        for text, value in zip(texts, values, strict=True)
    ]


def _digest(value: Any) -> object:
    try:
        return joblib.hash(value)
    except Exception:  # It cannot be pickled.
        return id(value)


def _labels(values: list[Any]) -> list[float | str]:
    identities = _identities(values)
    different = dict(zip(identities, values, strict=True))
    labels = dict(zip(different, _distinct(list(map(_label, different.values()))), strict=True))
    return [labels[identity] for identity in identities]


def in_words(labels: Mapping[str, float | str]) -> str:
    """
    >>> in_words({"ratio": 0.25, "law": "normal"}), in_words({})
    (' (ratio = 0.25, law = normal)', '')
    """
    words = [f"{name} = {_text(label)}" for name, label in labels.items()]
    return f" ({', '.join(words)})" if words else ""


def _text(label: float | str) -> str:
    return label if isinstance(label, str) else format(label, ".12g")


def _distinct(labels: list[float | str]) -> list[float | str]:
    """Those that read alike, such as two lambdas, are numbered in the order given."""
    counts, seen = Counter(map(_text, labels)), Counter[str]()
    for place, text in enumerate(map(_text, list(labels))):
        if counts[text] > 1:
            seen[text] += 1
            labels[place] = f"{text} #{seen[text]}"
    return labels


def _label(value: Any) -> float | str:
    is_number = hasattr(value, "__float__") and not isinstance(
        value, bool | str | bytes | np.datetime64
    )
    if is_number and not getattr(value, "ndim", 0) and math.isfinite(value):
        return float(value)
    if isinstance(name := getattr(value, "__name__", None), str):
        return name
    if isinstance(value, str) or not _ADDRESS.search(text := str(value)):
        return str(value)
    if isinstance(value, partial):
        return _call(_label(value.func), value.args, value.keywords)
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # a frozen SciPy distribution
        return _call(value.dist.name, value.args, value.kwds)
    if isinstance(value, tuple | list):
        return _call("", value, {})
    if type(value).__repr__ is object.__repr__:
        public = getattr(value, "__dict__", {}).items()
        plain = {k: v for k, v in public if k[0] != "_" and isinstance(v, int | float | str)}
        return _call(getattr(value, "name", type(value).__name__), (), plain)
    return _ADDRESS.sub("", text)


def _call(name: float | str, arguments: Iterable[Any], keywords: Mapping[str, Any]) -> str:
    words = [_text(_label(each)) for each in arguments]
    words += [f"{key}={_text(_label(each))}" for key, each in keywords.items()]
    return f"{name}({', '.join(words)})"
