"""How the kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable

_OPTIONS: dict[str, Any] = {
    # Sums may be reordered, so that they vectorise; infinities and NaN keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",
    # Without reference counts a slice is free, and the kernels compile faster.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that only other kernels call."""
    return register_jitable(**_OPTIONS)(function)


def entry(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, on first use, and keep the result on disk."""
    # Numba notices edits only to the function's own file. The name keys its cache, so a digest
    # in the name makes it notice edits to the functions called, too.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the install nor the user's cache folder can be written.
        return numba.njit(nogil=True, **_OPTIONS)(function)
