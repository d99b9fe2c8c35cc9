"""A quick look at how badly a law does. It chooses what to judge, and never gives a verdict."""

import math
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import eq
from typing import Any, NamedTuple

import numpy as np

from verify.engine.bands import KINDS_WITH_UNITS, TOLERANCES, Band
from verify.engine.effort import Plan, is_finished
from verify.engine.estimate import Estimate, gap, overshoot
from verify.engine.execution.runner import Comparison, Runner
from verify.engine.quantities.conditional import InnerSampled
from verify.engine.quantities.quantity import Quantile, Quantity
from verify.engine.quota import Quota
from verify.engine.reading import SPAN, Reading, compared_n, slope_of
from verify.engine.rungs import Rung, advance
from verify.engine.sampling.sampler import Sampler
from verify.engine.sampling.streams import Streams, Trial, words_drawn
from verify.engine.verdicts import expects_failure

_LARGEST = 1e6  # stands for a score that is infinite
_STALLED = 0.8  # of a gap, kept over a factor of 16
_GROWTH = 8  # in the numbers drawn or the memory used, over the whole way
_SMALL_DRAWS, _SMALL_BYTES = 256, 2**17  # below which growth is noise
_SLOW_SECONDS = 1.0


class Score(NamedTuple):
    gap: float  # from the target, in tolerances; negative on the safe side of a one-sided band
    # For a limit that looks outside: the share of the gap left when n grows 16 times.
    kept: float = 1.0
    is_free_of_n: bool = False  # the law costs no more at `up_to`, and was scored there too
    n: int | None = None  # at which the gap was taken
    may_be_noise: bool = False

    @property
    def recorded(self) -> dict[str, Any]:
        """As fields of a `SearchedLaw`."""
        return {"score": round(self.gap, 4), "scored_at": self.n, "may_be_noise": self.may_be_noise}

    @property
    def looks_stalled(self) -> bool:
        return self.gap > 1 and self.kept > _STALLED

    @property
    def suspicion(self) -> float:
        """The gap, discounted if it is closing, so that a slow law cannot hide a stalled one."""
        return self.gap if self.gap <= 1 else 1 + (self.gap - 1) * min(self.kept, 1) ** 3


