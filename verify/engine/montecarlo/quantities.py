"""What every quantity has, and those that are read from the order of their values."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from verify.arrays import Bools, Floats
from verify.engine.montecarlo import intervals
from verify.engine.montecarlo.bands import KINDS_OF_CHANCE, Band, Kind, tends_to
from verify.engine.montecarlo.looks import (
    cap_for_quantile,
    cap_for_rate,
)
from verify.engine.montecarlo.screening import missing_in

_TO_ZERO = tends_to(0)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def narrowed_by(self, low: float, high: float) -> "Estimate":
        """With a second interval for the same value."""
        ends = max(self.low, low), min(self.high, high)
        if ends[0] > ends[1]:  # Then one of the two has missed, and nothing says which.
            ends = min(self.low, low), max(self.high, high)
        return Estimate(min(max(self.value, ends[0]), ends[1]), *ends)


def itself(drawn: Any) -> Any:
    return drawn


@dataclass(frozen=True)
class Quantity:
    """Something to measure on what a trial draws. Every quantity takes these arguments.

    Parameters
    ----------
    name
        Plain text, unique within the check.
    of
        Maps what the trial returned to one value for each replicate. By default, takes it as it is.
    given
        Maps what the trial returned to an event. The quantity is then conditional on it, and may
        be NaN in the other replicates.
    within
        The band in which the true value should lie.
    outside
        For a control or an erratum, the claim's band, which the true value should miss. `within`
        is then the band of the known wrong value.
    hypothesis
        If true, the report lists it as showing that the law meets, or breaks, a hypothesis.
    target
        Without a band, the value to draw beside the estimates.
    replicates
        How many to draw when there is no band to decide.
    """

    name: str
    of: Callable[[Any], Any] = itself
    _: KW_ONLY
    given: Callable[[Any], Any] | None = None
    within: Band | None = None
    outside: Band | None = None
    hypothesis: bool = False
    target: float | None = None
    replicates: int = 4096
    kind: Kind = "probability"

    method: ClassVar[str]

    def __post_init__(self) -> None:
        if not (self.given is None or callable(self.given)):
            raise TypeError(
                f"{self.name!r}: given= is a function from what the trial returned to an event, "
                f"got {self.given!r}"
            )

    @property
    def has_default_band(self) -> bool:
        """A survey leaves such a band out."""
        return False

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, 1.0

    @property
    def assumption(self) -> str:
        """What the interval rests on. It is empty if the interval holds for every law."""
        return ""

    def room(self, target: float) -> float:
        """The target's distance from 0, or for a chance from 1 if that is nearer."""
        return min(target, 1 - target) if self.kind in KINDS_OF_CHANCE else abs(target)

    def doubt(self, values: Any) -> str:
        """How the draws belie the assumption, if they do."""
        return ""

    def settled(self, parameters: Mapping[str, Any], must_fail: bool) -> Self:
        """The quantity at one point of `over`, in a check whose claim may be meant to fail."""
        return self

    def for_n(self, n: int) -> Self:
        return self

    def under(self, band: Band) -> Self:
        """The quantity as it is measured against this band."""
        return self

    def values(self, drawn: Any, size: int) -> Any:
        """What to keep of a block, with one row for each replicate in which `given` holds."""
        return self._read(drawn, (size,))

    def selected(self, drawn: Any, size: int) -> Bools | None:
        """Where `given` holds."""
        if self.given is None:
            return None
        events = np.asarray(self.given(drawn))
        if events.shape != (size,) or events.dtype != bool:
            raise TypeError(
                f"{self.name!r}: given= must give True or False for each of {size} replicates, "
                f"got {events.dtype} values of shape {events.shape}"
            )
        return events

    def broken(self, values: Any) -> Bools:
        return np.isnan(values).any(axis=tuple(range(1, values.ndim)))

    def outcomes(self, values: Any) -> Any:
        """One number or event for each replicate, by which two runs can be compared; or None."""
        return values[:, 0] if values.ndim > 1 else values

    def estimate(self, values: Any, miss: float) -> Estimate:
        raise NotImplementedError

    def cap(self, low: float, high: float) -> int:
        """The replicates after which a value in the middle half of the band is surely decided."""
        raise NotImplementedError

    def _read(
        self, drawn: Any, shape: tuple[int, ...], of: Callable[..., Any] | None = None
    ) -> Any:
        values = np.asanyarray((of or self.of)(drawn))
        if values.shape != shape:
            hint = "" if values.ndim else "; for a function of one replicate, use one_at_a_time"
            raise ValueError(f"{self.name!r} must give shape {shape}, got {values.shape}{hint}")
        if (selected := self.selected(drawn, shape[0])) is not None:
            values = values[selected]
            if values.dtype == object:  # as it is where the others are None
                values = np.array(values.tolist(), None if len(values) else bool)
        if (np.ma.is_masked(values) or values.dtype == object) and missing_in(values) is not None:
            raise ValueError(f"{self.name!r} gave a missing value")
        return np.asarray(values)

    def _events(self, values: Any) -> Any:
        if values.dtype != bool:
            raise TypeError(f"{self.name!r} must give True or False, got {values.dtype} values")
        return values


@dataclass(frozen=True, kw_only=True)
class Quantile(Quantity):
    """A quantile of any real values.

    Parameters
    ----------
    level
        Which quantile; the median by default.
    """

    level: float = 0.5
    replicates: int = 256
    kind: Kind = "quantile"

    method = "order statistics"

    def __post_init__(self) -> None:
        super().__post_init__()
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
class Vanishing(Quantity):
    """Convergence to 0 in probability, by the Ky Fan distance: the least ε with P(|D| > ε) ≤ ε.

    It sees a small constant offset and a rare wild value alike. `within` is `tends_to(0)` unless
    `outside` is given.
    """

    within: Band | None = _TO_ZERO
    replicates: int = 408  # the fewest that can show a distance under 0.05
    kind: Kind = "ky fan"

    method = "Clopper-Pearson, inverted over ε"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.outside and self.within is _TO_ZERO:
            object.__setattr__(self, "within", None)

    @property
    def has_default_band(self) -> bool:
        return self.within is _TO_ZERO

    def values(self, drawn: Any, size: int) -> Floats:
        return np.abs(super().values(drawn, size).astype(float))

    def estimate(self, values: Floats, miss: float) -> Estimate:
        return ky_fan_estimate(values, values, values, miss)

    def cap(self, low: float, high: float) -> int:
        return cap_for_rate(low, high)


def ky_fan_estimate(
    values: Floats,
    lows: Floats,
    highs: Floats,
    miss: float,
    inner_miss: tuple[float, float] = (0, 0),
) -> Estimate:
    """The Ky Fan distance of values that lie in (`lows`, `highs`), unless an end misses.

    Let the lower and upper ends miss with chances `inner_miss` = (a, b). If a true value exceeds ε
    with chance p, its upper end does so with chance at least p·(1 − b), and its lower end with
    chance at most p + (1 − p)·a.
    """
    low_miss, high_miss = inner_miss

    def least(count: int) -> float:
        low = intervals.clopper_pearson(count, len(values), miss)[0]
        return max(0.0, (low - low_miss) / (1 - low_miss))

    def most(count: int) -> float:
        return min(1.0, intervals.clopper_pearson(count, len(values), miss)[1] / (1 - high_miss))

    return Estimate(
        intervals.ky_fan_distance(values),
        intervals.ky_fan_distance(np.maximum(lows, 0), least),
        intervals.ky_fan_distance(highs, most),
    )
