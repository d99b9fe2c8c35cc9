"""How this folder's loops are compiled. Unlike the estimators' kernels, they allocate arrays."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import njit
from numba.extending import register_jitable

KERNELS = ("compiler", "count_sums", "saddlepoint", "smoothness")
# Reordered sums vectorise. NaN and infinity keep their meaning, and division by zero gives them.
OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy"}

helper = register_jitable(**OPTIONS)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and cache the result if there is anywhere to write it."""
    # The cache is keyed by name and blind to edits in other files, so the name carries them.
    sources = b"".join(Path(__file__).with_stem(name).read_bytes() for name in KERNELS)
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:12]
    compiled = njit(**OPTIONS)(function)
    with suppress(RuntimeError):
        compiled.enable_caching()
    return compiled
