"""Quantities that need only counts, and so can take any number of replicates."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np

from verify.arrays import PVALUE_ROUNDING, Floats, Ints
from verify.engine.bands import Band, Kind, at_most, with_parameters
from verify.engine.estimate import Estimate
from verify.engine.quantities import intervals
from verify.engine.quantities.quantity import Quantity, itself
from verify.engine.sampling.looks import LONG_LOOKS, LOOKS, TooNarrowError, cap_for_rate
from verify.engine.sampling.screening import Undefined, undefined_within

_WIDEST_EXCESS = 0.5
_STEPS_IN_THE_EXCESS = 10  # so that the grid of levels takes a tenth of what is allowed


@dataclass(frozen=True, kw_only=True)
class Counted(Quantity):
    """Each replicate falls in one of `categories` numbered ones."""

    @property
    def categories(self) -> int:
        return 2

    def count(self, values: Any) -> Ints:
        return np.bincount(values, minlength=self.categories)

    def estimate(self, values: Any, miss: float) -> Estimate:
        return self.from_counts(self.count(values), miss, 1)

    def from_counts(self, counts: Ints, miss: float, looks: int) -> Estimate:
        """`miss` covers this many looks."""
        raise NotImplementedError

    def cap(self, low: float, high: float) -> int:
        try:
            return cap_for_rate(low, high)
        except TooNarrowError:
            return max(cap_for_rate(low, high, LONG_LOOKS), LONG_LOOKS[len(LOOKS)])


@dataclass(frozen=True)
class Retried:
    """A chance that has no formula. Each replicate draws the event `times` more, independently.

    `hits` maps what the trial returned to the number of those in which it happened.
    """

    hits: Callable[[Any], Any]
    times: int


@dataclass(frozen=True, kw_only=True)
class Probability(Counted):
    """The chance of an event.

    Parameters
    ----------
    kind : {"probability", "size", "coverage", "power", "disagreement"}
        It sets the tolerance of a limit. A disagreement is two tests' deciding differently.
    paired_with : (event, chance), optional
        A second event of the same replicate whose chance is known, such as the rejection of a test
        that knows the true law. The more often the two agree, the fewer replicates are needed.
        The chance is a number, a function of n and the parameters, or the measurements that an
        earlier `evidence.check` returned for it, whose error is then counted. A chance that the
        draws belie is an error.
    """

    paired_with: tuple[Callable[[Any], Any], Any] | None = None
    _known: Estimate | None = field(default=None, repr=False)  # that chance at the n in hand

    def __post_init__(self) -> None:
        super().__post_init__()
        pair = self.paired_with
        is_a_pair = isinstance(pair, tuple | list) and len(pair) == 2 and callable(pair[0])
        if pair is not None and not is_a_pair:
            raise TypeError(
                f"{self.name!r}: paired_with is (event, chance), a function of what the trial "
                f"returned and that event's chance; got {pair!r}"
            )

    @property
    def method(self) -> str:  # type: ignore[override]
        return "a bet on paired differences" if self.paired_with else "Clopper-Pearson"

    @property
    def categories(self) -> int:
        if self._retried:
            return 4 * (self._retried.times + 1)
        return 4 if self.paired_with else 2

    @property
    def _retried(self) -> Retried | None:
        chance = self.paired_with and self.paired_with[1]
        return chance if isinstance(chance, Retried) else None

    def settled(self, parameters: Mapping[str, Any], must_fail: bool) -> Self:
        settled = super().settled(parameters, must_fail)
        if not self.paired_with:
            return settled
        event, chance = self.paired_with
        return replace(settled, paired_with=(event, with_parameters(chance, parameters)))

    def for_n(self, n: int) -> Self:
        if not self.paired_with or self._retried:
            return self
        chance = stated = self.paired_with[1]
        if isinstance(stated, list | tuple) or hasattr(stated, "interval"):
            listed = stated if isinstance(stated, list | tuple) else [stated]
            found = [m for m in listed if getattr(m, "n", None) == n and m.interval]
            if len(found) != 1:
                raise ValueError(
                    f"{self.name!r}: paired_with needs one measurement of the chance at n = {n}, "
                    f"and was given {len(found)}"
                )
            return replace(self, _known=Estimate(found[0].estimate, *found[0].interval))
        if not (isinstance(chance := stated(n) if callable(stated) else chance, Real)):
            raise TypeError(f"{self.name!r}: the paired chance must be a number, got {chance!r}")
        if not 0 <= float(chance) <= 1:
            raise ValueError(f"{self.name!r}: the paired chance must lie in [0, 1], got {chance}")
        return replace(self, _known=Estimate(*[float(chance)] * 3))

    def values(self, drawn: Any, size: int) -> Any:
        events = self._events(super().values(drawn, size))
        if not self.paired_with:
            return events
        others = self._events(self._read(drawn, (size,), self.paired_with[0]))
        hits = self._read(drawn, (size,), self._retried.hits) if self._retried else 0
        return (events + 2 * others + 4 * hits).astype(np.uint16)

    def undefined(self, drawn: Any, size: int) -> Undefined:
        if self.of is itself or self.given:
            return super().undefined(drawn, size)
        return undefined_within(self.of, drawn, size)

    def outcomes(self, values: Any) -> Any:
        return (values % 2).astype(bool)

    def from_counts(self, counts: Ints, miss: float, looks: int) -> Estimate:
        total, count = int(counts.sum()), int(counts[1::2].sum())
        if not self.paired_with:
            return Estimate(count / total, *intervals.clopper_pearson(count, total, miss / looks))
        # Half of the error goes to the plain interval, which is the better one if they disagree.
        plain = intervals.clopper_pearson(count, total, miss / looks / 2)
        paired = self._by_pairs(counts.reshape(-1, 4), miss, looks)
        return paired.narrowed_by(*plain)

    def _by_pairs(self, counts: Ints, miss: float, looks: int) -> Estimate:
        """`counts` has a row for each number of hits."""
        total, (_, alone, other_alone, both) = int(counts.sum()), counts.sum(axis=0)
        difference = (alone - other_alone) / total
        if retried := self._retried:
            hits, times = int(counts.sum(axis=1) @ np.arange(len(counts))), retried.times
            ends = intervals.paired_chance(alone, other_alone, total, hits, times, miss / 2)
            return Estimate(hits / times / total + difference, *ends)
        assert self._known
        known = self._known
        least, most = intervals.clopper_pearson(other_alone + both, total, miss / looks)
        if most < known.low or known.high < least:
            raise ValueError(
                f"{self.name!r}: the paired event is said to have chance {known.value:.4g}, but it "
                f"happened in {other_alone + both:,} of {total:,} replicates, which puts its "
                f"chance in [{least:.4g}, {most:.4g}]"
            )
        lower, upper = intervals.paired_difference(alone, other_alone, total, miss / 2)
        return Estimate(known.value + difference, known.low + lower, known.high + upper)


@dataclass(frozen=True, kw_only=True)
class ValidPValue(Counted):
    """That P(p ≤ α) ≤ (1 + within)·α at every level α from `down_to` up, at each n.

    It measures the largest P(p ≤ α)/α, and needs no band. In a control or an erratum, the bound
    must be refuted. Neighbouring levels of its grid differ by a tenth of the excess that is
    allowed, and the interval covers the levels between them.

    Parameters
    ----------
    down_to
        The smallest level to check.
    within : float
        The share by which a level may be exceeded, at most 0.5.
    """

    down_to: float = 1e-3
    within: Any = 0.2  # the share, which becomes its band
    kind: Kind = "level ratio"
    _excess: float = field(default=0.0, repr=False)

    method = "Clopper-Pearson on a grid of levels"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self._excess:
            return
        if not (isinstance(self.down_to, Real) and 0 < self.down_to < 1):
            raise ValueError(f"down_to must lie strictly between 0 and 1, got {self.down_to!r}")
        if not (isinstance(self.within, Real) and 0 < float(self.within) <= _WIDEST_EXCESS):
            raise ValueError(
                f"within is the share by which a level may be exceeded, above 0 and at most "
                f"{_WIDEST_EXCESS}; got {self.within!r}"
            )
        excess, levels = float(self.within), f"at every level from {self.down_to:g} up"
        because = rf"A valid p-value has $P(p \le \alpha) / \alpha \le 1$ {levels}."
        object.__setattr__(self, "_excess", excess)
        object.__setattr__(self, "within", at_most(1, resolution=excess, because=because))
        object.__setattr__(self, "replicates", max(self.replicates, round(20 / self.down_to)))

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, max(1 / self.down_to, 2.0)

    @property
    def has_default_band(self) -> bool:
        return True

    @cached_property
    def _levels(self) -> Floats:
        steps = -math.log(self.down_to) / math.log1p(self._excess / _STEPS_IN_THE_EXCESS)
        return np.geomspace(self.down_to, 1, math.ceil(steps) + 1)

    @property
    def categories(self) -> int:
        return len(self._levels) + 1  # the last is for NaN

    def settled(self, parameters: Mapping[str, Any], must_fail: bool) -> Self:
        is_the_claim = must_fail and not (self.hypothesis or self.outside)
        band: Band | None = self.within
        settled = super().settled(parameters, must_fail)
        return replace(settled, within=None, outside=band) if is_the_claim else settled

    def values(self, drawn: Any, size: int) -> Any:
        pvalues = super().values(drawn, size)
        wrong = pvalues[(pvalues < -PVALUE_ROUNDING) | (pvalues > 1 + PVALUE_ROUNDING)]
        if len(wrong := pvalues if pvalues.dtype == bool else wrong):
            raise ValueError(
                f"{self.name!r} must give p-values, which are numbers from 0 to 1; got {wrong[0]}"
            )
        return np.searchsorted(self._levels, pvalues.clip(0, 1)).astype(np.uint32)

    def broken(self, values: Any) -> Any:
        return values == len(self._levels)

    def outcomes(self, values: Any) -> None:
        return None

    def from_counts(self, counts: Ints, miss: float, looks: int) -> Estimate:
        """Between two levels the chance is at most that at the upper. The lower end may rest on
        any level, so it pays for them all; the upper need only hold where the ratio is largest."""
        levels, below, total = self._levels, np.cumsum(counts[:-1]), int(counts.sum())
        low = intervals.clopper_pearson(below, total, miss / looks / len(levels))[0]
        high = intervals.clopper_pearson(below[1:], total, miss / looks)[1]
        ratios = below / total / levels, low / levels, high / levels[:-1]
        value, least, most = (max(float(each.max()), 1.0) for each in ratios)
        return Estimate(value, least, most)

    def cap(self, low: float, high: float) -> int:
        room = self.down_to * (high - 1 - self._excess / _STEPS_IN_THE_EXCESS)
        return super().cap(self.down_to - room, min(self.down_to + room, 1))
