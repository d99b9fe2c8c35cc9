"""Quantities of two levels: draw F_n, then find a distance under the law given that draw.

Each is summarised by an upper quantile over the draws of F_n. Pooling the inner draws would test
a weaker, unconditional statement, and a median would miss a failure that happens half the time.

With inner sampling each draw has its own interval, which misses with probability `INNER_MISS`.
A draw's upper end then falls below the true quantile with probability at most level + INNER_MISS,
so an order statistic of the upper ends, taken at that level, bounds the quantile. The lower ends
do likewise, and the one interval accounts for both levels.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import norm

from verify.arrays import Floats
from verify.engine.montecarlo import intervals
from verify.engine.montecarlo.looks import cap_for_quantile
from verify.engine.montecarlo.quantities import Estimate, Kind, Quantile

INNER_MISS = 0.02
_INNER_Z = float(norm.isf(INNER_MISS / 2))


@dataclass(frozen=True, kw_only=True)
class ConditionalValue(Quantile):
    """A distance that is known exactly given each draw of F_n; its absolute value is taken."""

    level: float = 0.75
    kind: Kind = "distance"

    def __post_init__(self) -> None:
        if not 0.75 <= self.level < 1 - INNER_MISS:
            raise ValueError(f"level must be at least 0.75 and below 0.98, got {self.level}")

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, math.inf

    def values(self, drawn: Any, size: int) -> Floats:
        return np.abs(super().values(drawn, size))


@dataclass(frozen=True, kw_only=True)
class InnerSampled(ConditionalValue):
    """The trial also takes `inner`, and `of` gives shape (size, inner): a row for each F_n."""

    replicates: int = 72

    def inner_values(self, drawn: Any, size: int, inner: int) -> Floats:
        sample = self._read(drawn, (size, inner))
        rows = np.column_stack(self.given_each(sample))
        rows[np.isnan(sample).any(axis=-1)] = np.nan
        return rows

    def given_each(self, sample: Any) -> tuple[Floats, Floats, Floats]:
        """The estimate, lower end and upper end for each row."""
        raise NotImplementedError

    def inner_spread(self, high: float) -> float:
        """An inner interval's half-width times √inner, for a distance near `high`."""
        raise NotImplementedError

    def inner_cap(self, low: float, high: float) -> int:
        """Enough inner draws to fit an inner interval and its noise in a quarter of the band."""
        return math.ceil((1.6 * self.inner_spread(high) / ((high - low) / 4)) ** 2)

    def estimate(self, values: Floats, miss: float) -> Estimate:
        return Estimate(
            float(intervals.sample_quantile(values[:, 0], self.level)),
            float(intervals.quantile_floor(values[:, 1], self.level - INNER_MISS, miss)),
            float(intervals.quantile_ceiling(values[:, 2], self.level + INNER_MISS, miss)),
        )

    def cap(self, low: float, high: float) -> int:
        return cap_for_quantile(self.level, mass=0.05)


def _gap(estimate: Floats, low: Floats, high: Floats, to: float) -> tuple[Floats, Floats, Floats]:
    nearest = np.clip(to, low, high)
    return abs(estimate - to), abs(nearest - to), np.maximum(to - low, high - to)


@dataclass(frozen=True, kw_only=True)
class ConditionalDistance(InnerSampled):
    """The Kolmogorov distance from the law given F_n `to` a SciPy distribution."""

    to: Any

    method = "order statistics of DKW intervals"

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def given_each(self, sample: Floats) -> tuple[Floats, Floats, Floats]:
        distance = intervals.kolmogorov_distance(sample.astype(float), self.to)
        radius = intervals.dkw_radius(sample.shape[-1], INNER_MISS)
        return distance, distance - radius, distance + radius

    def inner_spread(self, high: float) -> float:
        return intervals.dkw_radius(1, INNER_MISS)


@dataclass(frozen=True, kw_only=True)
class ConditionalProbability(InnerSampled):
    """The gap from an event's chance given F_n `to` a number, which is 0 by default."""

    to: float = 0.0
    kind: Kind = "probability"

    method = "order statistics of Clopper-Pearson intervals"

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def given_each(self, sample: Any) -> tuple[Floats, Floats, Floats]:
        self._require_events(sample)
        count, inner = sample.sum(axis=-1), sample.shape[-1]
        low, high = intervals.clopper_pearson(count, inner, INNER_MISS)
        return _gap(count / inner, low, high, self.to)

    def inner_spread(self, high: float) -> float:
        noisiest = min(max(0.5, self.to - high), self.to + high)
        return _INNER_Z * math.sqrt(noisiest * (1 - noisiest))


@dataclass(frozen=True, kw_only=True)
class ConditionalQuantileGap(InnerSampled):
    """The gap from the quantile `at` a level given F_n `to` that of a SciPy distribution."""

    to: Any
    at: float
    kind: Kind = "quantile"

    method = "order statistics at both levels"

    def given_each(self, sample: Floats) -> tuple[Floats, Floats, Floats]:
        return _gap(
            intervals.sample_quantile(sample, self.at),
            intervals.quantile_floor(sample, self.at, INNER_MISS),
            intervals.quantile_ceiling(sample, self.at, INNER_MISS),
            float(self.to.ppf(self.at)),
        )

    def inner_spread(self, high: float) -> float:
        # Where the limit is flat no number of draws would do, so the density has a floor.
        density = max(float(self.to.pdf(self.to.ppf(self.at))), 0.05)
        return _INNER_Z * math.sqrt(self.at * (1 - self.at)) / density
