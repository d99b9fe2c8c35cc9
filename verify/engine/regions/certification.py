"""One probability at each law of a grid in turn, and then afresh at the worst if any fell short."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from verify.engine.estimate import overshoot
from verify.engine.evidence.record import Verdict
from verify.engine.execution.runner import Comparison, Draws, Runner
from verify.engine.execution.timekeeper import OutOfTimeError
from verify.engine.quota import Quota
from verify.engine.reading import Reading
from verify.engine.regions.grid import Region
from verify.engine.regions.planning import RegionPlan
from verify.engine.rungs import Rung, advance
from verify.engine.sampling.looks import LONG_LOOKS, look_at_least
from verify.engine.sampling.sampler import Sampler
from verify.engine.sampling.streams import Streams, Trial
from verify.engine.verdicts import Decision, judge_corner

_LAWS_A_WORKER = 4  # with fewer, the workers share each law's blocks instead
_SCOUTING = 16  # once the region cannot be supported, a law gets this many times less than its cap


@dataclass(frozen=True)
class Corner:
    """What was found at one law."""

    law: dict[str, float]
    reading: Reading
    decision: Decision | None  # None without a band
    replicates: int
    degenerate: int
    remark: str

    @property
    def verdict(self) -> Verdict | None:
        return self.decision.verdict if self.decision else None


@dataclass
class Certification:
    """The order of the laws is fixed, so those before the first that falls short stay certified."""

    trial: Trial
    plan: RegionPlan
    streams: Streams  # shared by the laws; the bound does not need them to be independent
    runner: Runner
    block: int | None
    label: str
    corners: list[Corner] = field(default_factory=list, init=False)
    afresh: Corner | None = field(default=None, init=False)

    def run(self) -> None:
        __tracebackhide__ = True
        plan, laws, quota = self.plan, self.plan.grid.laws, self.plan.quota
        self.runner.timekeeper.say(f"{self.label}: {plan.quantity.name!r} needs {laws:,} laws.")
        for corner in self._in_turn(quota):
            self.corners.append(corner)
            if corner.verdict not in ("supported", None):
                break
        else:
            return
        scouting = replace(quota, cap=look_at_least(quota.cap // _SCOUTING, quota.looks))
        for corner in self._in_turn(scouting.at_least(quota.least)):
            self.corners.append(corner)
        # The worst of many intervals misses too often, so only fresh draws can refute.
        worst = max(range(laws), key=lambda place: self._suspicion(self.corners[place]))
        fresh = replace(self.streams, name=f"{self.streams.name} afresh")
        measure = partial(_corner, self.trial, plan, fresh, self.block, quota)
        self.afresh = measure(worst, self.runner, self.label)

    def _in_turn(self, quota: Quota) -> Iterator[Corner]:
        """The laws that are left. Where there are many, a worker draws each of them whole."""
        __tracebackhide__ = True
        laws, draws = self.plan.grid.laws, None
        measure = partial(_corner, self.trial, self.plan, self.streams, self.block, quota)
        comparison = Comparison(lambda one, other: one.reading.estimate == other.reading.estimate)

        def progress() -> tuple[str, float]:
            seconds = (laws - len(self.corners)) * (draws.seconds_each if draws else 0)
            return f"{self.label}, law {len(self.corners) + 1:,} of {laws:,}", seconds

        for place in range(len(self.corners), laws):
            if (workers := self.runner.workers()) and laws >= _LAWS_A_WORKER * workers.count:
                draws = draws or Draws(self.runner, measure, comparison, place, laws)
                yield draws.next(laws, progress)
            else:
                draws = None
                yield measure(place, self.runner, progress()[0], laws - place - 1)

    def _suspicion(self, corner: Corner) -> float:
        """In proportion to the standard errors by which its estimate is beyond the band."""
        band, n = self.plan.band, self.plan.n
        assert band
        gap = overshoot(corner.reading.estimate.value, band.target(n), band.side)
        return (gap - band.tolerance(n)) * math.sqrt(corner.replicates)


def _corner(
    trial: Trial,
    plan: RegionPlan,
    streams: Streams,
    block: int | None,
    quota: Quota,
    place: int,
    runner: Runner | None = None,
    label: str = "",
    laws_left: int = 0,
) -> Corner:
    __tracebackhide__ = True
    if runner is None:  # The run's own keeps the budget, and shows the progress.
        runner = Runner()
        runner.timekeeper.is_quiet = True
    law, band, rung = plan.grid.law(place), plan.band, Rung(plan.n, quota)
    sampler = Sampler(
        partial(_at_a_law, trial, plan.region, law),
        plan.n,
        streams,
        runner,
        block=block,
        label=label,
        rungs_left=laws_left,
        is_long=quota.looks == LONG_LOOKS,
        width=plan.numbers,
    )
    # A block is drawn whole, so the earliest looks would save nothing.
    first = look_at_least(max(sampler.per_block // 2, quota.least))
    total = min(first, quota.cap) if band else quota.cap
    try:
        while True:
            advance([rung], sampler, total)
            assert rung.reading
            decision = judge_corner(rung.reading, band, plan.grid.loss) if band else None
            if total >= quota.cap or (decision and decision.verdict != "inconclusive"):
                break
            total = quota.next_total(total)
        sampler.require_agreement([rung.quantity], rung.running.blocks)
    except (Exception, OutOfTimeError) as error:
        error.add_note(f"where {law_in_words(law)}")
        raise
    return Corner(law, rung.reading, decision, rung.replicates, rung.degenerate, rung.remark)


def law_in_words(law: dict[str, float]) -> str:
    return " and ".join(f"{name} has mean {mean:.12g}" for name, mean in law.items())


def _at_a_law(
    trial: Trial, region: Region, law: dict[str, float], rng: np.random.Generator, n: int, size: int
) -> Any:
    __tracebackhide__ = True
    drawn = {name: each.draw(rng, law[name], n, size) for name, each in region.items()}
    return trial(rng, n, size, **drawn)