@dataclass(frozen=True)
class Scorer:
    """Every law is scored on the same `streams`, so that laws differ by more than their luck."""

    plan: Plan
    streams: Streams
    runner: Runner
    block: int | None = None

    def __post_init__(self) -> None:
        if not self.banded:
            keyword = "outside" if expects_failure(self.plan.role) else "within"
            raise ValueError(
                f"a search needs a band to score laws by; give a quantity one with {keyword}=, "
                "in an instance, a control or an erratum"
            )

    @property
    def banded(self) -> list[tuple[Quantity, Band]]:
        """What counts towards the score: the conclusions, or failing those the hypotheses."""
        bands = [
            q.outside if expects_failure(self.plan.role) else q.within for q in self.plan.quantities
        ]
        pairs = [(q.under(b), b) for q, b in zip(self.plan.quantities, bands, strict=True) if b]
        return [pair for pair in pairs if not pair[0].hypothesis] or pairs

    def __call__(self, trial: Trial, label: str) -> Score:
        """`label` opens the lines of progress."""
        __tracebackhide__ = True
        drawn: dict[int, list[Rung]] = {}

        def rung(index: int, n: int) -> Rung:
            if n not in drawn:
                drawn[n] = self._draw(trial, n, label, [q for q, _ in self.banded])
            return drawn[n][index]

        top, up_to = self.plan.ns[-1], self.plan.up_to or 0
        probe = partial(is_free_of_n, trial, top, up_to, self._two_level)
        is_free = up_to > top and self.runner.call(probe, label, Comparison(eq))
        scores = []
        for index, (_, band) in enumerate(self.banded):
            score = self._score(band, partial(rung, index), self.plan.ns)
            if is_free and band.basis == "limit":
                far = self._score(band, partial(rung, index), [max(up_to // SPAN, 1), up_to])
                # One that is inside by then may have been slow, but it has not stalled.
                closed = score._replace(kept=min(score.kept, max(far.gap, 0) / max(score.gap, 1)))
                score = far if far.gap > 1 else closed
            scores.append(score)
        # An instance falls with any one band. A control must miss them all.
        pick = min if expects_failure(self.plan.role) else max
        return pick(scores, key=lambda score: score.suspicion)._replace(is_free_of_n=is_free)

    def gap_at(self, trial: Trial, index: int, n: int, label: str, effort: int = 1) -> Score:
        """Of one of the banded quantities, at one n. More effort uses other random numbers."""
        __tracebackhide__ = True
        scorer = replace(self, streams=replace(self.streams, name=f"{self.streams.name} {effort}"))
        quantity, band = self.banded[index]
        [rung] = scorer._draw(trial, n, label, [quantity], effort)
        if band.basis == "slope":
            return Score(_bounded(abs(_value(rung))), n=n)
        return _score_of(rung, band)

    @property
    def _two_level(self) -> bool:
        return any(isinstance(quantity, InnerSampled) for quantity in self.plan.quantities)

    def _score(self, band: Band, rung: Callable[[int], Rung], ns: Sequence[int]) -> Score:
        top = ns[-1]
        if band.basis not in ("limit", "slope"):
            judged = [top] if expects_failure(self.plan.role) else ns
            return max((_score_of(rung(n), band) for n in judged), key=lambda score: score.gap)
        earlier = compared_n(ns)
        if band.basis == "slope":
            slope = _log_ratio(*(_value(rung(n)) for n in (top, earlier))) / math.log(top / earlier)
            excess = overshoot(slope, band.target(top), band.side)
            is_noise = _reaches(slope_of(_reading(rung(earlier)), _reading(rung(top))), band, top)
            return Score(_bounded(excess / band.tolerance(top)), n=top, may_be_noise=is_noise)
        score = _score_of(rung(top), band)
        if score.gap <= 1:
            return score
        sizes = _magnitudes([rung(top), rung(earlier)], band.target(top))
        if score.gap in _moment_gaps(rung(top), band):
            sizes = [score.gap, _gap(rung(earlier), band, earlier)]
        rise = _log_ratio(*sizes)
        return score._replace(kept=math.exp(min(rise / math.log(top / earlier, SPAN), 10)))

    def _draw(
        self, trial: Trial, n: int, label: str, quantities: list[Quantity], effort: int = 1
    ) -> list[Rung]:
        __tracebackhide__ = True
        rungs = [Rung(n, Quota(q.for_n(n), effort * _replicates(q))) for q in quantities]
        sampler = Sampler(trial, n, self.streams, self.runner, self._two_level, self.block, label)
        sampler.block = min(sampler.per_block, max(rung.quota.cap for rung in rungs))
        while waiting := [rung for rung in rungs if not is_finished(rung)]:
            advance(waiting, sampler)
        return rungs


def _replicates(quantity: Quantity) -> int:
    """About a tenth of what a verdict takes, which leaves noise of about half a tolerance."""
    if isinstance(quantity, InnerSampled):
        return 16
    if quantity.kind == "level ratio":
        return quantity.replicates
    if quantity.kind == "ky fan":
        return 64
    return 256 if isinstance(quantity, Quantile) else 2048


def _reading(rung: Rung) -> Reading:
    assert rung.reading
    return rung.reading


def _value(rung: Rung) -> float:
    return _reading(rung).estimate.value


def _score_of(rung: Rung, band: Band) -> Score:
    reading, n = _reading(rung), rung.n
    is_noise = _reaches(reading.estimate, band, n) and not any(m.gap.low for m in reading.moments)
    return Score(_gap(rung, band, n), n=n, may_be_noise=is_noise)


def _reaches(estimate: Estimate, band: Band, n: int) -> bool:
    return gap(estimate, band.target(n), band.side).low == 0


def _gap(rung: Rung, band: Band, n: int) -> float:
    target, tolerance, kind = band.target(n), band.tolerance(n), rung.quantity.kind
    excess = overshoot(_value(rung), target, band.side)
    if tolerance:
        return _bounded(max([excess / tolerance, *_moment_gaps(rung, band)]))
    # A strict inequality has no tolerance. It borrows that of a limit, and its end scores 1.
    unit = (abs(target) or rung.quantity.scale or 1) if kind in KINDS_WITH_UNITS else 1
    return _bounded(1 + excess / (TOLERANCES[kind] * unit))


def _moment_gaps(rung: Rung, band: Band) -> list[float]:
    return [moment.gap.value / band.moment_tolerance for moment in _reading(rung).moments]


def _magnitudes(rungs: Sequence[Rung], target: float) -> list[float]:
    """The gaps. A Ky Fan distance stops at 1, so the values that make it up stand in for it."""
    if rungs[0].quantity.kind != "ky fan" or target:
        return [_value(rung) - target for rung in rungs]
    level = 1 - _value(rungs[0]) / 2
    values = [rung.quantity.outcomes(rung.running.values) for rung in rungs]
    return [float(np.quantile(v, level, method="higher")) if len(v) else 0.0 for v in values]


def _log_ratio(value: float, other: float) -> float:
    above, below = (math.log(min(max(abs(each), 1e-300), 1e300)) for each in (value, other))
    return above - below


def _bounded(score: float) -> float:
    return _LARGEST if math.isnan(score) else min(max(score, -_LARGEST), _LARGEST)


class _Cost(NamedTuple):
    draws: int
    memory: int
    seconds: float


def is_free_of_n(trial: Trial, top: int, up_to: int, two_level: bool) -> bool:
    """Whether a trial costs about the same at any n, so that a search can look at `up_to` too.

    Counts decide, since they are the same on every machine. The clock only stops a loop over n
    that uses neither random numbers nor memory.
    """
    try:
        first, n = _cost(trial, top, two_level), top
        while n < up_to:
            cost = _cost(trial, n := min(n * SPAN, up_to), two_level)
            if (
                cost.draws > max(_GROWTH * first.draws, _SMALL_DRAWS)
                or cost.memory > max(_GROWTH * first.memory, _SMALL_BYTES)
                or cost.seconds > max(_SLOW_SECONDS, _GROWTH * first.seconds)
            ):
                return False
    except Exception:  # It was not written for such an n.
        return False
    return True


def _cost(trial: Trial, n: int, two_level: bool) -> _Cost:
    rng, was_tracing = np.random.Generator(np.random.SFC64(0)), tracemalloc.is_tracing()
    counted, started = words_drawn(rng), time.process_time()
    if not was_tracing:
        tracemalloc.start()
    try:
        tracemalloc.reset_peak()
        held = tracemalloc.get_traced_memory()[0]
        trial(rng, n, 1, *[2] * two_level)
        memory = tracemalloc.get_traced_memory()[1] - held
    finally:
        if not was_tracing:
            tracemalloc.stop()
    return _Cost(words_drawn(rng) - counted, memory, time.process_time() - started)
