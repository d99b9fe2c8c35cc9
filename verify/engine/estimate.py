"""An estimate with its interval, and the arithmetic of gaps and slopes that is done on those."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

Side = Literal["both", "upper", "lower"]  # where a gap from a target counts
Better = Literal["higher", "lower"]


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


def overshoot(value: float, target: float, side: Side = "both") -> float:
    """How far a value lies past the target. It is negative on the side that does not count."""
    over = value - target
    return {"both": abs(over), "upper": over, "lower": -over}[side]


def gap(estimate: Estimate, target: float, side: Side = "both") -> Estimate:
    """The distance from the target, on the sides that count.

    >>> gap(Estimate(1.0, 0.5, 3.0), 2.0), gap(Estimate(1.0, 0.5, 3.0), 2.0, "upper")
    (Estimate(value=1.0, low=0.0, high=1.5), Estimate(value=0.0, low=0.0, high=1.0))
    """

    def distance(value: float) -> float:
        return value if math.isnan(value) else max(0.0, overshoot(value, target, side))

    nearest = min(max(target, estimate.low), estimate.high)
    farthest = max(distance(estimate.low), distance(estimate.high))
    return Estimate(distance(estimate.value), distance(nearest), farthest)


class Trend(NamedTuple):
    """An error at two n, and the share of the earlier that the later is compared with."""

    before: Estimate
    after: Estimate
    share: float = 1.0

    @property
    def excess(self) -> float:
        return self.after.value - self.share * self.before.value

    @property
    def upward_noises(self) -> tuple[float, float]:
        """How much of an excess the earlier and the later interval could each explain."""
        before, after = self.before, self.after
        return self.share * (before.high - before.value), after.value - after.low

    @property
    def downward_noises(self) -> tuple[float, float]:
        before, after = self.before, self.after
        return self.share * (before.value - before.low), after.high - after.value

    @property
    def keeps_more(self) -> bool:
        """Whether that is shown. The two are independent, so their errors add in squares."""
        is_apart = self.after.low > self.share * self.before.high
        return is_apart or self.excess > math.hypot(*self.upward_noises)

    @property
    def keeps_less(self) -> bool:
        is_apart = self.after.high < self.share * self.before.low
        return is_apart or -self.excess > math.hypot(*self.downward_noises)


def slope_between(earlier: Estimate, top: Estimate, span: float) -> Estimate:
    """The slope of log |value| on log n. It holds whenever both intervals do.

    >>> slope_between(Estimate(1.0, 0.5, 2.0), Estimate(0.25, 0.25, 0.25), 16)
    Estimate(value=-0.5, low=-0.75, high=-0.25)
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        before, after = (Estimate(*np.log2(gap(each, 0))) for each in (earlier, top))
        low = np.fmax(after.low - before.high, -np.inf)
        high = np.fmin(after.high - before.low, np.inf)
        rises = after.value - before.value, low, high
    return Estimate(*(float(rise) / math.log2(span) for rise in rises))


def fitted_slope(ns: Sequence[int], gaps: Sequence[float]) -> float | None:
    """Least squares of log gap on log n. It describes a ladder, and no verdict rests on it."""
    points = [(n, each) for n, each in zip(ns, gaps, strict=True) if 0 < each < math.inf]
    if len(points) < 2:
        return None
    log_ns, log_gaps = np.log(np.array(points, float)).T
    return float(np.polyfit(log_ns, log_gaps, 1)[0])
