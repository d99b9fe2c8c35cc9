"""Loops that are fast both compiled and uncompiled.

Compiled, `for i in each(n)` visits one index at a time. Uncompiled, it runs once, with a slice for
`i`, so that NumPy does the work. The body must therefore suit numbers and arrays alike: it picks
with `choose` and not `if`, and what it accumulates is finished by `summed`.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numba.extending import overload

_OPTIONS: Any = {"_nrt": False, "no_cfunc_wrapper": True}


def each(count: int) -> Iterable[Any]:
    return (slice(count),)


def summed(accumulated: Any) -> Any:
    return np.add.reduce(accumulated, axis=None)


def choose(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(condition, then, otherwise)


def add_at(out: Any, places: Any, value: float) -> None:
    """Add the value once for each time that a place is named."""
    np.add.at(out, places, value)


def _add_at_in_a_loop(out: Any, places: Any, value: float) -> None:
    for place in places:
        out[place] += value


# The compiled forms. Each outer function is given the arguments' types.
overload(each, jit_options=_OPTIONS, inline="always")(lambda count: lambda count: range(count))
overload(summed, jit_options=_OPTIONS)(lambda accumulated: lambda accumulated: accumulated)
overload(choose, jit_options=_OPTIONS)(
    lambda condition, then, otherwise: (
        lambda condition, then, otherwise: then if condition else otherwise
    )
)
overload(add_at, strict=False)(lambda *_: _add_at_in_a_loop)
