"""The numbers that a strategy asks for: how to draw one, nudge it and simplify it.

Hypothesis's own numbers suit programs: they favour 5e-324 and constants found in the source. A
law's parameters should cover their range evenly, reach its ends, and have few digits.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

Number = int | float

_AT_EACH_END = 0.1  # the chance of each end of a range, where a hypothesis is tightest
_OPEN_END = 100  # how far a range goes on a side with no bound
_HUGE = 1e18  # a bound beyond this stands for none
_WIDE = 16  # a positive range whose ends have this ratio is spread evenly on a log scale


@dataclass(frozen=True)
class Range:
    """From `low` to `high`: the whole numbers if `whole`, and otherwise all."""

    low: Number
    high: Number
    whole: bool

    @classmethod
    def between(cls, low: Number | None, high: Number | None, *, whole: bool) -> "Range":
        if low is None or low < -_HUGE:
            low = (0 if high is None else min(high, 0)) - _OPEN_END
        if high is None or high > _HUGE:
            high = max(low, 0) + _OPEN_END
        return cls(low, high, whole)

    @property
    def _is_wide(self) -> bool:
        return 1 / _HUGE < self.low <= self.high / _WIDE

    def holds(self, value: Number) -> bool:
        return isinstance(value, int) == self.whole and self.low <= value <= self.high

    def at(self, place: float) -> Number:
        """A number of few digits, `place` of the way from the low end to the high one."""
        place = min(max(place, 0.0), 1.0)
        if self.low == self.high:
            return self._typed(self.low)
        if place in (0, 1):
            end = self.high if place else self.low
            if self.whole or _is_short(end):
                return self._typed(end)
        if self._is_wide:
            value = self.low * (self.high / self.low) ** place
            digits = 1 - math.floor(math.log10(value))
        else:
            value = self.low + place * (self.high - self.low)
            digits = -math.floor(math.log10((self.high - self.low) / 20))
        digits = min(digits, 0) if self.whole else digits
        step = 10.0**-digits
        near = (round(value + shift, digits) for shift in (0, step, -step))
        return self._typed(next((v for v in near if self.low <= v <= self.high), self.low))

    def place_of(self, value: Number) -> float:
        if self.low == self.high:
            return 0.0
        if self._is_wide:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def draw(self, rng: np.random.Generator) -> Number:
        if self.whole and self.high - self.low < 1 / _AT_EACH_END:
            return int(rng.integers(int(self.low), int(self.high) + 1))
        overhang = _AT_EACH_END / (1 - 2 * _AT_EACH_END)
        return self.at(rng.uniform(-overhang, 1 + overhang))

    @property
    def simplest(self) -> Number:
        """Nearest to 0, as in Hypothesis; on a log scale, nearest to 1."""
        origin = min(max(1 if self._is_wide else 0, self.low), self.high)
        return self.at(self.place_of(origin))

    def _typed(self, value: Number) -> Number:
        return int(value) if self.whole else float(value) + 0.0  # never -0.0


class Choice(NamedTuple):
    value: Number
    range: Range

    def nudged(self, rng: np.random.Generator) -> Number:
        """A value nearby. Few whole numbers usually pick from a list, which has no order."""
        if self.range.whole and self.range.high - self.range.low < 1 / _AT_EACH_END:
            return self.range.draw(rng)
        return self.range.at(self.range.place_of(self.value) + rng.normal(0, 0.3))

    def simpler(self) -> list[Number]:
        """Values that are simpler than this one, the simplest first."""
        span = self.range
        origin, place = span.place_of(span.simplest), span.place_of(self.value)
        nearer = [span.at(origin + share * (place - origin)) for share in (0.25, 0.5, 0.75)]
        rounder = [span._typed(float(f"{value:.0e}")) for value in (*nearer, self.value)]
        candidates = {span.simplest, *nearer, *rounder, span.at(0), span.at(1)}
        simpler = [
            v for v in candidates if span.holds(v) and self._cost(v) < self._cost(self.value)
        ]
        return sorted(simpler, key=self._cost)

    def _cost(self, value: Number) -> tuple[bool, int, float, Number]:
        """Fewer digits are simpler, and then a value nearer to the simplest."""
        span = self.range
        distance = abs(span.place_of(value) - span.place_of(span.simplest))
        digits = len(f"{abs(value):.15e}".partition("e")[0].replace(".", "").rstrip("0"))
        return value != span.simplest, digits, distance, value


def _is_short(value: Number) -> bool:
    """False for the number next to an open end, such as 0.9999999999999999 or 5e-324."""
    return value == 0 or (abs(value) > 1 / _HUGE and float(f"{value:.6g}") == value)
