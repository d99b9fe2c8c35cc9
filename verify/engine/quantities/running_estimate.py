"""The values that one quantity has taken so far at one n, and their interval."""

import math
from typing import Any

import numpy as np

from verify.arrays import Bools
from verify.engine.estimate import Estimate
from verify.engine.quantities.chances import Counted
from verify.engine.quantities.conditional import InnerSampled
from verify.engine.quantities.quantity import Quantity

_BLOCKS_HELD = 256  # before a counted quantity keeps only its counts
_FIRST_KEPT = 8192  # values, by which two runs are compared


class RunningEstimate:
    """Blocks are added as they come. Only the first `replicates` of their values are read.

    `looks` is the number of times that the values might ever be read.
    """

    def __init__(self, quantity: Quantity, looks: int) -> None:
        self.quantity, self._looks = quantity, looks
        self.replicates = self.blocks = 0
        self.inner: int | None = None  # the most draws taken given one F_n
        self._held: list[tuple[Any, Bools | None]] = []  # values, and where `given` held
        self._folded: Any = 0  # the counts of the blocks that are no longer held
        self._folded_replicates = 0
        self._first: list[Any] = []  # the first of their values
        self._intervals: dict[tuple[int, float], Estimate] = {}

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

    def add(self, values: Any, selected: Bools | None, inner: int | None) -> None:
        if len(self._held) >= _BLOCKS_HELD and isinstance(self.quantity, Counted):
            self._fold(self.quantity)
        self._held.append((values, selected))
        self.blocks += 1
        if inner and isinstance(self.quantity, InnerSampled):
            self.inner = max(inner, self.inner or 0)

    def interval(self, miss: float) -> Estimate:
        """`miss` covers every look that there could be."""
        if (key := (self.replicates, miss)) not in self._intervals:
            self._intervals[key] = self._interval(miss)
        return self._intervals[key]

    def _interval(self, miss: float) -> Estimate:
        quantity, values = self.quantity, self._held_values()
        if quantity.given and self.used < 2:
            return Estimate(math.nan, *quantity.range)
        if isinstance(quantity, Counted):
            found = quantity.from_counts(self._folded + quantity.count(values), miss, self._looks)
        else:
            found = quantity.estimate(values, miss / self._looks)
        return Estimate(*map(float, np.clip(found, *quantity.range)))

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
