"""A ladder taken a look at a time, and how much more it is likely to cost."""

import math
from collections.abc import Iterator
from dataclasses import replace

from verify.engine import LOOKS, Ladder, format_ends, format_number, gap
from verify.engine.evidence.record import Measurement, estimate_of

_STANDARD_ERRORS = 5.5  # in half an interval
_TO_FILL_IN = 1500  # roughly the replicates of the rungs that decide nothing


class SteppedLadder:
    """A limit is climbed twice. The first time its lower rungs get one look, so that the verdict
    comes soon. If that is `supported`, the second time fills them in, for the report and for
    comparison with other runs. The trial keeps its blocks, so none is drawn again.

    `borrowed` names the ladder's stream if that is another check's.
    """

    def __init__(self, ladder: Ladder, borrowed: str) -> None:
        self._ladder, self._top, self._borrowed = ladder, ladder.plan.ns[-1], borrowed
        self._bands = [band for q in ladder.plan.quantities if (band := q.within or q.outside)]
        self._is_a_limit = any(band.basis == "limit" for band in self._bands)
        self.is_of_a_size = any(quantity.kind == "size" for quantity in ladder.plan.quantities)
        self._steps = self._all_steps()
        self.measurements: list[Measurement] = []
        self.is_done = False

    def step(self) -> None:
        try:
            self.is_done = next(self._steps, None) is None
        except BaseException:
            self._steps = self._all_steps()  # a generator that was interrupted would pass for done
            raise
        finally:
            self.measurements = list(map(self._with_its_stream, self._shown.measurements()))

    @property
    def is_decided(self) -> bool:
        return not (self.first_look_at or any(map(_is_open, self.measurements)))

    @property
    def first_look_at(self) -> int | None:
        """The smallest n at which it is judged and has had no look."""
        judged = self._ladder.plan.ns[-1:] if self._is_a_limit else self._ladder.plan.ns
        seen = {m.n for m in self.measurements}
        return next((n for n in judged if self._bands and n not in seen), None)

    @property
    def likely_cost(self) -> float:
        """In replicates. It only orders the work, which changes no measurement."""
        return max(
            map(_replicates_wanted, filter(_is_open, self.measurements)), default=_TO_FILL_IN
        )

    def far_from_the_limit(self) -> list[str]:
        """A sentence on the first lower rung that is surely outside, which is no verdict."""
        return [
            f"{m.name} is {format_number(m.estimate)} at n = {m.n} (interval "
            f"{format_ends(m.interval)}), far from its limit of {format_number(m.target)}. The "
            f"verdict is taken at n = {self._top}."
            for m in self.measurements
            if m.n != self._top and _is_outside(m)
        ][:1]

    def _with_its_stream(self, m: Measurement) -> Measurement:
        outcomes = m.outcomes and m.outcomes.model_copy(update={"stream": self._borrowed})
        return m.model_copy(update={"outcomes": outcomes})

    def _all_steps(self) -> Iterator[int]:
        whole = self._shown = replace(self._ladder)
        if self._is_a_limit:
            glanced = [replace(q, replicates=LOOKS[0]) for q in whole.plan.quantities]
            self._shown = replace(
                whole, plan=replace(whole.plan, quantities=glanced).with_the_middle_last()
            )
            yield from self._shown.steps()
            if {m.verdict for m in self._shown.measurements() if m.expected} != {"supported"}:
                return
        yield from whole.steps()
        self._shown = whole


def _is_open(measurement: Measurement) -> bool:
    return measurement.verdict == "inconclusive"


def _is_outside(m: Measurement) -> bool:
    if m.tolerance is None or m.target is None:
        return False
    return gap(estimate_of(m), m.target, m.side).low > m.tolerance


def _replicates_wanted(m: Measurement) -> float:
    """Until the interval clears the band's nearer end. For an estimate on that end, it is always
    thirty times what has been spent, so such a rung gives way to all other work."""
    assert m.interval
    assert m.band
    assert m.estimate is not None
    low, high = (m.estimate if end is None else end for end in m.interval)
    radius = (high - low) / 2
    # An end that the quantity cannot pass, such as 0 for a probability, decides nothing.
    room = min((abs(end - m.estimate) for end in m.band if end not in (None, 0, 1)), default=radius)
    growth = (radius / max(room, radius / _STANDARD_ERRORS)) ** 2 if radius else 0
    return m.replicates * (max(growth, math.sqrt(2)) - 1)
