"""Searching what a trial drew for NaN, before a comparison can turn it into False."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from verify.arrays import Bools


def screen(drawn: Any, size: int) -> tuple[Bools, Bools]:
    """Which replicates hold a NaN, and which a field named `degenerate` marks."""
    broken, degenerate = np.zeros(size, bool), np.zeros(size, bool)
    for name, array in _arrays("", drawn, depth=4):
        per_replicate = array.ndim > 0 and len(array) == size
        if name == "degenerate" and array.shape == (size,):
            degenerate |= array.astype(bool)
        elif array.dtype.kind == "f" and array.size and np.isnan(array.min()):
            broken |= np.isnan(array).reshape(size, -1).any(axis=1) if per_replicate else True
    return broken, degenerate


def _arrays(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    if isinstance(value, np.ndarray | float | np.floating):
        yield name, np.asarray(value)
        return
    if hasattr(value, "_asdict"):
        value = value._asdict()
    elif isinstance(value, tuple | list):
        value = dict(enumerate(value))
    elif not isinstance(value, Mapping):
        value = getattr(value, "__dict__", {})
    if depth:
        for key, item in value.items():
            yield from _arrays(key, item, depth - 1)
