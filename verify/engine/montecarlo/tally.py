"""One measurement in the making: its values so far, its interval, and when it has had enough."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from verify.engine.montecarlo.conditional import InnerSampled
from verify.engine.montecarlo.looks import (
    LOOKS,
    MISS,
    MISS_PER_LOOK,
    OPEN_ENDED_CAP,
    TooNarrowError,
    look_at_least,
)
from verify.engine.montecarlo.quantities import Estimate, Quantity

Decision = Literal["supported", "refuted", "inconclusive"]

_FEWEST_INNER, _MOST_INNER = 1000, 2**20


def judge(estimate: Estimate, low: float, high: float, *, strict: bool = False) -> Decision:
    """A `strict` band lacks its ends."""
    if strict:
        low, high = (
            math.nextafter(end, inwards) if math.isfinite(end) else end
            for end, inwards in ((low, math.inf), (high, -math.inf))
        )
    if low <= estimate.low and estimate.high <= high:
        return "supported"
    if estimate.high < low or high < estimate.low:
        return "refuted"
    return "inconclusive"


@dataclass
class Tally:
    """A quantity, and the band to decide or a count to draw.

    `mirrored` is a one-sided band made symmetric about its target. The cap must serve its middle
    half too, because the target can lie outside the middle half of the band itself.
    """

    quantity: Quantity
    band: tuple[float, float] | None
    replicates: int = 0  # to draw, when there is no band; afterwards, the number used
    mirrored: tuple[float, float] | None = None
    strict: bool = False
    extendable: bool = False  # it has no band, but its interval must hold at any later look too
    estimate: Estimate | None = None
    verdict: Decision | None = None
    advice: str = ""
    inner: int | None = None
    degenerate: int = 0
    done: bool = False
    blocks: list[Any] = field(default_factory=list, repr=False)

    def __post_init__(self) -> None:
        self._reached = 0
        self.cap = look_at_least(self.replicates) if self.extendable else self.replicates
        if self.strict:
            self.cap = OPEN_ENDED_CAP
        elif self.band is not None:
            try:
                self.cap = self.quantity.cap(*self.band)
            except TooNarrowError as error:
                raise ValueError(
                    f"{self.quantity.name!r}: {error}; {self._resolution_that_would_do()}"
                ) from None
        if self.mirrored:
            try:
                self.cap = max(self.cap, self.quantity.cap(*self.mirrored))
            except TooNarrowError:  # too fine for a value on the bound, but others can be decided
                self.cap = LOOKS[-1]

    @property
    def values(self) -> Any:
        """What each replicate gave, in the order drawn."""
        return np.concatenate(self.blocks)[: self.replicates]

    @property
    def next_total(self) -> int:
        return (
            min(look_at_least(self._reached + 1), self.cap)
            if self._reached < LOOKS[-1]
            else self.cap
        )

    def add(self, values: Any, inner: int | None) -> None:
        self.blocks.append(values)
        if inner and isinstance(self.quantity, InnerSampled):
            self.inner = max(inner, self.inner or 0)

    def look(self, total: int) -> None:
        """Hear that `total` replicates are drawn, and judge them if that is one of its looks."""
        self._reached = total
        if total < self.cap and (self.band is None or total not in LOOKS):
            return
        self.replicates = min(total, self.cap)
        values, is_once = self.values, self.band is None and not self.extendable
        found = self.quantity.estimate(values, MISS if is_once else MISS_PER_LOOK)
        self.estimate = Estimate(*map(float, np.clip(found, *self.quantity.range)))
        self.advice = self.quantity.doubt(values)
        if self.band is not None:
            # The range alone could put a doubted interval inside a band.
            decided = judge(self.estimate, *self.band, strict=self.strict)
            self.verdict = "inconclusive" if self.advice else decided
        self.done = self.verdict != "inconclusive" or total >= self.cap or self._is_hopeless()

    def extend(self, most: int) -> bool:
        """Ask for one more look, unless that would pass `most` replicates."""
        wanted = look_at_least(self.replicates + 1)
        if not self.replicates < wanted <= (min(most, OPEN_ENDED_CAP) if self.advice else most):
            return False
        self.cap, self.done = max(self.cap, wanted) if self.band else wanted, False
        return True

    def cut_short(self, total: int) -> None:
        """Look at what has been drawn, in place of the next look, which will not happen."""
        if total > max(1, self.replicates if self.estimate else 0):
            self.cap = min(self.cap, total)
            self.look(total)

    def expected(self) -> int:
        """Roughly the replicates that a value on target needs, for showing progress."""
        if self.band is None:
            return self.cap
        if self.strict or self.quantity.assumption:
            return self.quantity.replicates
        # On target, a value is twice as far from an end as the cap allows for, or four times.
        is_one_sided = self.quantity.within is not None and self.quantity.within.side != "both"
        return self.cap // (32 if is_one_sided or self.quantity.kind == "ky fan" else 8)

    def inner_wanted(self, total: int) -> int:
        """The draws to take given each F_n, on the way to `total` replicates."""
        quantity = self.quantity
        if not isinstance(quantity, InnerSampled):
            return 0
        if self.band is None:
            return 4 * _FEWEST_INNER
        if quantity.kind == "ky fan":
            # Every draw's interval must fit well inside the tolerance from the start.
            low, high = self.band
            tolerance = (high - low) / 2 if low else high
            growth = np.clip(total / 1632, 1, 4)
            wanted = (quantity.inner_spread(high) / (0.4 * tolerance)) ** 2 * growth
        else:
            # A quarter of the inner cap at first, which decides most cases, doubling at each look.
            growing = quantity.inner_cap(*self.band) * (total / LOOKS[0]) ** 2 / 4
            most = max(quantity.inner_cap(*ends) for ends in (self.band, self.mirrored) if ends)
            wanted = min(growing, most)
        return int(np.clip(wanted, _FEWEST_INNER, _MOST_INNER))

    def _is_hopeless(self) -> bool:
        """Where the variance is unknown, the draws stand in for the cap."""
        if not (self.quantity.assumption and self.band and self.estimate):
            return False
        low, high = self.mirrored or self.band
        radius = (self.estimate.high - self.estimate.low) / 2
        if self.advice or self.strict or not math.isfinite(high - low):
            return self.replicates >= OPEN_ENDED_CAP
        at_the_last_look = radius * math.sqrt(self.replicates / LOOKS[-1])
        if self.replicates >= OPEN_ENDED_CAP and at_the_last_look > (high - low) / 2:
            self.advice = (
                f"The band is too narrow to decide with {LOOKS[-1]:,} replicates; a resolution "
                f"of {_rounded_up(3.5 * at_the_last_look):g} would do."
            )
            return True
        return radius <= (high - low) / 7  # as a cap would, this serves the band's middle half

    def _resolution_that_would_do(self) -> str:
        assert self.band is not None
        low, high = self.band
        least, most = self.quantity.range
        centre = low if low <= least else high if high >= most else (low + high) / 2
        resolution = max(high - centre, centre - low)
        while resolution < most - least:
            resolution = _rounded_up(resolution * 1.01)
            try:
                self.quantity.cap(max(centre - resolution, least), min(centre + resolution, most))
            except TooNarrowError:
                continue
            return f"a resolution of {resolution:g} would do"
        return "no resolution would do"


def _rounded_up(value: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / unit) * unit:.2g}")
