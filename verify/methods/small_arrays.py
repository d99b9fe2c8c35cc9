"""What NumPy's `min`, `max`, `any`, `unique` and `where` would say, without their set-up.

On a few hundred rows the set-up is most of their time, and a public test needs dozens of them.
`benchmarks/call_speed.py` measures the whole call.
"""

from typing import Any

import numpy as np

from verify.arrays import Floats


def extremes(values: Floats) -> tuple[float, float]:
    """The least and the greatest value. Both are NaN if any value is."""
    return values.item(values.argmin()), values.item(values.argmax())


def largest_size(values: Floats) -> float:
    """The greatest absolute value: 0 if there is none, and NaN if any value is."""
    low, high = extremes(values) if values.size else (0.0, 0.0)
    return max(high, -low)


def is_all_zero(values: Floats) -> bool:
    return not (values.item(0) or values.any())


def all_differ(values: Floats) -> bool:
    """Whether no value repeats or is NaN."""
    if len(set(values[:3].tolist())) < min(len(values), 3):  # This settles a binary variable.
        return False
    ordered = values.copy()
    ordered.sort()
    return int(np.count_nonzero(ordered[1:] > ordered[:-1])) == len(values[1:])


def where(condition: Any, chosen: Any, otherwise: Any) -> Floats:
    """`np.where` for values with the condition's shape. One replicate's stay quick scalars."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, chosen, otherwise)
    scalar: Any = np.float64(chosen if condition else otherwise)
    return scalar
