"""Sampling at one n until every band is decided."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from verify.engine.montecarlo.conditional import InnerSampled
from verify.engine.montecarlo.looks import LOOKS, MISS, MISS_PER_LOOK
from verify.engine.montecarlo.quantities import Estimate, Quantity
from verify.engine.montecarlo.screening import screen
from verify.engine.montecarlo.streams import Streams

Trial = Callable[..., Any]  # (rng, n, size), and also `inner` for quantities that sample given F_n
Verdict = Literal["supported", "refuted", "inconclusive"]

_BLOCK_NUMBERS = 2**16  # a block's arrays of this many numbers stay in the processor's cache
_INNER_BLOCK = 8
_FEWEST_INNER, _MOST_INNER = 1000, 2**20


class BrokenReplicateError(Exception):
    """A replicate gave NaN. None is ever dropped, so the check has no verdict but `error`."""


class OutOfTimeError(Exception):
    """The time budget is spent. What is undecided by now stays inconclusive."""


def judge(estimate: Estimate, low: float, high: float) -> Verdict:
    if low <= estimate.low and estimate.high <= high:
        return "supported"
    if estimate.high < low or high < estimate.low:
        return "refuted"
    return "inconclusive"


@dataclass
class Tally:
    """One measurement in the making: a quantity, and the band to decide or a count to draw.

    `mirrored` is a one-sided band made symmetric about its target. The cap must serve its middle
    half too, because the target can lie outside the middle half of the band itself.
    """

    quantity: Quantity
    band: tuple[float, float] | None
    replicates: int = 0  # to draw, when there is no band; afterwards, the number used
    mirrored: tuple[float, float] | None = None
    estimate: Estimate | None = None
    verdict: Verdict | None = None
    inner: int | None = None
    degenerate: int = 0
    done: bool = False
    blocks: list[Any] = field(default_factory=list, repr=False)

    def __post_init__(self) -> None:
        self.cap = self.replicates
        if self.band is not None:
            try:
                self.cap = self.quantity.cap(*self.band)
            except ValueError as error:
                raise ValueError(f"{self.quantity.name!r}: {error}") from None
        if self.mirrored:
            try:
                self.cap = max(self.cap, self.quantity.cap(*self.mirrored))
            except ValueError:  # too fine for a value on the bound, but others can be decided
                self.cap = LOOKS[-1]

    @property
    def values(self) -> Any:
        """What each replicate gave, in the order drawn."""
        return np.concatenate(self.blocks)[: self.replicates]

    def look(self, total: int) -> None:
        if self.band is None and total < self.cap:
            return
        self.replicates = min(total, self.cap)
        miss = MISS if self.band is None else MISS_PER_LOOK
        found = self.quantity.estimate(self.values, miss)
        self.estimate = Estimate(*map(float, np.clip(found, *self.quantity.range)))
        if self.band is not None:
            self.verdict = judge(self.estimate, *self.band)
        self.done = self.verdict != "inconclusive" or total >= self.cap

    def cut_short(self, total: int) -> None:
        """Look at what has been drawn, in place of the next look, which will not happen."""
        if total > max(1, self.replicates if self.estimate else 0):
            self.cap = min(self.cap, total)
            self.look(total)

    def expected(self) -> int:
        """Roughly the replicates that a value on target needs, for showing progress."""
        if self.band is None:
            return self.cap
        # On target, a value is twice as far from an end as the cap allows for, or four times.
        is_one_sided = self.quantity.within is not None and self.quantity.within.side != "both"
        return self.cap // (32 if is_one_sided else 8)

    def inner_wanted(self, total: int) -> int:
        """A quarter of the inner cap at first, which decides most cases, doubling at each look."""
        if not isinstance(self.quantity, InnerSampled):
            return 0
        if self.band is None:
            return 4 * _FEWEST_INNER
        inner_cap = self.quantity.inner_cap
        growing = inner_cap(*self.band) * (total / LOOKS[0]) ** 2 / 4
        wanted = min(growing, max(inner_cap(*ends) for ends in (self.band, self.mirrored) if ends))
        return int(np.clip(wanted, _FEWEST_INNER, _MOST_INNER))


def sample(
    trial: Trial,
    tallies: Sequence[Tally],
    n: int,
    streams: Streams,
    *,
    block: int | None = None,
    watch: Callable[[Any], None] | None = None,
    pace: Callable[[int, int], None] | None = None,
) -> None:
    """Fill in `tallies`, which share their replicates. `watch` sees what the first block drew.

    Before each block, `pace` hears how many replicates are drawn and about how many are needed.
    If it or the trial raises OutOfTimeError, the tallies keep what they have.
    """
    two_level = any(isinstance(tally.quantity, InnerSampled) for tally in tallies)
    size = block or (_INNER_BLOCK if two_level else min(max(_BLOCK_NUMBERS // n, 1), 512))
    degenerate: list[Any] = []

    for total in sorted({*LOOKS, *(tally.cap for tally in tallies)}):
        waiting = [tally for tally in tallies if not tally.done]
        if not waiting:
            return
        inner = max(2, *(tally.inner_wanted(total) for tally in waiting)) if two_level else None
        start = len(degenerate) * size
        broken: list[Any] = []
        while len(degenerate) * size < total:
            number = len(degenerate)
            try:
                if pace:
                    pace(number * size, max(total, *(tally.expected() for tally in waiting)))
                drawn = trial(streams.block(n, number), n, size, *([inner] if inner else []))
                has_nan, is_degenerate = screen(drawn, size)
                for tally in waiting:
                    has_nan |= _keep(tally, drawn, size, inner)
            except OutOfTimeError as error:
                if np.any(broken):
                    break
                for tally in waiting:
                    tally.cut_short(number * size)
                raise OutOfTimeError(
                    f"{error} after {number * size} replicates at n = {n}"
                ) from None
            except Exception as error:
                error.add_note(f"at n = {n}, in block {number} of {size} replicates")
                raise
            broken.append(has_nan)
            degenerate.append(is_degenerate)
            if watch and number == 0 and not has_nan.any():
                watch(drawn)
        if np.any(broken):
            places = np.flatnonzero(broken)
            raise BrokenReplicateError(
                f"{len(places)} of {len(degenerate) * size} replicates gave NaN at n = {n}; "
                f"the first is replicate {start + places[0]}"
            )
        for tally in waiting:
            if tally.band is None or total in LOOKS:
                tally.look(total)
            if tally.done:
                tally.degenerate = int(np.concatenate(degenerate)[: tally.replicates].sum())


def _keep(tally: Tally, drawn: Any, size: int, inner: int | None) -> Any:
    """Add a block to a tally, and say which of its replicates are NaN."""
    if isinstance(tally.quantity, InnerSampled) and inner:
        values = tally.quantity.inner_values(drawn, size, inner)
        tally.inner = max(inner, tally.inner or 0)
    else:
        values = tally.quantity.values(drawn, size)
    tally.blocks.append(values.copy())  # a view would keep the block's whole arrays alive
    return np.isnan(values).reshape(size, -1).any(axis=1)
