"""A test given whole, as the gate and the audit call it: a function from (x, y, z) to a p-value."""

import inspect
import reprlib
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

import verify
from verify.arrays import PVALUE_ROUNDING, Floats
from verify.errors import BadAnswerError, UsageError
from verify.importing import find


@dataclass(frozen=True)
class WholeTest:
    function: Callable[..., Any]
    options: dict[str, Any] = field(default_factory=dict)

    def takes(self, name: str) -> bool:
        signature = _signature(self.function)
        return signature is not None and name in signature.parameters

    def accepts(self, name: str) -> bool:
        """By name, or among any keywords."""
        signature = _signature(self.function)
        kinds = [each.kind for each in signature.parameters.values()] if signature else []
        return self.takes(name) or inspect.Parameter.VAR_KEYWORD in kinds

    @cached_property
    def _takes_rng(self) -> bool:
        """Any other default is the user's own choice, and need not be a generator."""
        signature = _signature(self.function)
        rng = signature.parameters.get("rng") if signature else None
        return rng is not None and (rng.default is None or rng.default is rng.empty)

    def pvalue(self, x: Floats, y: Floats, z: Any, rng: np.random.Generator) -> float:
        """The function sees only copies, so it cannot alter the data."""
        options = self.options | {"rng": rng} if self._takes_rng else self.options
        if "cluster" in options:
            options = options | {"cluster": deepcopy(options["cluster"])}
        result = self.function(x.copy(), y.copy(), deepcopy(z), **options)
        answer = getattr(result, "pvalue", result)
        values = np.array(answer, dtype=object)
        number: Any = values.item() if values.size == 1 and not np.ma.is_masked(answer) else None
        if isinstance(number, bool | np.bool_):
            raise BadAnswerError("returned a decision, True or False, and not a p-value")
        if not isinstance(number, Real | Decimal):
            kind = "returned neither a p-value nor a result whose .pvalue is one"
            raise BadAnswerError(kind, reprlib.repr(answer))
        if np.isnan(pvalue := float(number)):
            raise BadAnswerError("returned NaN as its p-value")
        if not -PVALUE_ROUNDING <= pvalue <= 1 + PVALUE_ROUNDING:
            raise BadAnswerError("returned a p-value outside [0, 1]", repr(pvalue))
        return min(max(pvalue, 0.0), 1.0)


def load_test(text: str, built_in: tuple[str, ...] = ("gcm", "dcrt", "mx2")) -> WholeTest:
    function = getattr(verify, text) if text in built_in else find("test", text, built_in)
    problem = f"the test {text} must be a function of (x, y, z)"
    if not callable(function):
        raise UsageError(f"{problem}; its type is {type(function).__name__}")
    test = WholeTest(function)
    try:
        if signature := _signature(function):
            signature.bind("x", "y", "z", **{"rng": None} if test._takes_rng else {})
    except TypeError as error:
        raise UsageError(f"{problem}: {error}") from None
    return test


def _signature(function: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):  # compiled code need not have one
        return None
