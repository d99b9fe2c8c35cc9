"""One trial measured along n: draw, judge, ask for the next step. It can pause after any look."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from verify.engine.effort import ClimbTo, MoreAt, Plan, Stop, next_step, still_open
from verify.engine.evidence.record import Measurement
from verify.engine.execution.runner import Runner
from verify.engine.finding import Finding
from verify.engine.points import in_words
from verify.engine.quantities.conditional import InnerSampled
from verify.engine.rungs import ALONG_N, Rung, advance, rungs_at
from verify.engine.sampling.looks import LONG_LOOKS
from verify.engine.sampling.sampler import CountedTrial, Sampler
from verify.engine.sampling.streams import Streams, Trial

TrialAt = Callable[[int], Trial | CountedTrial]


def at_every_n(trial: Trial | CountedTrial) -> TrialAt:
    return lambda _: trial


@dataclass
class Ladder:
    """`trial_at(n)` gives the trial for each rung, and is asked once for each n.

    `label` opens the lines of progress. `sketch` is given n and what the first block drew there.
    """

    trial_at: TrialAt
    plan: Plan
    streams: Streams
    runner: Runner
    block: int | None = None
    labels: Mapping[str, float | str] = field(default_factory=dict)  # of its point of `over`
    label: str = ""
    sketch: Callable[[int, Any], Any] | None = None
    _rungs: list[Rung] = field(default_factory=list, init=False)
    _samplers: dict[int, Sampler] = field(default_factory=dict, init=False)

    def run(self) -> list[Measurement]:
        __tracebackhide__ = True
        for _ in self.steps():
            pass
        return self.measurements()

    def steps(self) -> Iterator[int]:
        """Measure from the smallest n up, yielding the current n after each look."""
        __tracebackhide__ = True
        plan, top = self.plan, self.plan.ns[-1]
        # Made before anything is drawn, so that a band too narrow to decide costs no time.
        planned = {
            n: [rung for q in plan.quantities for rung in rungs_at(q, n, plan.role, n == top)]
            for n in plan.ns
        }
        for n in plan.ns:
            yield from self._draw([] if n in plan.late else planned[n])
            if self._rungs and self._rungs[0].n == n:  # A shared draw matters most at a small n.
                seen = min(rung.running.blocks for rung in self._rungs)
                self._sampler(n).require_agreement([rung.quantity for rung in self._rungs], seen)
        # Rates come first, since they can add to a rung that a limit reads.
        tops = [rung for basis in ALONG_N[::-1] for rung in planned[top] if rung.basis == basis]
        ahead: dict[int, list[Rung]] = {}  # by the n that each goes on to
        while tops:
            for rung in tops:
                while isinstance(step := self._next_step(rung), MoreAt):
                    step.rung.is_extended = True
                    advance([step.rung], self._sampler(step.rung.n), step.total)
                    yield step.rung.n
                if isinstance(step, ClimbTo):
                    ahead.setdefault(step.n, []).append(rung)
            n = min(ahead, default=0)
            tops = [rung.passed_on(n) for rung in ahead.pop(n, [])]
            yield from self._draw(tops)
        for n in plan.late:
            yield from self._draw(planned[n])

    def measurements(self) -> list[Measurement]:
        """What is known so far. Anything not yet decided is inconclusive."""
        return [m for finding in self._findings() for m in finding.measurements(self.labels)]

    def notes(self) -> list[str]:
        return [
            f"{rung.quantity.name}{in_words(self.labels)} at n = {rung.n}: {rung.excused:,} "
            "replicates held a NaN. They lie outside the event in given=, and were left out with "
            "the others there."
            for rung in self._rungs
            if rung.excused
        ]

    def sketches(self) -> dict[int, Any]:
        return {n: sampler.sketched for n, sampler in self._samplers.items() if sampler.sketched}

    def _draw(self, rungs: Sequence[Rung]) -> Iterator[int]:
        """Draw at one n, until each rung has had what its own band asks for."""
        __tracebackhide__ = True
        for rung in rungs:
            rung.quota = rung.quota.at_least(self.plan.min_replicates)
        self._rungs += rungs
        while waiting := still_open(rungs, self.plan):
            advance(waiting, self._sampler(rungs[0].n))
            yield rungs[0].n

    def _next_step(self, rung: Rung) -> MoreAt | ClimbTo | Stop:
        finding = self._finding(rung)
        assert finding.decision
        return next_step(finding.rungs, finding.decision, self.plan)

    def _findings(self) -> list[Finding]:
        return [self._finding(r) for r in sorted(self._rungs, key=lambda r: r.n) if r.reading]

    def _finding(self, top: Rung) -> Finding:
        same = [r for r in self._rungs if r.quantity.name == top.quantity.name and r.reading]
        below = {rung.n: rung for rung in same if rung.n < top.n}
        return Finding([*(below[n] for n in sorted(below)), top], self.plan)

    def _sampler(self, n: int) -> Sampler:
        if n not in self._samplers:
            self._samplers[n] = Sampler(
                self.trial_at(n),
                n,
                self.streams,
                self.runner,
                any(isinstance(quantity, InnerSampled) for quantity in self.plan.quantities),
                self.block,
                self.label,
                sum(later > n for later in self.plan.ns),
                any(rung.n == n and rung.quota.looks == LONG_LOOKS for rung in self._rungs),
                partial(self.sketch, n) if self.sketch else None,
            )
        return self._samplers[n]
