"""How many replicates one quantity may have at one n, and when they are looked at."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from verify.engine.bands import Band, room
from verify.engine.quantities.conditional import InnerSampled
from verify.engine.quantities.quantity import Quantity
from verify.engine.reading import Reading
from verify.engine.sampling.looks import (
    LONG_LOOKS,
    LOOKS,
    OPEN_ENDED_CAP,
    TooNarrowError,
    look_at_least,
)

_FEWEST_INNER, _MOST_INNER = 1000, 2**20

Range = tuple[float, float]


@dataclass(frozen=True)
class Quota:
    """Up to `cap` replicates. With `ends` to decide, they are read at each of the `looks`."""

    quantity: Quantity
    cap: int
    looks: tuple[int, ...] = ()  # none, if the values are read once and for all
    ends: Range | None = None
    # A one-sided band made symmetric about its target. The cap must serve its middle half too,
    # because the target can lie outside the middle half of the band itself.
    mirrored: Range | None = None
    target: float | None = None  # None for a strict inequality
    least: int = 0  # no look comes before this many replicates

    @classmethod
    def to_watch(cls, quantity: Quantity, replicates: int, looks: tuple[int, ...]) -> Self:
        """Nothing is decided, but the interval must hold at any later look too."""
        return cls(quantity, look_at_least(replicates), looks)

    @classmethod
    def to_decide(cls, quantity: Quantity, band: Band, n: int) -> Self:
        if band.basis == "strict":
            return cls(quantity, OPEN_ENDED_CAP, LOOKS, band.ends(n))
        target, tolerance = band.target(n), band.tolerance(n)
        ends = reachable_ends(quantity, band, n)
        try:
            cap = quantity.cap(*ends)
        except TooNarrowError as error:
            remedy = _resolution_that_would_do(quantity, ends, target)
            raise ValueError(f"{quantity.name!r}: {error}; {remedy}") from None
        mirrored = None
        if band.side != "both":
            mirrored = _reachable(quantity, target - tolerance, target + tolerance)
        try:
            cap = max(cap, quantity.cap(*mirrored)) if mirrored else cap
        except TooNarrowError:  # too fine for a value on the bound, but others can be decided
            cap = max(cap, LOOKS[-1])
        return cls(quantity, cap, LONG_LOOKS if cap > LOOKS[-1] else LOOKS, ends, mirrored, target)

    def at_least(self, replicates: int) -> Self:
        """Looks are only skipped, never added, so the interval keeps its level."""
        least = look_at_least(replicates, self.looks) if replicates and self.looks else replicates
        return replace(self, cap=max(self.cap, least), least=least)

    def look_after(self, replicates: int) -> int:
        return look_at_least(replicates + 1, self.looks or LOOKS)

    def next_total(self, drawn: int) -> int:
        following = self.look_after(drawn)
        return min(following, self.cap) if following > drawn else self.cap

    def is_look(self, total: int) -> bool:
        is_due = self.ends is not None and total in self.looks and total >= self.least
        return is_due or total >= self.cap

    def allowing_for_the_event(self, wanted: int, used: int, replicates: int) -> Self:
        """The cap is meant for the replicates in which `given` holds, and `used` of them did."""
        most = OPEN_ENDED_CAP if used < 2 else (self.looks or LOOKS)[-1]
        is_short = self.ends is not None and used < wanted and self.cap <= replicates < most
        return replace(self, cap=self.look_after(replicates)) if is_short else self

    def is_spent(self, reading: Reading, replicates: int) -> bool:
        """Where the variance is unknown, the draws stand in for the cap."""
        if replicates >= self.cap:
            return True
        if not (self.quantity.assumption and self.ends):
            return False
        if reading.doubt or not math.isfinite(self._width):
            return replicates >= OPEN_ENDED_CAP
        # As a cap would, this serves the band's middle half.
        return (reading.estimate.high - reading.estimate.low) / 2 <= self._width / 7

    def too_narrow(self, reading: Reading, replicates: int) -> str:
        """What to say if the draws show that not even the last look could decide."""
        if not (self.quantity.assumption and self.ends and OPEN_ENDED_CAP <= replicates < self.cap):
            return ""
        radius = (reading.estimate.high - reading.estimate.low) / 2
        at_the_last_look = radius * math.sqrt(replicates / LOOKS[-1])
        if not at_the_last_look > self._width / 2:
            return ""
        remedy = _suggestion(self.quantity, self.target, _rounded_up(3.5 * at_the_last_look))
        return f"The band is too narrow to decide with {LOOKS[-1]:,} replicates; {remedy}."

    def usual_need(self) -> int:
        """Roughly the replicates that a value on target needs, for showing progress."""
        quantity = self.quantity
        if self.ends is None:
            return self.cap
        # A quantile's cap allows for the thinnest law, and says little about the usual need.
        if self.target is None or quantity.assumption or quantity.kind == "quantile":
            return quantity.replicates
        # On target, a value is twice as far from an end as the cap allows for, or four times.
        is_one_sided = quantity.within is not None and quantity.within.side != "both"
        share = 32 if is_one_sided or quantity.kind == "ky fan" else 8
        return self.cap // (share * (4 if getattr(quantity, "paired_with", None) else 1))

    def inner_draws(self, total: int) -> int:
        """The draws to take given each F_n, on the way to `total` replicates."""
        quantity = self.quantity
        if not isinstance(quantity, InnerSampled):
            return 0
        if self.ends is None:
            return 4 * _FEWEST_INNER
        if quantity.kind == "ky fan":
            # Every draw's interval must fit well inside the tolerance from the start.
            low, high = self.ends
            tolerance = (high - low) / 2 if low else high
            growth = np.clip(total / 1632, 1, 4)
            wanted = (quantity.inner_spread(high) / (0.4 * tolerance)) ** 2 * growth
        else:
            # A quarter of the inner cap at first, which decides most cases, doubling at each look.
            growing = quantity.inner_cap(*self.ends) * (total / LOOKS[0]) ** 2 / 4
            most = max(quantity.inner_cap(*ends) for ends in (self.ends, self.mirrored) if ends)
            wanted = min(growing, most)
        return int(np.clip(wanted, _FEWEST_INNER, _MOST_INNER))

    @property
    def _width(self) -> float:
        low, high = self.mirrored or self.ends or (-math.inf, math.inf)
        return high - low


def reachable_ends(quantity: Quantity, band: Band, n: int) -> Range:
    if ends := _reachable(quantity, *band.ends(n)):
        return ends
    raise ValueError(f"{quantity.name!r}: the band at n = {n} has no width in {quantity.range}")


def _reachable(quantity: Quantity, low: float, high: float) -> Range | None:
    """The part of a band that the quantity can reach, if that has any width."""
    least, most = (0.0, 1.0) if quantity.kind == "ky fan" else quantity.range
    low, high = max(low, least), min(high, most)
    return (low, high) if low < high else None


def _resolution_that_would_do(quantity: Quantity, ends: Range, target: float) -> str:
    (low, high), (least, most) = ends, quantity.range
    centre = low if low <= least else high if high >= most else (low + high) / 2
    resolution = max(high - centre, centre - low)
    while resolution < most - least:
        resolution = _rounded_up(resolution * 1.01)
        try:
            quantity.cap(max(centre - resolution, least), min(centre + resolution, most))
        except TooNarrowError:
            continue
        return _suggestion(quantity, target, resolution)
    return "no resolution would do"


def _suggestion(quantity: Quantity, target: float | None, resolution: float) -> str:
    if target is not None and 0 < room(target, quantity.kind) <= resolution:
        return (
            "any resolution that would do is larger than the target, and would say nothing of "
            "it. Measure something that varies less, or choose a law with a larger target"
        )
    return f"a resolution of {resolution:g} would do"


def _rounded_up(value: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / unit) * unit:.2g}")
