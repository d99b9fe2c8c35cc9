"""The measures of a method's performance, as defined by Morris, White and Crowther (2019)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from verify.arrays import Bools, Floats
from verify.engine.evaluation.answers import unusable


class Measure(NamedTuple):
    """The arrays have a row for every replicate, including those whose fit failed."""

    value: float
    mcse: float
    influence: Floats  # their mean is, to first order, the value's Monte Carlo error
    outcomes: Any  # by which two runs are paired


@dataclass(frozen=True)
class Fits:
    """One method's answers in one scenario. A failed fit has NaN."""

    columns: Mapping[str, Floats]
    replicates: int
    truth: Any  # a number, or one for each replicate
    level: float
    null: float

    @cached_property
    def used(self) -> Bools:
        if not self.columns:
            return np.zeros(self.replicates, bool)
        return ~np.any(list(unusable(self.columns).values()), axis=0)

    @cached_property
    def errors(self) -> Floats | None:
        return self.columns["estimate"] - self.truth if "estimate" in self.columns else None

    @cached_property
    def interval(self) -> tuple[Floats, Floats] | None:
        columns = self.columns
        if "low" in columns:
            return columns["low"], columns["high"]
        if not {"estimate", "se"} <= columns.keys():
            return None
        reach = -ndtri(self.level / 2) * columns["se"]
        return columns["estimate"] - reach, columns["estimate"] + reach

    @cached_property
    def covers(self) -> Bools | None:
        ends = self.interval
        return ends and (ends[0] <= self.truth) & (self.truth <= ends[1])

    @property
    def rejects(self) -> Bools | None:
        """With neither a p-value nor a standard error, the interval is the test."""
        columns, ends = self.columns, self.interval
        if "pvalue" in columns:
            return columns["pvalue"] <= self.level
        if {"estimate", "se"} <= columns.keys():
            return 2 * ndtr(-np.abs(columns["estimate"] - self.null) / columns["se"]) <= self.level
        return ends and (self.null < ends[0]) | (ends[1] < self.null)

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """Those that the answers allow, in the order of a table."""
        with np.errstate(all="ignore"):  # Failed fits are left out, and the undefined is NaN.
            found = self._of_the_answers() if self.used.any() else {}
        return found | {"failure rate": _mean(~self.used, np.ones(self.replicates, bool))}

    def _of_the_answers(self) -> dict[str, Measure]:
        used, errors, se, found = self.used, self.errors, self.columns.get("se"), {}
        if errors is not None:
            found["bias"] = _mean(errors, used)
            found["empirical se"] = _deviation(errors, used)
            found["rmse"] = _root(_mean(errors**2, used))
        if se is not None:
            found["model se"] = _root(_mean(se**2, used))
        if errors is not None and se is not None:
            found["se ratio"] = _ratio(found["model se"], found["empirical se"])
        if self.interval:
            found["coverage"] = _mean(self.covers, used)
            found["width"] = _mean(self.interval[1] - self.interval[0], used)
        if (rejects := self.rejects) is not None:
            found["rejection rate"] = _mean(rejects, used)
        return found


def require_settings(level: object, null: object) -> None:
    if not (isinstance(level, Real) and 0 < float(level) < 0.5):
        raise ValueError(
            "level is that of the tests, so 0.05 gives 95% intervals. It must lie strictly "
            f"between 0 and 0.5, got {level!r}"
        )
    require_finite("null", null)


def require_finite(name: str, value: object) -> float:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise ValueError(f"{name} must be a finite number, got {value!r:.80}")
    return float(value)


def standard_error(influence: Floats) -> float:
    """It needs no normal estimates, and for a difference it allows for the shared data sets."""
    count = len(influence)
    return math.sqrt(influence @ influence / (count * (count - 1))) if count > 1 else math.nan


def _mean(values: Any, used: Bools) -> Measure:
    kept = values[used]
    mean, count = kept.mean(), len(kept)
    # For events this is the binomial variance.
    variance = kept.var(ddof=int(kept.dtype != bool)) if count > 1 else math.nan
    influence = np.where(used, values - mean, 0) / used.mean()
    outcomes = np.where(used, values, False)
    return Measure(mean, np.sqrt(variance / count), influence, outcomes)


def _root(squared: Measure) -> Measure:
    root = np.sqrt(squared.value)
    slope = 1 / (2 * root) if root else 0.0
    return Measure(root, squared.mcse * slope, squared.influence * slope, squared.outcomes)


def _deviation(errors: Floats, used: Bools) -> Measure:
    freedom = used.sum() - 1
    found = _root(_mean((errors - errors[used].mean()) ** 2 * (freedom + 1) / freedom, used))
    return found._replace(mcse=found.value / np.sqrt(2 * freedom))


def _ratio(top: Measure, bottom: Measure) -> Measure:
    ratio = top.value / bottom.value
    mcse = np.hypot(top.mcse, ratio * bottom.mcse) / bottom.value
    influence = (top.influence - ratio * bottom.influence) / bottom.value
    return Measure(ratio, mcse, influence, np.column_stack([top.outcomes, bottom.outcomes]))
