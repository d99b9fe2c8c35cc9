"""Reading a ladder: is the gap to a limit still closing, and how fast does a quantity fall?"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from verify.engine.montecarlo import intervals
from verify.engine.montecarlo.conditional import INNER_MISS
from verify.engine.montecarlo.looks import LOOKS, MISS_PER_LOOK
from verify.engine.montecarlo.quantities import Estimate
from verify.engine.montecarlo.tally import Tally

SPAN = 16  # the top rung is compared with the last one that is at least this many times smaller
_CLOSING_RATE = 1 / 4  # a gap is closing if it halves over a factor of 16
_LOOSE_MISS = 1e-3
_TREND_MISS = 2e-3  # over all looks and on both sides, so 1e-3 on the side that is tested
# Of the values that lie beyond a tolerance, the shares above each quantile that is followed.
# On a lattice one quantile can jump a step and seem to stall, but not all three.
_TAIL_SHARES = (0.75, 0.5, 0.25)
_ROUNDING = 1e-4  # of the tolerance; a smaller error may be the arithmetic's

Trend = Literal["closing", "stalled"]
Course = Literal["rises", "stays"]


def gap(estimate: Estimate, target: float, side: str = "both") -> Estimate:
    """The distance from the target, on the sides that count.

    >>> gap(Estimate(1.0, 0.5, 3.0), 2.0), gap(Estimate(1.0, 0.5, 3.0), 2.0, "upper")
    (Estimate(value=1.0, low=0.0, high=1.5), Estimate(value=0.0, low=0.0, high=1.0))
    """

    def distance(value: float) -> float:
        if math.isnan(value):
            return value
        over, under = value - target, target - value
        return max(0.0, over if side != "lower" else 0.0, under if side != "upper" else 0.0)

    nearest = min(max(target, estimate.low), estimate.high)
    farthest = max(distance(estimate.low), distance(estimate.high))
    return Estimate(distance(estimate.value), distance(nearest), farthest)


def compared_n(ns: Sequence[int]) -> int:
    """The highest rung that is far enough below the last, or on a short ladder the lowest."""
    return max((n for n in ns if n * SPAN <= ns[-1]), default=ns[0])


def slowest_share(earlier: int, top: int) -> float:
    """The share of itself that 1/√log n keeps, which is slower than any classical limit.

    The logarithm is of n + e, since log 1 is 0.

    >>> round(slowest_share(100, 1600), 2), round(slowest_share(10**6, 16 * 10**6), 2)
    (0.79, 0.91)
    """
    return math.sqrt(math.log(earlier + math.e) / math.log(top + math.e))


class Excess(NamedTuple):
    """By how much a later error exceeds a share of an earlier one."""

    value: float
    earlier_noise: float
    later_noise: float

    @classmethod
    def of(cls, before: Estimate, after: Estimate, share: float) -> "Excess":
        later_noise = after.value - after.low
        if math.isinf(after.value):
            return cls(after.low - share * before.high, 0.0, 0.0)
        return cls(
            after.value - share * before.value, share * (before.high - before.value), later_noise
        )

    @property
    def margin(self) -> float:
        """The two are independent, so their errors add in squares."""
        return math.hypot(self.earlier_noise, self.later_noise)

    @property
    def is_shown(self) -> bool:
        return self.value > self.margin

    def is_hopeless(self, if_flat: float) -> bool:
        """Whether to stop looking, which gives no verdict. `if_flat` is a flat gap's excess."""
        value, margin = self.value, self.margin
        is_far_short = margin < 1.5 * if_flat and 2 * value + margin < if_flat
        return value < -margin or is_far_short or margin < if_flat / 2


def slow_trend(
    earlier: Tally, top: Tally, kept: float, target: float, side: str
) -> tuple[Trend | None, Tally]:
    """As `trend`, but `stalled` only if the gap is shown to keep more than the share `kept`."""
    if top.quantity.kind == "ky fan" and target == 0:
        pairs = _large_values(earlier, top, kept)
    else:
        pairs = [[gap(tally.interval(_TREND_MISS), target, side) for tally in (earlier, top)]]
    unshown = [
        (e, after) for before, after in pairs if not (e := Excess.of(before, after, kept)).is_shown
    ]
    if not unshown:
        return "stalled", top
    if any(excess.is_hopeless((1 - kept) * after.value) for excess, after in unshown):
        return "closing", top
    # A replicate at the earlier rung is the cheaper one.
    excess = unshown[0][0]
    return None, top if excess.later_noise > 2 * excess.earlier_noise else earlier


def is_shown_smaller(one: Tally, other: Tally, target: float, side: str) -> bool:
    """Whether the one's gap is smaller than the other's."""
    smaller, larger = (gap(tally.interval(_TREND_MISS), target, side) for tally in (one, other))
    return Excess.of(smaller, larger, 1).is_shown


