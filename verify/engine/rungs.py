"""One quantity at one n: what is to be decided there, and what its replicates show."""

from collections.abc import Sequence
from dataclasses import replace

from verify.engine.bands import Band
from verify.engine.estimate import Side, gap
from verify.engine.evidence.record import Role, Verdict
from verify.engine.execution.timekeeper import OutOfTimeError
from verify.engine.quantities import ky_fan
from verify.engine.quantities.quantity import Quantity
from verify.engine.quantities.running_estimate import RunningEstimate
from verify.engine.quota import Quota
from verify.engine.reading import Reading, compared
from verify.engine.sampling.looks import LOOKS, MISS, TREND_MISS
from verify.engine.sampling.sampler import Sampler
from verify.engine.verdicts import Decision, expects_failure, judge_value

_GLIMPSE = 2048  # the most replicates for a control below its top n, where nothing is decided
ALONG_N = ("limit", "slope")  # bases that are judged once, from the whole ladder


class Rung:
    """`expected` is None where nothing is decided. A `known_value` is a control's wrong value."""

    def __init__(
        self,
        n: int,
        quota: Quota,
        band: Band | None = None,
        expected: Verdict | None = None,
        *,
        known_value: bool = False,
    ) -> None:
        self.n, self.quota, self.band = n, quota, band
        self.expected, self.known_value = expected, known_value
        self.quantity = quota.quantity
        self.running = RunningEstimate(quota.quantity, len(quota.looks) or 1)
        self.reading: Reading | None = None  # at the last look
        self.drawn = 0  # replicates, which may be more than at the last look
        self.is_extended = False  # it was given more than its own band asked for
        self.degenerate = 0
        self.excused = 0  # replicates that held a NaN, and lay outside the event `given`
        self.remark = ""  # a sign that the trial, or the quantity's function, may be at fault
        self._wanted = quota.cap  # of the replicates in which `given` holds

    @property
    def basis(self) -> str | None:
        return self.band.basis if self.band else None

    @property
    def replicates(self) -> int:
        return self.running.replicates

    @property
    def value_decision(self) -> Decision | None:
        """On the value at this n alone, if its band is being decided."""
        if self.reading and self.band and self.quota.ends:
            return judge_value(self.reading, self.band)
        return None

    def passed_on(self, n: int) -> "Rung":
        """Hand the decision to a new rung at a larger n."""
        assert self.band
        assert self.expected
        higher = _deciding(self.quantity, self.band, n, self.expected, self.known_value)
        self.expected = None
        return higher

    def look(self, total: int, sampler: Sampler) -> None:
        """Read the first `total` replicates."""
        running = self.running
        running.replicates = total
        self.degenerate, self.excused = sampler.marked_before(total)
        self.remark = sampler.inspection.remark_on(self.quantity)
        values = running.values
        doubt = self.quantity.doubt(values)
        moments = self.quantity.moments(values) if len(values) > 1 else ()
        if self.quantity.given and (used := running.used) < 2:
            doubt = (
                f"The event in given= held in {used} of {total:,} replicates. Draw from the "
                "conditional law directly, or choose a likelier event."
            )
        if self.quantity.given and not self.is_extended:
            self.quota = self.quota.allowing_for_the_event(self._wanted, running.used, total)
        self.reading = reading = Reading(
            self.n, running.interval(MISS), doubt, moments, law=id(sampler.trial)
        )
        if (decision := self.value_decision) and decision.reason == "across":
            self.reading = replace(reading, doubt=self.quota.too_narrow(reading, total))


def rungs_at(quantity: Quantity, n: int, role: Role, is_top: bool) -> list[Rung]:
    quantity = quantity.for_n(n)
    within, outside = quantity.within, quantity.outside
    if not (within or outside):
        return [Rung(n, Quota(quantity, quantity.replicates))]
    glimpse = min(quantity.replicates, _GLIMPSE)
    is_broken = expects_failure(role) or outside is not None
    along_n = next((band for band in (outside, within) if band and band.basis in ALONG_N), None)
    if along_n and not is_top:
        count = glimpse if is_broken else quantity.replicates
        # It can be extended as far as a rung that decides.
        looks = _deciding(quantity, along_n, n, "supported").quota.looks
        return [Rung(n, Quota.to_watch(quantity.under(along_n), count, looks), along_n)]
    if within and not is_broken:
        return [_deciding(quantity, within, n, "supported")]
    if not is_top:
        return [Rung(n, Quota(quantity, glimpse), outside)]
    rungs = [_deciding(quantity, outside, n, "refuted")] if outside else []
    if within:
        rungs.append(_deciding(quantity, within, n, "supported", known_value=outside is not None))
    return rungs


def _deciding(
    quantity: Quantity, band: Band, n: int, expected: Verdict, known_value: bool = False
) -> Rung:
    quantity = quantity.under(band).for_n(n)
    if band.basis == "slope":
        quota = Quota.to_watch(quantity, quantity.replicates, LOOKS)
    else:
        quota = Quota.to_decide(quantity, band, n)
    return Rung(n, quota, band, expected, known_value=known_value)


def advance(rungs: Sequence[Rung], sampler: Sampler, total: int | None = None) -> None:
    """Draw for rungs that have seen the same blocks, up to `total` or the next look of any.

    If the time runs out, the rungs keep what they have.
    """
    __tracebackhide__ = True
    total = total or min(rung.quota.next_total(rung.drawn) for rung in rungs)
    inner = max(2, *(r.quota.inner_draws(total) for r in rungs)) if sampler.two_level else None
    usual = max(max(rung.quota.usual_need(), rung.quota.least) for rung in rungs)
    first = rungs[0].running
    try:
        for block in sampler.blocks([r.quantity for r in rungs], first.blocks, total, inner, usual):
            for rung, values, selected in zip(rungs, block.values, block.selected, strict=True):
                rung.running.add(values, selected, inner)
    except OutOfTimeError:
        drawn = first.blocks * sampler.per_block
        for rung in rungs:
            if drawn > max(1, rung.replicates):
                rung.look(drawn, sampler)  # in place of the next look, which will not happen
        raise
    for rung in rungs:
        rung.drawn = total
        if rung.quota.is_look(total):
            rung.look(total, sampler)


def readings_of(rungs: Sequence[Rung]) -> list[Reading]:
    """For the verdict on the last of one quantity's rungs, which have all been looked at."""
    top, readings = rungs[-1], [rung.reading for rung in rungs if rung.reading]
    if not (top.band and top.expected and top.basis in ALONG_N):
        return readings
    is_a_limit = top.basis == "limit"
    target = top.band.target(top.n) if is_a_limit else 0
    side: Side = top.band.side if is_a_limit else "both"
    earlier, last = readings.index(compared(readings)), len(rungs) - 1
    places = sorted({earlier, max(last - 2, 0), last - 1, last})
    running = [rungs[at].running for at in places]
    read = [
        replace(readings[at], trend_gap=gap(each.interval(TREND_MISS), target, side))
        for at, each in zip(places, running, strict=True)
    ]
    if is_a_limit and top.quantity.kind == "ky fan" and target == 0:
        values, first = [each.values for each in running], places.index(earlier)
        read = ky_fan.with_summaries(read, values, top.band)
        if top.value_decision and top.value_decision.reason == "outside":
            pair = [values[first], values[-1]]
            read[first], read[-1] = ky_fan.with_parts(read[first], read[-1], pair, top.band)
    for at, reading in zip(places, read, strict=True):
        readings[at] = reading
    return readings
