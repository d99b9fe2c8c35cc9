"""One trial measured along n. This needs no pytest, and can pause after any look."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import compress
from operator import not_
from typing import Any

from verify.engine.checking.advice import advice_on, blunt_resolution
from verify.engine.checking.points import in_words
from verify.engine.checking.roles import expects_failure
from verify.engine.checking.rungs import Rung, rungs_at, slope_measurement
from verify.engine.evidence.record import Measurement, Role
from verify.engine.montecarlo import limits
from verify.engine.montecarlo.conditional import InnerSampled
from verify.engine.montecarlo.looks import LOOKS, look_at_least
from verify.engine.montecarlo.quantities import Quantity
from verify.engine.montecarlo.streams import Streams
from verify.engine.montecarlo.tally import Tally, judge
from verify.engine.montecarlo.trials import Trial
from verify.engine.run.runner import Runner
from verify.engine.run.sampler import CountedTrial, Sampler

_STEP = 4  # each rung that the engine adds is this many times the last
_FLAT = 0.8  # a gap that keeps this share of itself is not worth climbing after
# A rung that may climb gives way to the next once its gap is this share of the tolerance.
_NEAR_THE_END, _NEAR_WITH_INNER_DRAWS = 0.6, 0.55
# Few values lie far beyond a Ky Fan distance, so it is cheap to decide nearer the end. A rung that
# has to be searched first costs several verdicts.
_NEAR_FOR_KY_FAN, _NEAR_BEFORE_A_SEARCH = 0.72, 0.85
_INTERVAL_IN_MARGINS = 6  # an estimate's usual error, of about two standard errors, is a sixth
_CAPS_FOR_A_TREND = 8  # a slow gap differs little from a flat one
_CAP_IN_SHARES = 8  # a rung that may climb spends one of these


@dataclass
class Ladder:
    """`quantities` come from `rules.prepared`, which has checked and settled their bands.

    A theorem may converge very slowly. So its ladder climbs to `up_to` before it refutes a limit,
    and supports none whose error is rising. A control climbs while its gap closes, or if `patient`
    through a plateau too. Sizes that a user `named` are judged as they stand at the largest.
    `middle_last` leaves the middle rungs until the end, which finds a refutation sooner.
    With `to_the_end`, a limit that is reached early must also hold at `up_to`. If the law `varies`,
    `trial(n)` gives the trial for each rung.
    `label` opens the lines of progress. `sketch` is given n and what the first block drew there.
    `remedy` is the advice for a limit that is not reached.
    """

    trial: Trial | CountedTrial
    quantities: Sequence[Quantity]
    ns: Sequence[int]
    streams: Streams
    runner: Runner
    role: Role = "instance"
    up_to: int | None = None
    named: bool = False
    patient: bool = False
    to_the_end: bool = False
    varies: bool = False
    middle_last: bool = False
    block: int | None = None
    labels: Mapping[str, float | str] = field(default_factory=dict)  # of its point of `over`
    label: str = ""
    sketch: Callable[[int, Any], Any] | None = None
    remedy: str = "Try a larger n, or let the engine climb further with up_to=."
    _rungs: list[Rung] = field(default_factory=list, init=False)
    _samplers: dict[int, Sampler] = field(default_factory=dict, init=False)

    @property
    def cautious(self) -> bool:
        return self.role != "control" and not self.named

    def run(self) -> list[Measurement]:
        __tracebackhide__ = True
        for _ in self.steps():
            pass
        return self.measurements()

    def steps(self) -> Iterator[int]:
        """Measure from the smallest n up, yielding the current n after each look."""
        __tracebackhide__ = True
        top = self.ns[-1]
        # Made before anything is drawn, so that a band too narrow to decide costs no time.
        planned = [
            [rung for q in self.quantities for rung in rungs_at(q, n, self.role, n == top)]
            for n in self.ns
        ]
        for rung in planned[-1]:
            rung.needs_a_trend = not self.named
        # The middle rungs wait, but for the one that the top is compared with.
        compared = limits.compared_n(self.ns)
        waits = [self.middle_last and n not in (self.ns[0], top, compared) for n in self.ns]
        for rungs in compress(planned, map(not_, waits)):
            yield from self._draw(rungs)
        for rung in planned[-1]:
            if rung.basis == "slope":
                yield from self._decide_slope(rung)
        rungs = [rung for rung in planned[-1] if rung.basis == "limit" and rung.needs_a_trend]
        ahead: dict[int, list[Rung]] = {}  # by the n that each goes on to
        while rungs:
            for rung in rungs:
                yield from self._decide_limit(rung)
                if self.cautious and rung.verdict == "supported":
                    self._read_course(rung)
                if n := self._next_n(rung):
                    ahead.setdefault(n, []).append(rung)
            n = min(ahead, default=0)
            rungs = [rung.passed_on(n) for rung in ahead.pop(n, [])]
            yield from self._draw(rungs)
        for rungs in compress(planned, waits):
            yield from self._draw(rungs)

    def measurements(self) -> list[Measurement]:
        """What is known so far. Anything not yet decided is inconclusive."""
        found = []
        # Controls are compared by verdict alone, so their replicates need not be stored.
        paired = not expects_failure(self.role)
        for rung in sorted(self._rungs, key=lambda rung: rung.n):
            if rung.tally.estimate is None:
                continue
            below = [r for r in self._below(rung) if r.tally.estimate]
            advice = advice_on(rung, below, self.remedy, cautious=self.cautious)
            measurement = rung.measurement(self.labels, below, advice, paired=paired)
            if rung.basis != "slope" or not rung.known_value:
                found.append(measurement)
            if rung.basis == "slope" and rung.expected:
                found.append(slope_measurement(rung, below, measurement, cautious=self.cautious))
        return found

    def caveats(self) -> list[str]:
        """Where a pass says less than it seems to. Each quantity gives its last."""
        found = {}
        for rung in self._rungs:
            if rung.verdict == "supported" and (rung.course or blunt_resolution(rung)):
                advice = advice_on(rung, self._below(rung), self.remedy, cautious=self.cautious)
                found[rung.tally.quantity.name] = advice
        return [f"{name}{in_words(self.labels)}: {advice}" for name, advice in found.items()]

    def sketches(self) -> dict[int, Any]:
        return {n: sampler.sketched for n, sampler in self._samplers.items() if sampler.sketched}

    def _draw(self, rungs: list[Rung]) -> Iterator[int]:
        __tracebackhide__ = True
        self._rungs += rungs
        while waiting := self._waiting(rungs):
            self._sampler(rungs[0].n).advance(waiting)
            # Read before pausing, so that a refutation does not wait for the next turn.
            for rung in rungs:
                is_final = rung.basis == "limit" and rung.expected and not self._can_climb(rung)
                if is_final and rung.needs_a_trend and rung.tally.verdict == "refuted":
                    self._read_trend(rung)
            yield rungs[0].n

    def _waiting(self, rungs: list[Rung]) -> list[Tally]:
        """Once one limit must climb, the others can be decided on the replicates drawn there."""
        open_ = [r for r in rungs if not (r.tally.done or self._gives_way(r))]
        climbers = [r for r in rungs if self.cautious and self._can_climb(r)]
        if any(r not in open_ and r.tally.verdict != "supported" for r in climbers):
            open_ = [r for r in open_ if r not in climbers]
        return [rung.tally for rung in open_]

    def _read_trend(self, rung: Rung) -> Tally:
        """Gives the tally to add to, if the trend is not yet shown."""
        assert rung.band is not None
        earlier = self._earlier(rung)
        tallies, aim = (earlier.tally, rung.tally), (rung.band.target(rung.n), rung.band.side)
        if self.cautious:
            kept = limits.slowest_share(earlier.n, rung.n)
            rung.trend, wanted = limits.slow_trend(*tallies, kept, *aim)
        else:
            rung.trend, wanted = limits.trend(*tallies, rung.n / earlier.n, *aim)
        return wanted

    def _read_course(self, rung: Rung) -> None:
        assert rung.band is not None
        earlier, n = self._earlier(rung), rung.n
        rung.course = limits.course_inside(
            self._below(rung)[-1].tally, earlier.tally, rung.tally,
            limits.slowest_share(earlier.n, n),
            rung.band.target(n), rung.band.side, rung.band.tolerance(n), one_law=not self.varies,
        )  # fmt: skip

    def _can_climb(self, rung: Rung) -> bool:
        return rung.basis == "limit" and bool(rung.expected) and rung.n < (self.up_to or 0)

    def _gives_way(self, rung: Rung) -> bool:
        """Near the band's end a larger n decides sooner than more replicates would."""
        estimate, tally = rung.tally.estimate, rung.tally
        if self.named and rung.expected == "supported":
            # Calls of a user's code are dear, and one refutation has decided the check.
            refuted = [r for r in self._rungs if r.n == rung.n and r.verdict == "refuted"]
            return any(tally.replicates >= _STEP * r.tally.replicates for r in refuted)
        if not (self._can_climb(rung) and estimate and rung.band) or tally.advice:
            return False
        # Inner draws are dear, and their noise is part of the estimate.
        if isinstance(
            tally.quantity, InnerSampled
        ) and rung.gap.value > _NEAR_WITH_INNER_DRAWS * rung.band.tolerance(rung.n):
            return True
        surely = rung.gap.value - (estimate.high - estimate.low) / _INTERVAL_IN_MARGINS
        is_spent = tally.replicates >= look_at_least(tally.cap // _CAP_IN_SHARES, tally.looks)
        near = _NEAR_FOR_KY_FAN if tally.quantity.kind == "ky fan" else _NEAR_THE_END
        return is_spent or surely > (
            _NEAR_BEFORE_A_SEARCH if self.varies else near
        ) * rung.band.tolerance(rung.n)

    def _next_n(self, rung: Rung) -> int | None:
        if not (self.up_to and self._can_climb(rung)):
            return None
        if rung.verdict != "supported":
            is_worth_it = self.cautious or rung.verdict == "inconclusive" or not self._is_flat(rung)
            return min(rung.n * _STEP, self.up_to) if is_worth_it else None
        stops = (self.up_to // limits.SPAN, self.up_to) if self.to_the_end else ()
        return next((n for n in stops if n > rung.n), None)

    def _is_flat(self, rung: Rung) -> bool:
        return rung.gap.value > _FLAT * rung.gap_of(self._earlier(rung)).value

    def _decide_limit(self, rung: Rung) -> Iterator[int]:
        """Outside the tolerance, find out whether the gap is still closing."""
        assert rung.band is not None
        earlier, most = self._earlier(rung), rung.tally.cap
        if self._can_climb(rung):
            if self.cautious or self.patient or not self._is_flat(rung):
                return
            most = look_at_least(most // _CAP_IN_SHARES, rung.tally.looks)
            # It gave way early, and a flat gap is worth deciding where it is.
            while rung.tally.verdict == "inconclusive" and rung.tally.extend(most):
                yield from self._advance(rung)
        elif self.cautious:
            most = min(most * _CAPS_FOR_A_TREND, rung.tally.looks[-1])
        while rung.tally.verdict == "refuted":
            order = (earlier, rung) if self._read_trend(rung) is earlier.tally else (rung, earlier)
            chosen = None if rung.trend else next((r for r in order if r.tally.extend(most)), None)
            if chosen is None:
                return
            yield from self._advance(chosen)
            # One more look can put the interval back across the band's end.
            while rung.tally.verdict == "inconclusive" and rung.tally.extend(most):
                yield from self._advance(rung)

    def _decide_slope(self, rung: Rung) -> Iterator[int]:
        assert rung.band is not None
        pair = (self._earlier(rung), rung)
        while True:
            slope = rung.slope_from(pair[0])
            is_decided = judge(slope, *rung.band.ends(rung.n)) != "inconclusive"
            is_on_an_end = slope.high - slope.low < rung.band.tolerance(rung.n) / 2
            if is_decided or is_on_an_end or not any(each.magnitude.high for each in pair):
                return
            vaguest = max(pair, key=_log_width)
            if not vaguest.tally.extend(LOOKS[-1]):
                return
            yield from self._advance(vaguest)

    def _advance(self, rung: Rung) -> Iterator[int]:
        self._sampler(rung.n).advance([rung.tally])
        yield rung.n

    def _below(self, rung: Rung) -> list[Rung]:
        """The same quantity's rungs at smaller n, one for each n."""
        same = [r for r in self._rungs if r.tally.quantity.name == rung.tally.quantity.name]
        return sorted({r.n: r for r in same if r.n < rung.n}.values(), key=lambda r: r.n)

    def _earlier(self, rung: Rung) -> Rung:
        return rung.compared_with(self._below(rung))

    def _sampler(self, n: int) -> Sampler:
        if n not in self._samplers:
            self._samplers[n] = Sampler(
                self.trial(n) if self.varies and callable(self.trial) else self.trial,
                n,
                self.streams,
                self.runner,
                any(isinstance(quantity, InnerSampled) for quantity in self.quantities),
                self.block,
                self.label,
                sum(later > n for later in self.ns),
                any(rung.n == n and rung.tally.looks != LOOKS for rung in self._rungs),
                partial(self.sketch, n) if self.sketch else None,
            )
        return self._samplers[n]


def _log_width(rung: Rung) -> float:
    _, low, high = rung.magnitude
    return math.log(high / low) if low else math.inf if high else 0.0
