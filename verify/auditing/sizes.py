"""A test's size on each null, measured in rounds until the verdict is decided."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from verify.arrays import Floats
from verify.auditing.nulls import Null
from verify.engine import Calls, CountedTrial, OutOfTimeError, Runner, Streams, clopper_pearson
from verify.whole_test import WholeTest

AuditVerdict = Literal["sound", "inflated", "undecided"]

INFLATED_ABOVE, SOUND_BELOW = 1.5, 2.0  # times the level
MISS = 1e-3  # the chance that a null's interval misses its size, over all the rounds
ROUNDS = 17  # each has √2 times the replicates of the last; at level 0.05, from 64 to 16,384
_FIRST_REJECTIONS = 3.2  # expected of a sound test in the first round


@dataclass(frozen=True)
class NullTrial:
    """The test, with the user's z, on x and y drawn from a null. Each block is one replicate."""

    test: WholeTest
    z: Any
    codings: tuple[tuple[float, float], ...]  # x and y are given to it as low + span·values
    null: Null | None = None

    def __call__(self, rng: np.random.Generator, n: int, size: int, calls: Calls) -> float:
        assert self.null
        seed = int(rng.spawn(1)[0].integers(2**32))
        pvalue = calls.attempt(self.pvalue, *self.null.draw(rng), rng, seed=seed)
        calls.first_failed = None  # It holds z, which need not travel back from a worker.
        return pvalue

    def pvalue(self, x: Floats, y: Floats, rng: np.random.Generator) -> float:
        x, y = (low + span * v for v, (low, span) in zip((x, y), self.codings, strict=True))
        return self.test.pvalue(x, y, self.z, rng)


@dataclass
class NullSize:
    """A test's p-values on one null. A failed replicate is NaN, and is never dropped."""

    name: str
    description: str
    level: float
    pvalues: list[float] = field(default_factory=list, repr=False)
    first_failure: str = ""

    @property
    def replicates(self) -> int:
        return len(self.pvalues)

    @property
    def rejections(self) -> int:
        return int(np.less_equal(self.pvalues, self.level).sum())

    @property
    def failures(self) -> int:
        return int(np.isnan(self.pvalues).sum())

    @property
    def size(self) -> float:
        return self.rejections / self.replicates if self.pvalues else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Failures count against whichever verdict an end supports."""
        return self._bounds(self.rejections)[0], self._bounds(self.rejections + self.failures)[1]

    @property
    def verdict(self) -> AuditVerdict:
        low, high = self.interval
        if low > INFLATED_ABOVE * self.level:
            return "inflated"
        return "sound" if high < SOUND_BELOW * self.level else "undecided"

    @property
    def is_settled(self) -> bool:
        """Also when failures rule out "sound", and the rejections are too few for "inflated"."""
        return self.verdict != "undecided" or (
            self._bounds(self.rejections + self.failures)[0] > SOUND_BELOW * self.level
            and self._bounds(self.rejections)[1] < INFLATED_ABOVE * self.level
        )

    def _bounds(self, count: int) -> tuple[float, float]:
        if not self.pvalues:
            return 0.0, 1.0
        low, high = clopper_pearson(count, self.replicates, MISS / ROUNDS)
        return float(low), float(high)


def overall_verdict(sizes: Sequence[NullSize]) -> AuditVerdict:
    verdicts = {size.verdict for size in sizes}
    return (
        "inflated" if "inflated" in verdicts else "sound" if verdicts == {"sound"} else "undecided"
    )


def worst_null(sizes: Sequence[NullSize]) -> NullSize:
    return max(sizes, key=lambda size: size.interval[0])


def measure(
    trial: NullTrial,
    nulls: Sequence[Null],
    level: float,
    seed: int,
    runner: Runner,
    doing: str = "Auditing",
    rounds: int = ROUNDS,
) -> list[NullSize]:
    """Stop at the first inflated null, when every null is settled, or when the time is up."""
    sizes, jobs = [NullSize(null.name, null.description, level) for null in nulls], []
    for null, size in zip(nulls, sizes, strict=True):
        calls, streams = Calls(), Streams(seed, f"audit/{null.name}")
        counted = CountedTrial(replace(trial, null=null), streams, 1, runner, calls)
        jobs.append((size, calls, partial(counted.block, null.x.copula.n)))

    def progress() -> tuple[str, float]:
        return f"{doing}: replicate {sum(size.replicates for size in sizes) + 1:,}", 0

    with suppress(OutOfTimeError):
        for number in range(rounds):
            total = round(_FIRST_REJECTIONS / level * 2 ** (number / 2))
            for size, calls, replicate in (job for job in jobs if not job[0].is_settled):
                while size.replicates < total:
                    size.pvalues.append(replicate(size.replicates, total, progress))
                    size.first_failure = calls.first_failure
            if overall_verdict(sizes) == "inflated":
                break
    return sizes
