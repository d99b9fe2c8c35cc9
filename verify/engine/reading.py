"""What the rules for verdicts are given: one quantity's intervals along a ladder."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from verify.engine.estimate import Estimate, slope_between
from verify.engine.evidence.moments import MomentName, Scope

SPAN = 16  # the top rung is compared with the last one that is at least this many times smaller
_UNKNOWN = Estimate(math.nan, 0.0, math.inf)


class MomentReading(NamedTuple):
    """The centre or the spread of a law. `evidence.moments.Moment` explains the first four."""

    name: MomentName
    scope: Scope
    estimate: Estimate
    gap: Estimate
    trend_gap: Estimate


@dataclass(frozen=True)
class Reading:
    """One quantity's intervals at one n.

    Those from `trend_gap` on say how an error moves along n. They are narrower, since a verdict
    rests on them only once `estimate` is decided.
    """

    n: int
    estimate: Estimate
    doubt: str = ""  # why the interval may not hold, or cannot be made narrow enough
    moments: tuple[MomentReading, ...] = ()
    trend_gap: Estimate = _UNKNOWN  # from the limit, or for a rate from 0
    summaries: tuple[Estimate, ...] = ()  # of the error, where they are known more sharply
    # Where the gap falls more slowly than what it is made of: the parts, which must all stall...
    parts: tuple[Estimate, ...] = ()
    main_part: tuple[Estimate, ...] = ()  # ...and one of them, for the quicker rule of controls
    law: int = 0  # the same for readings of the same law

    def of_a_moment(self, place: int) -> "Reading":
        """As a quantity of its own, whose limit is 0."""
        moment = self.moments[place]
        return Reading(self.n, moment.gap, trend_gap=moment.trend_gap, law=self.law)


def compared_n(ns: Sequence[int]) -> int:
    """The highest n that is far enough below the last, or on a short ladder the lowest."""
    return max((n for n in ns if n * SPAN <= ns[-1]), default=ns[0])


def compared(readings: Sequence[Reading]) -> Reading:
    """The reading that the last is compared with."""
    n = compared_n([reading.n for reading in readings])
    return next(reading for reading in readings if reading.n == n)


def slope_of(earlier: Reading, later: Reading) -> Estimate:
    return slope_between(earlier.estimate, later.estimate, later.n / earlier.n)
