"""Running a test on each null, in rounds, until the verdict is decided."""

import copy
import math
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from verify.arrays import Floats
from verify.cores import usable_cores
from verify.engine.montecarlo.intervals import clopper_pearson
from verify.engine.montecarlo.streams import Streams
from verify.gate.audit.nulls import Null
from verify.gate.importing import one_line

AuditVerdict = Literal["sound", "inflated", "undecided"]

INFLATED_ABOVE, SOUND_BELOW = 1.5, 2.0  # times the level
MISS = 1e-3  # the chance that a null's interval misses its size, over all the rounds
ROUNDS = 17  # each has √2 times the replicates of the last; at level 0.05, from 64 to 16,384
WORTH_A_POOL = 2.0  # seconds of work done or in sight; starting the workers takes about as long
SECONDS_PER_TASK = 0.5


@dataclass(frozen=True)
class BoundTest:
    """A test with its z and options, as a function of drawn values."""

    function: Callable[..., Any]
    z: Any
    options: dict[str, Any]
    codings: tuple[tuple[float, float], ...]  # x and y are given to it as low + span·values
    takes_rng: bool

    def pvalue(self, x: Floats, y: Floats, rng: np.random.Generator) -> float:
        x, y = (low + span * v for v, (low, span) in zip((x, y), self.codings, strict=True))
        options = self.options | {"rng": rng} if self.takes_rng else self.options
        found = self.function(x, y, copy.deepcopy(self.z), **options)
        pvalue = float(np.asarray(getattr(found, "pvalue", found), dtype=float).item())
        if not 0 <= pvalue <= 1:
            raise ValueError(f"the p-value is {pvalue}")
        return pvalue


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
        "inflated"
        if "inflated" in verdicts
        else verdicts.pop()
        if len(verdicts) == 1
        else "undecided"
    )


@dataclass
class Simulator:
    """A replicate depends on the seed, the null and its number, and not on where it runs."""

    level: float
    seed: int
    deadline: float = math.inf  # on the clock of time.time, which the workers share
    cores: int = field(default_factory=usable_cores)
    progress: Callable[[int], object] = lambda count: None
    out_of_time: bool = False
    notes: list[str] = field(default_factory=list)
    _busy: float = 0.0  # seconds spent in the tests, on all cores

    def decide(
        self, test: BoundTest, nulls: Sequence[Null], rounds: int = ROUNDS
    ) -> list[NullSize]:
        """Stop at the first inflated null, or when every null is settled."""
        sizes = [NullSize(null.name, null.description, self.level) for null in nulls]
        pace = None
        for number in range(rounds):
            waiting = [pair for pair in zip(nulls, sizes, strict=True) if not pair[1].is_settled]
            if not waiting or self.out_of_time or overall_verdict(sizes) == "inflated":
                break
            if pace is None:
                pace = self._extend(test, waiting, 1, 0.0)
            pace = self._extend(test, waiting, round(3.2 / self.level * 2 ** (number / 2)), pace)
        return sizes

    def _extend(
        self, test: BoundTest, waiting: Sequence[tuple[Null, NullSize]], total: int, pace: float
    ) -> float:
        """Bring each null to `total` replicates. `pace`, given and returned, is seconds for one."""
        start = waiting[0][1].replicates
        in_sight = (total - start) * len(waiting) * pace
        seconds = min(SECONDS_PER_TASK, in_sight / (2 * self.cores))
        step = max(1, int(seconds / pace)) if pace else 1
        tasks = [
            (null, size, range(first, min(first + step, total)))
            for first in range(start, total, step)
            for null, size in waiting
        ]
        calls = [(test, null, self.seed, numbers, self.deadline) for null, _, numbers in tasks]
        results = self._map(calls, in_pool=self._busy + in_sight > WORTH_A_POOL)
        before, drawn = self._busy, 0
        for (_, size, numbers), (pvalues, failure, spent) in zip(tasks, results, strict=True):
            if size.replicates == numbers.start:  # after a gap, only the quick ones would be kept
                size.pvalues += pvalues
                size.first_failure = size.first_failure or failure
            self.out_of_time |= len(pvalues) < len(numbers)
            self._busy += spent
            drawn += len(pvalues)
            self.progress(len(pvalues))
        return (self._busy - before) / max(drawn, 1)

    def _map(self, calls: list[Any], *, in_pool: bool) -> Iterator[tuple[list[float], str, float]]:
        done = 0
        if in_pool and self.cores > 1:
            pool = Parallel(self.cores, return_as="generator", max_nbytes=None, batch_size=1)
            in_time = (call for call in calls if time.time() < self.deadline)
            try:
                for result in pool(delayed(_replicates)(*call) for call in in_time):
                    done += 1
                    yield result
            except (pickle.PicklingError, BrokenProcessPool) as error:
                self.cores = 1
                self.notes.append(f"The test ran on one core, because of {one_line(error)}")
        for call in calls[done:]:
            yield _replicates(*call)


def _replicates(
    test: BoundTest, null: Null, seed: int, numbers: range, deadline: float
) -> tuple[list[float], str, float]:
    """The p-values, the first failure's message, and the seconds taken."""
    streams = Streams(seed, f"audit/{null.name}")
    pvalues: list[float] = []
    failure = ""
    if time.time() >= deadline:
        return pvalues, failure, 0.0
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore")  # They would be about data that the user never sees.
        started = time.time()
        for number in numbers:
            if time.time() >= deadline:
                break
            rng = streams.block(len(null.means[0]), number)
            x, y = null.draw(rng)
            try:
                pvalues.append(test.pvalue(x, y, rng))
            except MemoryError:
                raise
            except Exception as error:
                pvalues.append(math.nan)
                failure = failure or one_line(error)
    return pvalues, failure, time.time() - started
