"""Compiling a folder's loops with numba, and caching the result."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable


class Compiler:
    """`options` are numba's. An edit to any module in `folder` expires the cache."""

    def __init__(self, folder: Path, **options: Any) -> None:
        # Division by zero gives NaN or infinity, as in NumPy.
        self._options = {"error_model": "numpy", **options}
        paths = [Path(__file__), *sorted(folder.glob("*.py"))]
        self._digest = hashlib.sha256(b"".join(map(Path.read_bytes, paths))).hexdigest()[:12]

    def inner(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Mark a function that only other kernels call."""
        return register_jitable(**self._options)(function)

    def entry(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Compile a function that Python calls, on first use, and keep the result on disk."""
        # Numba notices edits only to the function's own file. The name keys its cache, so a digest
        # in the name makes it notice edits to the functions called, too.
        function.__qualname__ += f"_{self._digest}"
        try:
            return numba.njit(cache=True, nogil=True, **self._options)(function)
        except RuntimeError:  # Neither the install nor the user's cache folder can be written.
            return numba.njit(nogil=True, **self._options)(function)
