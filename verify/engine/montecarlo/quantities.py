"""Quantities of one level: each replicate gives one value."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.engine.montecarlo import intervals
from verify.engine.montecarlo.bands import Band
from verify.engine.montecarlo.looks import (
    MISS_PER_LOOK,
    UNDECIDED,
    cap_for_quantile,
    cap_for_rate,
    first_look_where,
)

Kind = Literal["size", "power", "disagreement", "distance", "quantile", "probability", "mean"]


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def _itself(drawn: Any) -> Any:
    return drawn


@dataclass(frozen=True)
class Quantity:
    """Something to measure on what a trial draws.

    Parameters
    ----------
    name
        Plain text, unique within the check.
    of
        Maps what the trial returned to one value for each replicate. By default, takes it as it is.
    within
        The band in which the true value should lie.
    outside
        For a control or an erratum, the claim's band, which the true value should miss. `within`
        is then the band of the known wrong value.
    hypothesis
        The quantity shows that the law meets, or breaks, a hypothesis of the claim.
    target
        Without a band, the value to draw beside the estimates.
    replicates
        How many to draw when there is no band to decide.
    """

    name: str
    of: Callable[[Any], Any] = _itself
    _: KW_ONLY
    within: Band | None = None
    outside: Band | None = None
    hypothesis: bool = False
    target: float | None = None
    replicates: int = 4096
    kind: Kind = "probability"

    method: ClassVar[str]

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def values(self, drawn: Any, size: int) -> Any:
        """What to keep of a block, with one row for each replicate."""
        return self._read(drawn, (size,))

    def estimate(self, values: Any, miss: float) -> Estimate:
        raise NotImplementedError

    def cap(self, low: float, high: float) -> int:
        """The replicates after which a value in the middle half of the band is surely decided."""
        raise NotImplementedError

    def _read(self, drawn: Any, shape: tuple[int, ...]) -> Any:
        values = np.asarray(self.of(drawn))
        if values.shape != shape:
            raise ValueError(f"{self.name!r} must give shape {shape}, got {values.shape}")
        return values

    def _require_events(self, values: Any) -> None:
        if values.dtype != bool:
            raise TypeError(f"{self.name!r} must give True or False, got {values.dtype} values")


@dataclass(frozen=True, kw_only=True)
class Probability(Quantity):
    """The chance of an event. `kind` may be "size", "power" or "disagreement"."""

    method = "Clopper-Pearson"

    def values(self, drawn: Any, size: int) -> Any:
        events = super().values(drawn, size)
        self._require_events(events)
        return events

    def estimate(self, values: Any, miss: float) -> Estimate:
        count = int(values.sum())
        return Estimate(count / len(values), *intervals.clopper_pearson(count, len(values), miss))

    def cap(self, low: float, high: float) -> int:
        return cap_for_rate(low, high)


@dataclass(frozen=True, kw_only=True)
class Mean(Quantity):
    """The mean of values that surely lie `between` two numbers."""

    between: tuple[float, float]
    kind: Kind = "mean"

    method = "empirical Bernstein"

    @property
    def range(self) -> tuple[float, float]:
        return self.between

    def values(self, drawn: Any, size: int) -> Floats:
        values = super().values(drawn, size).astype(float)
        if ((values < self.between[0]) | (values > self.between[1])).any():
            raise ValueError(f"{self.name!r} gave a value outside {self.between}")
        return values

    def estimate(self, values: Floats, miss: float) -> Estimate:
        mean, span = float(values.mean()), self.between[1] - self.between[0]
        radius = intervals.bernstein_radius(float(values.var(ddof=1)), span, len(values), miss)
        return Estimate(mean, mean - radius, mean + radius)

    def cap(self, low: float, high: float) -> int:
        span = self.between[1] - self.between[0]

        def enough(total: int) -> bool:
            largest_variance = span**2 / 4 * total / (total - 1)
            radius = intervals.bernstein_radius(largest_variance, span, total, MISS_PER_LOOK)
            hoeffding = span * math.sqrt(math.log(2 / UNDECIDED) / (2 * total))
            return radius + hoeffding <= (high - low) / 4

        return first_look_where(enough)


@dataclass(frozen=True, kw_only=True)
class Quantile(Quantity):
    """A quantile of any real values; the median by default."""

    level: float = 0.5
    replicates: int = 256
    kind: Kind = "quantile"

    method = "order statistics"

    def __post_init__(self) -> None:
        if not 0 < self.level < 1:
            raise ValueError(f"level must lie strictly between 0 and 1, got {self.level}")

    @property
    def range(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def values(self, drawn: Any, size: int) -> Floats:
        return super().values(drawn, size).astype(float)

    def estimate(self, values: Floats, miss: float) -> Estimate:
        return Estimate(
            float(intervals.sample_quantile(values, self.level)),
            float(intervals.quantile_floor(values, self.level, miss)),
            float(intervals.quantile_ceiling(values, self.level, miss)),
        )

    def cap(self, low: float, high: float) -> int:
        return cap_for_quantile(self.level, mass=0.02 * self.level * (1 - self.level) + 0.002)


@dataclass(frozen=True, kw_only=True)
class Distance(Quantity):
    """The Kolmogorov distance from the values' law `to` a SciPy distribution."""

    to: Any
    kind: Kind = "distance"

    method = "DKW"

    def estimate(self, values: Floats, miss: float) -> Estimate:
        distance = float(intervals.kolmogorov_distance(values.astype(float), self.to))
        radius = intervals.dkw_radius(len(values), miss)
        return Estimate(distance, distance - radius, distance + radius)

    def cap(self, low: float, high: float) -> int:
        def enough(total: int) -> bool:
            radii = (intervals.dkw_radius(total, miss) for miss in (MISS_PER_LOOK, UNDECIDED))
            return sum(radii) <= (high - low) / 4

        return first_look_where(enough)
