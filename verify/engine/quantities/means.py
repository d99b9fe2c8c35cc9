"""Means, and ratios of two."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from scipy.stats import t as student

from verify.arrays import Floats
from verify.engine.bands import Kind
from verify.engine.estimate import Estimate
from verify.engine.quantities import intervals
from verify.engine.quantities.quantity import Quantity, itself
from verify.engine.sampling.looks import CAPPED, LOOKS, MISS_PER_LOOK, first_look_where

_FEWEST_UNBOUNDED = 4096
# Where the largest draw has no more than this share of the squared deviations, no few draws
# carry the mean. With tails too heavy for a mean, the chance of that is far below MISS.
_LARGEST_SHARE = 0.02
_ROUNDING = 1e-12  # relative; draws that differ by less are equal


@dataclass(frozen=True, kw_only=True)
class Mean(Quantity):
    """A mean, such as a bias, a risk or a paired difference.

    Parameters
    ----------
    between : (float, float)
        If the values surely lie between two finite numbers, the interval holds for every law.
        Otherwise it is Student's, which needs 4,096 replicates. There is then no verdict while one
        draw carries over 2% of the squared deviations, or while all draws are equal.
    constant
        States that all draws must be equal, because the quantity is not random.
    """

    between: tuple[float, float] = (-math.inf, math.inf)
    constant: bool = False
    kind: Kind = "mean"

    has_units = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.between[0] < self.between[1]:
            raise ValueError(f"between must be (low, high) with low < high, got {self.between}")

    @property
    def method(self) -> str:  # type: ignore[override]
        if self.constant:
            return "the draws' common value"
        return "Student's t" if self.assumption else "empirical Bernstein"

    @property
    def range(self) -> tuple[float, float]:
        return self.between

    @property
    def assumption(self) -> str:
        if self.constant:
            return "The quantity is the same in every replicate."
        if math.isfinite(self.between[1] - self.between[0]):
            return ""
        return "The values have a finite variance, and their average is close to normal."

    def doubt(self, values: Floats) -> str:
        if self.constant or not self.assumption:
            return ""
        remedy = "Bound the values with between=, or measure a Quantile."
        return _doubt(values, remedy, " If the quantity is not random, say constant=True.")

    def values(self, drawn: Any, size: int) -> Floats:
        values = super().values(drawn, size).astype(float)
        if ((values < self.between[0]) | (values > self.between[1])).any():
            raise ValueError(f"{self.name!r} gave a value outside {self.between}")
        return values

    def estimate(self, values: Floats, miss: float) -> Estimate:
        with np.errstate(invalid="ignore", over="ignore"):
            mean, total = float(values.mean()), len(values)
        if self.constant:
            low, high = float(values.min()), float(values.max())
            if not math.isclose(
                low, high, rel_tol=_ROUNDING**0.75, abs_tol=_ROUNDING * (self.scale or 1)
            ):
                raise ValueError(
                    f"{self.name!r} is said to be constant, but it ranges from {low!r} to {high!r}"
                )
            return Estimate(min(max(mean, low), high), low, high)
        if self.doubt(values):
            return Estimate(mean, -math.inf, math.inf)
        with np.errstate(over="ignore"):
            variance, span = float(values.var(ddof=1)), self.between[1] - self.between[0]
        if self.assumption:
            radius = float(student.isf(miss / 2, total - 1)) * math.sqrt(variance / total)
        else:
            radius = intervals.bernstein_radius(variance, span, total, miss)
        return Estimate(mean, mean - radius, mean + radius)

    def cap(self, low: float, high: float) -> int:
        if self.assumption:  # the variance is unknown, so the draws must say when to stop
            return LOOKS[-1]
        span = self.between[1] - self.between[0]

        def enough(total: int) -> bool:
            largest_variance = span**2 / 4 * total / (total - 1)
            radius = intervals.bernstein_radius(largest_variance, span, total, MISS_PER_LOOK)
            hoeffding = span * math.sqrt(math.log(2 / CAPPED) / (2 * total))
            return radius + hoeffding <= (high - low) / 4

        return first_look_where(enough)


@dataclass(frozen=True)
class Ratio(Quantity):
    """One mean over another, such as a relative efficiency.

    The interval is Fieller's, which gains from their correlation, and has no ends while the
    denominator's mean may be 0. It makes the same demands of the draws as an unbounded `Mean`.

    Parameters
    ----------
    numerator, denominator : callable
        They take the place of `of`. Each maps what the trial returned to one value for each
        replicate.
    """

    of: Callable[[Any], Any] = field(default=itself, init=False, repr=False)
    numerator: Callable[[Any], Any]  # type: ignore[misc]
    denominator: Callable[[Any], Any]  # type: ignore[misc]
    _: KW_ONLY
    kind: Kind = "mean"

    method = "Fieller"
    has_units = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (callable(self.numerator) and callable(self.denominator)):
            raise TypeError(
                f"{self.name!r}: the numerator and the denominator are functions of what the trial "
                "returned; where one is a known number, measure a Mean"
            )

    @property
    def range(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def assumption(self) -> str:
        return "Both values have finite variances, and their averages are close to normal."

    def doubt(self, values: Floats) -> str:
        top, bottom = values.T
        remedy = "Measure a Quantile instead."
        for part, column in (("numerator", top), ("denominator", bottom)):
            if found := _doubt(column, remedy):
                return f"In the {part}: {found}"
        ratio = top @ bottom / (bottom @ bottom)
        if np.allclose(top, ratio * bottom, rtol=_ROUNDING, atol=0):
            return "The ratio is the same in every draw, which says nothing of unbounded means."
        left = top * bottom.mean() - bottom * top.mean()  # whose mean decides the interval
        return (found := _doubt(left, remedy)) and f"Where the two differ: {found}"

    def values(self, drawn: Any, size: int) -> Floats:
        parts = (self._read(drawn, (size,), of) for of in (self.numerator, self.denominator))
        return np.column_stack(list(parts)).astype(float)

    def outcomes(self, values: Floats) -> Floats:
        return values

    def estimate(self, values: Floats, miss: float) -> Estimate:
        with np.errstate(all="ignore"):
            ratio = float(np.divide(*values.mean(axis=0)))
        if self.doubt(values):
            return Estimate(ratio, -math.inf, math.inf)
        return Estimate(ratio, *intervals.fieller(values[:, 0], values[:, 1], miss))

    def cap(self, low: float, high: float) -> int:
        return LOOKS[-1]


def _doubt(values: Floats, remedy: str, if_equal: str = "") -> str:
    """Why Student's interval cannot be trusted on these draws, if it cannot."""
    if len(values) < _FEWEST_UNBOUNDED:
        return f"A mean without bounds needs {_FEWEST_UNBOUNDED:,} replicates."
    if not np.isfinite(values).all():
        return "Some draws are infinite, so there is no mean. Measure a Quantile instead."
    scaled = values / (np.abs(values).max() or 1)  # squares of heavy tails overflow
    if np.ptp(scaled) <= _ROUNDING:
        return (
            f"All {len(values):,} draws equal {values[0]:.4g}, which says nothing of an unbounded "
            f"mean: one rare value could move it anywhere. {remedy}{if_equal}"
        )
    squares = (scaled - scaled.mean()) ** 2
    if (share := squares.max() / squares.sum()) <= _LARGEST_SHARE:
        return ""
    return (
        f"One of {len(values):,} draws carries {share:.0%} of their variance, so the mean or the "
        f"variance may not exist. {remedy}"
    )
