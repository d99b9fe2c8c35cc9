"""One measurement in the making: its values so far, its interval, and when it has had enough."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from verify.arrays import Bools
from verify.engine.montecarlo.chances import Counted
from verify.engine.montecarlo.conditional import InnerSampled
from verify.engine.montecarlo.looks import (
    LONG_LOOKS,
    LOOKS,
    MISS,
    OPEN_ENDED_CAP,
    TooNarrowError,
    look_at_least,
)
from verify.engine.montecarlo.quantities import Estimate, Quantity

Decision = Literal["supported", "refuted", "inconclusive"]

_FEWEST_INNER, _MOST_INNER = 1000, 2**20
_BLOCKS_HELD = 256  # before a counted quantity keeps only its counts
_FIRST_KEPT = 8192  # values, by which two runs are compared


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
    excused: int = 0  # replicates that held a NaN, and lay outside the event `given`
    done: bool = False
    target: float | None = None  # of the band
    looks: tuple[int, ...] = LOOKS

    def __post_init__(self) -> None:
        self._reached = self.blocks_seen = 0
        self._held: list[tuple[Any, Bools | None]] = []  # values, and where `given` held
        self._folded: Any = 0  # the counts of the blocks that are no longer held
        self._folded_replicates = 0
        self._first: list[Any] = []  # the first of their values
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
                self.cap = max(self.cap, LOOKS[-1])
        if self.band is not None and self.cap > LOOKS[-1]:
            self.looks = LONG_LOOKS
        self._wanted = self.cap  # of the replicates in which `given` holds

    @property
    def values(self) -> Any:
        """What each replicate gave, in the order drawn; of a long count, only the first."""
        if not self._first:
            return self._held_values()
        return np.concatenate([*self._first, self._held_values()])[:_FIRST_KEPT]

    @property
    def used(self) -> int:
        """The replicates in which `given` held."""
        return int(np.sum(self._folded)) + len(self._held_values())

    @property
    def next_total(self) -> int:
        if self._reached >= self.looks[-1]:
            return self.cap
        return min(look_at_least(self._reached + 1, self.looks), self.cap)

    def add(self, values: Any, selected: Bools | None, inner: int | None) -> None:
        if len(self._held) >= _BLOCKS_HELD and isinstance(self.quantity, Counted):
            self._fold(self.quantity)
        self._held.append((values, selected))
        self.blocks_seen += 1
        if inner and isinstance(self.quantity, InnerSampled):
            self.inner = max(inner, self.inner or 0)

    def interval(self, miss: float) -> Estimate:
        """At the last look. `miss` covers every look that there could be."""
        quantity, values = self.quantity, self._held_values()
        looks = 1 if self.band is None and not self.extendable else len(self.looks)
        if quantity.given and self.used < 2:
            return Estimate(math.nan, *quantity.range)
        if isinstance(quantity, Counted):
            found = quantity.from_counts(self._folded + quantity.count(values), miss, looks)
        else:
            found = quantity.estimate(values, miss / looks)
        return Estimate(*map(float, np.clip(found, *quantity.range)))

    def look(self, total: int) -> None:
        """Hear that `total` replicates are drawn, and judge them if that is one of its looks."""
        self._reached = total
        if total < self.cap and (self.band is None or total not in self.looks):
            return
        self.replicates = min(total, self.cap)
        self.estimate = self.interval(MISS)
        self.advice = self.quantity.doubt(self.values)
        if self.quantity.given:
            self._allow_for_the_event()
        if self.band is not None:
            # The range alone could put a doubted interval inside a band.
            decided = judge(self.estimate, *self.band, strict=self.strict)
            self.verdict = "inconclusive" if self.advice else decided
        self.done = self.verdict != "inconclusive" or total >= self.cap or self._is_hopeless()

    def extend(self, most: int) -> bool:
        """Ask for one more look, unless that would pass `most` replicates."""
        wanted = look_at_least(self.replicates + 1, self.looks)
        if not self.replicates < wanted <= (min(most, OPEN_ENDED_CAP) if self.advice else most):
            return False
        self.cap, self.done = max(self.cap, wanted) if self.band else wanted, False
        return True

    def cut_short(self, total: int) -> None:
        """Look at what has been drawn, in place of the next look, which will not happen."""
        if total > max(1, self.replicates if self.estimate else 0):
            self.cap, self._wanted = min(self.cap, total), 0
            self.look(total)

    def expected(self) -> int:
        """Roughly the replicates that a value on target needs, for showing progress."""
        if self.band is None:
            return self.cap
        # A quantile's cap allows for the thinnest law, and says little about the usual need.
        if self.strict or self.quantity.assumption or self.quantity.kind == "quantile":
            return self.quantity.replicates
        # On target, a value is twice as far from an end as the cap allows for, or four times.
        is_one_sided = self.quantity.within is not None and self.quantity.within.side != "both"
        share = 32 if is_one_sided or self.quantity.kind == "ky fan" else 8
        return self.cap // (share * (4 if getattr(self.quantity, "paired_with", None) else 1))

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

    def _held_values(self) -> Any:
        left = max(self.replicates - self._folded_replicates, 0)
        if self.quantity.given:
            left = np.concatenate([selected for _, selected in self._held])[:left].sum()
        return np.concatenate([values for values, _ in self._held])[:left]

    def _fold(self, quantity: Counted) -> None:
        """Every block but the one to come lies before the next look."""
        values = np.concatenate([values for values, _ in self._held])
        self._first = [np.concatenate([*self._first, values])[:_FIRST_KEPT].copy()]
        self._folded = self._folded + quantity.count(values)
        self._folded_replicates += sum(len(v if s is None else s) for v, s in self._held)
        self._held = []

    def _allow_for_the_event(self) -> None:
        """The cap is meant for the replicates that count."""
        if (used := self.used) < 2:
            self.advice = (
                f"The event in given= held in {used} of {self.replicates:,} replicates. Draw from "
                "the conditional law directly, or choose a likelier event."
            )
        most = OPEN_ENDED_CAP if used < 2 else self.looks[-1]
        if self.band is not None and used < self._wanted and self.cap <= self.replicates < most:
            self.cap = look_at_least(self.replicates + 1, self.looks)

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
            advice = self._suggestion(_rounded_up(3.5 * at_the_last_look))
            self.advice = (
                f"The band is too narrow to decide with {LOOKS[-1]:,} replicates; {advice}."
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
            return self._suggestion(resolution)
        return "no resolution would do"

    def _suggestion(self, resolution: float) -> str:
        if self.target is not None and 0 < self.quantity.room(self.target) <= resolution:
            return (
                "any resolution that would do is larger than the target, and would say nothing of "
                "it. Measure something that varies less, or choose a law with a larger target"
            )
        return f"a resolution of {resolution:g} would do"


def _rounded_up(value: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / unit) * unit:.2g}")
