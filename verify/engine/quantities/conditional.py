"""Quantities of two levels: draw F_n, then find a distance under the law given that draw.

Pooling the inner draws would test a weaker, unconditional statement. Under `tends_to` each is
summarised over the draws of F_n by its Ky Fan distance from 0, and under any other band by an upper
quantile, since a median would miss a failure that happens half the time.

With inner sampling each draw has its own interval, which misses with probability `INNER_MISS`.
A draw's upper end then falls below the true quantile with probability at most level + INNER_MISS,
so an order statistic of the upper ends, taken at that level, bounds the quantile. The lower ends
do likewise, and the one interval accounts for both levels. `ky_fan_estimate` does the like.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
from scipy.stats import norm

from verify.arrays import Floats
from verify.engine.bands import Band, Kind
from verify.engine.estimate import Estimate
from verify.engine.quantities import intervals, normal_scores
from verify.engine.quantities.distributions import (
    AgainstALaw,
    chances_of_draws,
    quantiles_of,
    require_law,
)
from verify.engine.quantities.ky_fan import ky_fan_estimate
from verify.engine.quantities.quantity import Quantile
from verify.engine.reading import MomentReading
from verify.engine.sampling.looks import INNER_MISS, cap_for_quantile, cap_for_rate, look_at_least

# A lower end that misses hides a failure as rare as itself from the Ky Fan distance.
_KY_FAN_LOW_MISS = 0.001
_INNER_Z = float(norm.isf(INNER_MISS / 2))

_Ends = Callable[[float], tuple[Floats, Floats]]  # from the chance of missing


@dataclass(frozen=True, kw_only=True)
class ConditionalValue(Quantile):
    """A distance that is known exactly given each draw of F_n; its absolute value is taken.

    Parameters
    ----------
    level
        The quantile over the draws of F_n that is judged, from 0.75 to below 0.98. Under
        `tends_to`, the Ky Fan distance is judged instead.
    """

    level: float = 0.75
    kind: Kind = "distance"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.given is not None:
            raise ValueError(f"{self.name!r} is conditional on F_n already, and takes no given=")
        if not 0.75 <= self.level < 1 - INNER_MISS:
            raise ValueError(f"level must be at least 0.75 and below 0.98, got {self.level}")

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, math.inf

    def values(self, drawn: Any, size: int) -> Floats:
        return np.abs(super().values(drawn, size)) / self._unit

    @property
    def _unit(self) -> float:
        """A Ky Fan distance is of the values in units of `scale`."""
        return (self.kind == "ky fan" and self.scale) or 1.0

    def under(self, band: Band) -> Self:
        measured = super().under(band)
        return replace(measured, kind="ky fan") if band.basis == "limit" else measured

    def estimate(self, values: Floats, miss: float) -> Estimate:
        if self.kind == "ky fan":
            return ky_fan_estimate(values, values, values, miss)
        return super().estimate(values, miss)

    def cap(self, low: float, high: float) -> int:
        return cap_for_rate(low, high) if self.kind == "ky fan" else super().cap(low, high)


@dataclass(frozen=True, kw_only=True)
class InnerSampled(ConditionalValue):
    """The trial also takes `inner`, and `of` gives shape (size, inner): a row for each F_n."""

    replicates: int = 72

    def kept(self, drawn: Any, size: int, inner: int | None) -> Floats:
        assert inner
        sample = self._read(drawn, (size, inner))
        estimate, ends, *more = self.given_each(sample)
        low, high = ends(INNER_MISS)
        if self.kind == "ky fan":
            low = ends(_KY_FAN_LOW_MISS)[0]
        rows = np.column_stack([estimate, low, high, *more]) / self._unit
        rows[np.isnan(sample).any(axis=-1)] = np.nan
        return rows

    def given_each(self, sample: Any) -> tuple[Floats, _Ends, *tuple[Floats, ...]]:
        """The estimate for each row, the ends of its interval, and any more columns to keep."""
        raise NotImplementedError

    def inner_spread(self, high: float) -> float:
        """An inner interval's half-width times √inner, for a distance near `high`."""
        raise NotImplementedError

    def inner_cap(self, low: float, high: float) -> int:
        """Enough inner draws to fit an inner interval and its noise in a quarter of the band."""
        return math.ceil((1.6 * self.inner_spread(high) / ((high - low) / 4)) ** 2)

    def estimate(self, values: Floats, miss: float) -> Estimate:
        if self.kind == "ky fan":
            return ky_fan_estimate(
                values[:, 0], values[:, 1], values[:, 2], miss, (_KY_FAN_LOW_MISS, INNER_MISS)
            )
        return Estimate(
            float(intervals.sample_quantile(values[:, 0], self.level)),
            float(intervals.quantile_floor(values[:, 1], self.level - INNER_MISS, miss)),
            float(intervals.quantile_ceiling(values[:, 2], self.level + INNER_MISS, miss)),
        )

    def cap(self, low: float, high: float) -> int:
        if self.kind == "ky fan":  # replicates are dear, so the cap serves half the tolerance
            return look_at_least(cap_for_rate(low, high) // 4)
        return cap_for_quantile(self.level, mass=0.05)


def _gap(estimate: Floats, ends: _Ends, to: float) -> tuple[Floats, _Ends]:
    def ends_of_the_gap(miss: float) -> tuple[Floats, Floats]:
        low, high = ends(miss)
        return abs(np.clip(to, low, high) - to), np.maximum(to - low, high - to)

    return abs(estimate - to), ends_of_the_gap


@dataclass(frozen=True, kw_only=True)
class ConditionalDistance(InnerSampled, AgainstALaw):
    """The Kolmogorov distance from the law given F_n to a SciPy distribution.

    Where it should be 0, the centre and the spread given each F_n are judged too.

    Parameters
    ----------
    to : SciPy distribution, or a function of n
        The limit.
    """

    method = "order statistics of DKW intervals"
    has_units = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_law(self.to, self.name)

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def given_each(self, sample: Floats) -> tuple[Floats, _Ends, *tuple[Floats, ...]]:
        chances = chances_of_draws(self.to, np.sort(sample, axis=-1))
        distance = intervals.kolmogorov_distance(*chances)

        def ends(miss: float) -> tuple[Floats, Floats]:
            radius = intervals.dkw_radius(sample.shape[-1], miss)
            return distance - radius, distance + radius

        if not self._has_moments:
            return distance, ends
        return distance, ends, normal_scores.summary_given_each(normal_scores.scores_of(*chances))

    def moments(self, values: Floats) -> tuple[MomentReading, ...]:
        return normal_scores.over_draws(values[:, 3:]) if self._has_moments else ()

    def inner_spread(self, high: float) -> float:
        return intervals.dkw_radius(1, INNER_MISS)


@dataclass(frozen=True, kw_only=True)
class ConditionalProbability(InnerSampled):
    """The gap from an event's chance given F_n to a number.

    Parameters
    ----------
    to
        The limit.
    """

    to: float = 0.0
    kind: Kind = "probability"

    method = "order statistics of Clopper-Pearson intervals"
    has_units = False

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def given_each(self, sample: Any) -> tuple[Floats, _Ends]:
        self._events(sample)
        count, inner = sample.sum(axis=-1), sample.shape[-1]
        return _gap(count / inner, partial(intervals.clopper_pearson, count, inner), self.to)

    def inner_spread(self, high: float) -> float:
        noisiest = min(max(0.5, self.to - high), self.to + high)
        return _INNER_Z * math.sqrt(noisiest * (1 - noisiest))


@dataclass(frozen=True, kw_only=True)
class ConditionalQuantileGap(InnerSampled, AgainstALaw):
    """The gap from a quantile given F_n to that of a SciPy distribution.

    Parameters
    ----------
    to : SciPy distribution, or a function of n
        The limit.
    at
        The level of the two quantiles.
    """

    at: float
    kind: Kind = "quantile"

    method = "order statistics at both levels"

    def given_each(self, sample: Floats) -> tuple[Floats, _Ends]:
        return _gap(
            intervals.sample_quantile(sample, self.at),
            lambda miss: (
                intervals.quantile_floor(sample, self.at, miss),
                intervals.quantile_ceiling(sample, self.at, miss),
            ),
            float(quantiles_of(self.to, self.at)),
        )

    def inner_spread(self, high: float) -> float:
        # Where the limit is flat no number of draws would do, so the density has a floor.
        density = max(float(self.to.pdf(quantiles_of(self.to, self.at))), 0.05 / (self.scale or 1))
        return _INNER_Z * math.sqrt(self.at * (1 - self.at)) / density / self._unit
