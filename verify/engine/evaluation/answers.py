"""Reading what a method returned: a mapping, a record, or a result of SciPy or statsmodels."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from verify.arrays import Bools, Floats

FIELDS = ("estimate", "se", "low", "high", "pvalue")
_IN_WORDS = "estimate, se, low, high and pvalue"
# What results call each field. A test's `statistic` is no estimate.
_ATTRIBUTES = {
    "estimate": (
        *("estimate", "effect", "params", "slope", "correlation", "proportion_estimate"),
        "_estimate",  # SciPy's t tests
    ),
    "se": ("se", "standard_error", "stderr", "bse", "_standard_error"),
    "low": ("low", "low_slope"),
    "high": ("high", "high_slope"),
    "pvalue": ("pvalue", "pvalues"),
}
# Ignoring one of these would put the normal interval or p-value in the place of the user's own.
_MISNAMED = {
    "estimate": ("est", "estimates", "estimated"),
    "se": ("stderr", "stderror", "standarderror", "bse"),
    "low": ("lower", "lo", "lwr", "cilow", "cilower", "conflow", "ci", "confint", "interval"),
    "high": ("upper", "hi", "upr", "cihigh", "ciupper", "confhigh"),
    "pvalue": ("p", "pval", "pvalues"),
}


def read(result: Any, level: float) -> dict[str, float]:
    """The fields that the result has. A bare number is an estimate."""
    if isinstance(result, Mapping) or type(result).__name__ == "Series":
        found = {name: result[name] for name in fields_among(tuple(result.keys()))}
    elif isinstance(result, Real) or (isinstance(result, np.ndarray) and result.size == 1):
        found = {"estimate": result}
    else:
        found = _of_a_record(result, level)
    if not found:
        raise TypeError(
            f"it returned {result!r:.80}, which has none of {_IN_WORDS}; return a dict of those"
        )
    return {name: _number(name, value) for name, value in found.items() if value is not None}


@lru_cache(64)
def fields_among(names: tuple[Any, ...]) -> list[str]:
    """Refuses a name that looks meant for a field which is absent."""
    for name in names:
        plain = "".join(filter(str.isalpha, str(name).lower()))
        for field in (field for field in FIELDS if field not in names):
            if plain in (field, *_MISNAMED[field]):
                raise TypeError(f"{name!r} is not read; the fields are named {_IN_WORDS}")
    if ("low" in names) != ("high" in names):
        raise TypeError("an interval needs both low and high; an open end is infinite")
    return [field for field in FIELDS if field in names]


def unusable(columns: Mapping[str, Floats]) -> dict[str, Bools]:
    """Each way in which an answer can be no answer, and the replicates in which it was."""
    faults = {f"no {name}, or NaN": np.isnan(values) for name, values in columns.items()}
    for name in _having(columns, "estimate", "se"):
        faults[f"an infinite {name}"] = np.isinf(columns[name])
    if "se" in columns:
        faults["a negative se"] = columns["se"] < 0
    if "low" in columns:
        faults["a low above its high"] = columns["low"] > columns["high"]
    if "pvalue" in columns:  # A sum of chances can round above 1.
        faults["a pvalue outside [0, 1]"] = np.abs(columns["pvalue"] - 0.5) > 0.5 + 1e-9
    return faults


def _having(columns: Mapping[str, Floats], *names: str) -> Iterable[str]:
    return (name for name in names if name in columns)


def _of_a_record(result: Any, level: float) -> dict[str, Any]:
    found = {}
    for field, names in _ATTRIBUTES.items():
        values = (getattr(result, name, None) for name in names)
        if (value := next((v for v in values if v is not None), None)) is not None:
            found[field] = value
    if hasattr(result, "effect") and hasattr(result, "sd"):  # a contrast of statsmodels
        found["se"] = result.sd
    if np.size(found.get("estimate", 0)) > 1:
        raise TypeError(
            f"its result has {np.size(found['estimate'])} estimates; return one, as statsmodels "
            'does with fit.t_test("x")'
        )
    if "low" not in found and (ends := _interval(result, level, "estimate" in found)) is not None:
        found["low"], found["high"] = ends
    fields_among((*found, *getattr(result, "_fields", getattr(result, "__dataclass_fields__", ()))))
    return found


def _interval(result: Any, level: float, has_an_estimate: bool) -> Any:
    ends = getattr(result, "confidence_interval", None) or getattr(result, "proportion_ci", None)
    if callable(ends):
        return ends(confidence_level=1 - level) if has_an_estimate else None
    if has_an_estimate and callable(conf_int := getattr(result, "conf_int", None)):
        return np.ravel(conf_int(alpha=level))
    return ends


def _number(name: str, value: Any) -> float:
    if isinstance(value, float):
        return value
    array = np.ma.filled(value, np.nan) if np.ma.is_masked(value) else np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "fiu":
        raise TypeError(f"its {name} must be one number, got {value!r:.80}")
    return float(array.item())