def _large_values(earlier: Tally, top: Tally, kept: float) -> list[list[Estimate]]:
    """How large, and how likely, the values beyond the tolerance are on each rung.

    Either may fall and make D vanish. The Ky Fan distance falls more slowly than they do.
    """
    assert top.band
    miss = _TREND_MISS / len(LOOKS)

    def chance(tally: Tally, beyond: float) -> Estimate:
        values = tally.quantity.outcomes(tally.values)
        count, total = int((values >= beyond).sum()), max(len(values), 1)
        return Estimate(count / total, *intervals.clopper_pearson(count, total, miss))

    levels = [1 - share * chance(top, top.band[1]).low for share in _TAIL_SHARES]
    pairs = [[_tail(tally, level, miss) for tally in (earlier, top)] for level in levels]
    return [*pairs, [chance(tally, kept * pairs[0][1].value) for tally in (earlier, top)]]


def course_inside(
    previous: Tally,
    earlier: Tally,
    top: Tally,
    kept: float,
    target: float,
    side: str,
    tolerance: float,
    *,
    one_law: bool,
) -> Course | None:
    """What an error that is inside the tolerance is shown to do, from the draws at hand.

    `previous` is the rung just below the top, and `earlier` the one that the top is compared with.
    If each rung has its own worst law, only the gaps compare, since the laws were chosen by those.
    """
    errors = [
        _errors(tally, target, side)[: None if one_law else 1] for tally in (previous, earlier, top)
    ]
    visible = [each for each in zip(*errors, strict=True) if each[2].low > _ROUNDING * tolerance]
    for last, before, after in visible:
        has_turned = Excess.of(after, last, 1).is_shown
        if not has_turned and any(Excess.of(each, after, 1).is_shown for each in (last, before)):
            return "rises"
    # The Ky Fan distance falls more slowly than its values do, so only the last error counts.
    last, before, after = (each[-1] for each in errors)
    is_flat = after.low > _ROUNDING * tolerance and Excess.of(before, after, kept).is_shown
    return "stays" if is_flat else None


def typical_error(tally: Tally, target: float, side: str) -> float:
    return _errors(tally, target, side)[-1].value


def _errors(tally: Tally, target: float, side: str) -> list[Estimate]:
    """The gap; and for a Ky Fan distance the median of |D|, which is often known more sharply."""
    errors = [gap(tally.interval(_TREND_MISS), target, side)]
    if tally.quantity.kind != "ky fan" or target != 0:
        return errors
    values, miss = tally.values, _TREND_MISS / len(LOOKS)
    if values.ndim == 1:
        return [*errors, _tail(tally, 0.5, miss)]
    low = intervals.quantile_floor(values[:, 1], 0.5 - INNER_MISS, miss)
    high = intervals.quantile_ceiling(values[:, 2], 0.5 + INNER_MISS, miss)
    return [*errors, Estimate(float(np.median(values[:, 0])), max(float(low), 0), float(high))]


def trend(
    earlier: Tally, top: Tally, span: float, target: float, side: str
) -> tuple[Trend | None, Tally]:
    """What the gap did as n grew `span` times, if that is shown; and which tally to add to if not.

    This rule wants the gap halved over a factor of 16, which many true limits do not manage. It
    serves where a stall is no finding against a theorem. `stalled` rests on the intervals alone.
    """
    assert earlier.estimate
    assert top.estimate
    kept = span**-_CLOSING_RATE
    before, after = gap(earlier.estimate, target, side), gap(top.estimate, target, side)
    found = _compare(before, after, kept)
    if top.quantity.kind == "ky fan" and target == 0 and found == "stalled":
        # The Ky Fan distance never exceeds 1, so it falls more slowly than large values do.
        # The values that make it up must have stalled too.
        level = 1 - after.low / 2
        strict = [_tail(tally, level, MISS_PER_LOOK) for tally in (earlier, top)]
        before, after = (_tail(tally, level, _LOOSE_MISS) for tally in (earlier, top))
        is_stalled = _compare(before, after, kept) == "stalled"
        is_closing = _compare(strict[0], strict[1], kept) == "closing"
        found = "stalled" if is_stalled else "closing" if is_closing else None
    # A replicate at the earlier rung is the cheaper one.
    prefers_earlier = 3 * kept * (before.high - before.value) >= after.value - after.low
    return found, earlier if prefers_earlier else top


def _compare(before: Estimate, after: Estimate, kept: float) -> Trend | None:
    if after.low > kept * before.high:
        return "stalled"
    # Stopping here gives no verdict, so estimates that are sharp enough may stand for intervals.
    is_sharp = all(each.high - each.low <= each.value / 2 for each in (before, after))
    if after.high <= kept * before.low or (is_sharp and after.value <= kept * before.value):
        return "closing"
    return None


def _tail(tally: Tally, level: float, miss: float) -> Estimate:
    if tally.used < 2:
        return Estimate(math.nan, 0.0, math.inf)
    values = tally.values if tally.values.ndim == 1 else tally.values[:, 0]
    low, high = (
        end(values, level, miss) for end in (intervals.quantile_floor, intervals.quantile_ceiling)
    )
    return Estimate(
        float(intervals.sample_quantile(values, level)), max(float(low), 0), float(high)
    )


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
