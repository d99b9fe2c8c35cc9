"""Convergence in probability: the Ky Fan distance, and the summaries that show how it moves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.engine.bands import Band, Kind, tends_to
from verify.engine.estimate import Estimate
from verify.engine.quantities import intervals
from verify.engine.quantities.quantity import Quantity
from verify.engine.reading import Reading
from verify.engine.sampling.looks import INNER_MISS, LOOKS, TREND_MISS, cap_for_rate
from verify.engine.verdicts import slowest_share

_TO_ZERO = tends_to(0)
_TREND_MISS_PER_LOOK, _LOOSE_MISS = TREND_MISS / len(LOOKS), 1e-3
# Of the values that lie beyond a tolerance, the shares above each quantile that is followed.
# On a lattice one quantile can jump a step and seem to stall, but not all three.
_TAIL_SHARES = (0.75, 0.5, 0.25)
_CHANCE_THAT_MATTERS = 0.1  # of the tolerance; the trend of a rarer failure is too dear to show


@dataclass(frozen=True, kw_only=True)
class Vanishing(Quantity):
    """Convergence to 0 in probability, by the Ky Fan distance: the least ε with P(|D| > ε) ≤ ε.

    It sees a small constant offset and a rare wild value alike. `within` is `tends_to(0)` unless
    `outside` is given. With a `scale`, D is the values divided by it.
    """

    within: Band | None = _TO_ZERO
    replicates: int = 408  # the fewest that can show a distance under 0.05
    kind: Kind = "ky fan"

    method = "Clopper-Pearson, inverted over ε"
    has_units = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.outside and self.within is _TO_ZERO:
            object.__setattr__(self, "within", None)

    @property
    def has_default_band(self) -> bool:
        return self.within is _TO_ZERO

    def values(self, drawn: Any, size: int) -> Floats:
        return np.abs(super().values(drawn, size).astype(float)) / (self.scale or 1)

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


def with_summaries(
    readings: Sequence[Reading], values: Sequence[Floats], band: Band
) -> list[Reading]:
    """Add the usual size of |D|, and the chance of a large one if that is shown to matter.

    They are often known more sharply than the distance. The last reading chooses them.
    """
    n = readings[-1].n
    tolerance = band.tolerance(n)
    if values[-1].ndim > 1:
        found: list[tuple[Estimate, ...]] = [(_median_given_each(each),) for each in values]
    else:
        is_mostly_zero = _quantile(values[-1], 0.5, _TREND_MISS_PER_LOOK).high <= band.negligible(n)
        level = 0.9 if is_mostly_zero else 0.5
        count = 2 if _chance(values[-1], tolerance).low > _CHANCE_THAT_MATTERS * tolerance else 1
        found = [
            (_quantile(each, level, _TREND_MISS_PER_LOOK), _chance(each, tolerance))[:count]
            for each in values
        ]
    return [replace(reading, summaries=own) for reading, own in zip(readings, found, strict=True)]


def _median_given_each(rows: Floats) -> Estimate:
    """Each row starts with an estimate from inner draws, and the ends of its interval."""
    low = intervals.quantile_floor(rows[:, 1], 0.5 - INNER_MISS, _TREND_MISS_PER_LOOK)
    high = intervals.quantile_ceiling(rows[:, 2], 0.5 + INNER_MISS, _TREND_MISS_PER_LOOK)
    return Estimate(float(np.median(rows[:, 0])), max(float(low), 0), float(high))


def with_parts(
    earlier: Reading, top: Reading, values: Sequence[Floats], band: Band
) -> list[Reading]:
    """Add how large, and how likely, the values beyond the tolerance are at the two n.

    Either may fall and make D vanish. The distance never exceeds 1, and falls more slowly.
    """
    sizes = [each if each.ndim == 1 else each[:, 0] for each in values]
    chance = _chance(sizes[1], band.ends(top.n)[1]).low
    quantiles = [
        [_quantile(each, 1 - share * chance, _TREND_MISS_PER_LOOK) for share in _TAIL_SHARES]
        for each in sizes
    ]
    large = slowest_share(earlier.n, top.n) * quantiles[1][0].value
    level = 1 - top.estimate.low / 2
    return [
        replace(
            reading,
            parts=(*own, _chance(each, large)),
            main_part=(_quantile(each, level, _LOOSE_MISS),),
        )
        for reading, each, own in zip((earlier, top), sizes, quantiles, strict=True)
    ]


def _chance(sizes: Floats, beyond: float) -> Estimate:
    count, total = int((sizes >= beyond).sum()), max(len(sizes), 1)
    return Estimate(count / total, *intervals.clopper_pearson(count, total, _TREND_MISS_PER_LOOK))


def _quantile(sizes: Floats, level: float, miss: float) -> Estimate:
    if len(sizes) < 2:
        return Estimate(math.nan, 0.0, math.inf)
    return Estimate(
        float(intervals.sample_quantile(sizes, level)),
        max(float(intervals.quantile_floor(sizes, level, miss)), 0),
        float(intervals.quantile_ceiling(sizes, level, miss)),
    )
