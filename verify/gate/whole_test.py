"""A test given whole: any function from (x, y, z) to a p-value."""

import inspect
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import verify
from verify.arrays import Floats
from verify.errors import UsageError
from verify.gate.importing import find

_BUILT_IN = ("gcm", "dcrt", "mx2")


class BadAnswerError(Exception):
    """The user's code returned what cannot be right. `kind` is what such failures share."""

    def __init__(self, kind: str, got: str = "") -> None:
        super().__init__(f"{kind}: {got}" if got else kind)
        self.kind = kind


@dataclass(frozen=True)
class WholeTest:
    name: str
    function: Callable[..., Any]
    takes_seed: bool = False

    def pvalue(self, x: Floats, y: Floats, z: Floats, seed: int) -> float:
        """The function sees only copies, so it cannot alter the data."""
        seeded = {"rng": np.random.default_rng(seed)} if self.takes_seed else {}
        result = self.function(x.copy(), y.copy(), z.copy(), **seeded)
        answer = getattr(result, "pvalue", result)
        values = np.asarray(None if isinstance(answer, tuple | list) else answer)
        if values.size != 1 or values.dtype.kind not in "fiu" or np.ma.is_masked(answer):
            kind = "returned neither one number nor a result whose .pvalue is one"
            raise BadAnswerError(kind, reprlib.repr(answer))
        pvalue = float(values.item())
        if np.isnan(pvalue):
            raise BadAnswerError("returned NaN")
        if not 0 <= pvalue <= 1:
            raise BadAnswerError("returned a p-value outside [0, 1]", repr(pvalue))
        return pvalue


def load_test(text: str) -> WholeTest:
    function = getattr(verify, text) if text in _BUILT_IN else find("test", text, _BUILT_IN)
    if not callable(function):
        raise UsageError(
            f"the test {text} must be a function of (x, y, z); its type is "
            f"{type(function).__name__}"
        )
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # compiled code need not have one
        return WholeTest(text, function)
    try:
        signature.bind("x", "y", "z")
    except TypeError as error:
        raise UsageError(f"the test {text} must be a function of (x, y, z): {error}") from None
    rng = signature.parameters.get("rng")
    return WholeTest(text, function, takes_seed=rng is not None and rng.default is None)


def ignoring_z(x: Floats, y: Floats, z: Floats) -> float:
    """Pearson's test, which any confounded law must mislead."""
    from scipy.stats import pearsonr

    return float(pearsonr(x, y).pvalue) if np.ptp(x) and np.ptp(y) else 1.0
