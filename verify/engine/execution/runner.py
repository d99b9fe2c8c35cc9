"""The one scheduler. It hands numbered blocks to this process, to local ones or to a cluster.

A block depends on its number alone, so where it is drawn changes no result.
"""

import math
import multiprocessing
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from joblib import cpu_count

from verify.compiler import announce_to, compile_at_once
from verify.engine.execution.batches import Batch, draw_batch, draw_in_a_worker, received, warm_up
from verify.engine.execution.cluster import Cluster
from verify.engine.execution.guard import on_one_thread
from verify.engine.execution.packing import CannotTravelError, Job, packed
from verify.engine.execution.timekeeper import Timekeeper
from verify.engine.execution.workers import TASKS_AHEAD, Processes, Workers, WorkersLostError
from verify.errors import UsageError

_BATCH_SECONDS = 0.1  # long beside a message, and short beside a wait
_BYTES_A_SECOND = 2e7  # of work to send; more would keep workers waiting for it
_COMPARED_BLOCKS, _COMPARED_SECONDS = 8, 0.25  # whichever comes first
_SETTLING_SECONDS = 1.0  # restarting the workers takes about as long


class Runner:
    """`processes` says how many worker processes may be used now, where 0 means this process.

    An `eager` runner goes on drawing here while its workers start.
    """

    def __init__(
        self,
        timekeeper: Timekeeper | None = None,
        processes: Callable[[], int] = lambda: 0,
        scheduler: str | None = None,
        *,
        eager: bool = False,
    ) -> None:
        compile_at_once()
        self.timekeeper, self._processes, self._eager = timekeeper or Timekeeper(), processes, eager
        self._workers: Workers | None = None
        if scheduler is not None:
            self._workers = Cluster(scheduler, self.timekeeper.say)
        self._starts: list[Future[None]] = []
        self.in_flight: set[Future[Any]] = set()
        self.notes: list[str] = []
        self.expect_other_code()

    @classmethod
    def chosen(cls, timekeeper: Timekeeper, workers: int | None, scheduler: str | None) -> "Runner":
        """From a user's arguments. One worker is this process, and None a process for each core."""
        if workers is not None:
            if not isinstance(workers, Integral) or isinstance(workers, bool) or workers < 0:
                raise UsageError(f"workers must be a whole number, or None; got {workers!r}")
            if scheduler is not None:
                raise UsageError("workers counts local processes, so it cannot go with a scheduler")
        count = cpu_count() if workers is None else int(workers) * (workers > 1)
        return cls(timekeeper, lambda: count, scheduler)

    def expect_other_code(self) -> None:
        """Forget how the last trial travelled."""
        self.setbacks = 0  # the ways of packing that failed, of two
        self.compared_blocks, self.compared_seconds = 0, 0.0
        if self._workers:
            self._workers.forget_arrays()

    def workers(self) -> Workers | None:
        """Those that should draw now, or None for this process."""
        if self.setbacks > 1:
            return None
        if self._workers and self._workers.is_remote:
            return self._workers
        if not (count := self._processes()):
            return None
        if multiprocessing.current_process().daemon:
            self.set_back("this process is a daemon, which may start no other", ways=2)
            return None
        if not self._workers or count > 1.5 * self._workers.count:
            self.close()
            self._workers = Processes(count, self.timekeeper.compiling)
            self._starts = [self._workers.submit(warm_up) for _ in range(count)]
        is_starting = self._eager and not all(start.done() for start in self._starts)
        return None if is_starting else self._workers

    def set_back(self, cause: object, ways: int = 1) -> None:
        self.setbacks += ways
        self.compared_blocks, self.compared_seconds = 0, 0.0
        note = f"The work ran on one core of this process, because {cause}."
        if self.setbacks > 1 and note not in self.notes:
            self.notes.append(note)
            self.timekeeper.say(note)

    def call(
        self,
        function: Callable[[], Any],
        doing: str,
        comparison: "Comparison | None" = None,
    ) -> Any:
        """One call that the budget can end, and whose crash the caller survives."""
        comparison = comparison or Comparison(None, seeded=True)
        draws = Draws(self, lambda _: function(), comparison, stop=1)
        return draws.next(1, lambda: (doing, 0))

    @contextmanager
    def attending(self) -> Iterator[None]:
        """Around each check."""
        usual = announce_to(self.timekeeper.compiling)
        try:
            with on_one_thread(), self.timekeeper.enforced():
                yield
        finally:
            announce_to(usual)
            # Blocks drawn ahead for this check must not hold up the next, or crash during it.
            if self._workers and not self._workers.is_remote:
                done, busy = wait(
                    self.in_flight, 0 if self.timekeeper.is_spent else _SETTLING_SECONDS
                )
                if busy or any(future.exception() for future in done):
                    self.close()

    def close(self) -> None:
        workers, self._workers, self.in_flight = self._workers, None, set()
        if workers:
            workers.close()


@dataclass
class Comparison:
    """A worker lacks whatever was patched in here, and an object can come out of a pickle changed.

    So the first block that workers draw of any work is drawn here too, and the two must be `alike`.
    `seeded` work is users' code under test, which may use any generator.
    """

    alike: Callable[[Any, Any], bool] | None
    seeded: bool = False
    period: float = math.inf  # the work has parts of so many blocks, each with objects of its own
    passed_at: int | None = None  # the runner's setbacks when they last agreed


class Draws:
    """The blocks `draw(start)`, `draw(start + 1)`, ... in turn, drawn ahead on idle cores."""

    def __init__(
        self,
        runner: Runner,
        draw: Callable[[int], Any],
        comparison: Comparison,
        start: int = 0,
        stop: float = math.inf,
    ) -> None:
        self._runner, self._draw, self._stop, self._comparison = runner, draw, stop, comparison
        self.number = self._start = self._sent = start  # the next to give, and to ask for
        self.seconds_each = 0.0  # of waiting, once it is known
        self._cost = 0.0  # a block's seconds on one core
        self._at_hand = Batch()
        self._pending: deque[Future[bytes]] = deque()
        self._way: tuple[Workers | None, int] = None, 0
        self._job: Job | None = None
        self._warnings_shown: set[Any] = set()

    def next(self, needed: int, progress: Callable[[], tuple[str, float]]) -> Any:
        """Blocks below `needed` are sure to be asked for. `progress` is as for the timekeeper."""
        __tracebackhide__ = True
        timekeeper = self._runner.timekeeper
        while not self._at_hand.blocks:
            if self._at_hand.error:
                raise self._at_hand.error
            timekeeper.require_time()
            if timekeeper.is_due:
                timekeeper.progress(*progress())
            try:
                self._at_hand = self._fetch(needed)
            except CannotTravelError as error:
                self._runner.set_back(error)
            except WorkersLostError:
                if (workers := self._way[0]) and not workers.is_remote:
                    self._runner.close()  # the next check gets new ones
                raise
        self.number += 1
        return self._at_hand.blocks.pop(0)

    def _fetch(self, needed: int) -> Batch:
        """The next batch, which is empty if it has yet to arrive."""
        __tracebackhide__ = True
        runner, workers = self._runner, self._runner.workers()
        if self._way != (workers, runner.setbacks):
            self._way, self._job, self._sent = (workers, runner.setbacks), None, self.number
            self._pending.clear()
        if workers is None:
            batch = self._here(range(self.number, min(self.number + self._length(1), needed)))
        else:
            self._send(workers, needed)
            if not self._pending[0].done():
                workers.wait(runner.in_flight)
                return Batch()
            batch = received(workers.result(self._pending[0]), self._warnings_shown)
            self._pending.popleft()
            if isinstance(batch.error, CannotTravelError):
                raise batch.error
            self._compare(batch)
        # The first block may have compiled or imported something, so it is not timed.
        if batch.blocks and self.number > self._start:
            self._cost = batch.seconds / len(batch.blocks)
            self.seconds_each = self._cost / (workers.count if workers else 1)
        return batch

    def _here(self, numbers: range) -> Batch:
        __tracebackhide__ = True
        clock = self._runner.timekeeper.clock
        return draw_batch(self._draw, numbers, self._comparison.seeded, clock)

    def _length(self, workers: int) -> int:
        """Batches grow with the work done, so that little is drawn in vain."""
        seconds = max(_BATCH_SECONDS, len(self._job.pickled) / _BYTES_A_SECOND if self._job else 0)
        fitting = seconds / self._cost if self._cost else 1
        return max(1, int(min(fitting, 4 * (self.number - self._start) / workers)))

    def _send(self, workers: Workers, needed: int) -> None:
        runner, seeded = self._runner, self._comparison.seeded
        if not self._job:
            # By value carries a module's present state, but only a comparison can vouch for it,
            # and code under test may not repeat.
            by_value = (not seeded or workers.is_remote) != bool(runner.setbacks)
            self._job = packed(self._draw, seeded, workers.store, by_value=by_value)
        job = self._job.pickled, self._job.arrays
        runner.in_flight = {f for f in runner.in_flight if not f.done()}
        while self._sent < self._stop and len(self._pending) < TASKS_AHEAD * workers.count:
            room = workers.count * (2 if self._sent < needed else 1)
            if self._pending and len(runner.in_flight) >= room:
                break
            end = int(min(self._sent + self._length(workers.count), self._stop))
            future = workers.submit(draw_in_a_worker, *job, range(self._sent, end))
            self._pending.append(future)
            runner.in_flight.add(future)
            self._sent = end

    def _compare(self, batch: Batch) -> None:
        """The first block of any work, and the first few of each new trial if they are quick."""
        __tracebackhide__ = True
        runner, comparison = self._runner, self._comparison
        if not (alike := comparison.alike):
            return
        outcomes = list(enumerate([*batch.blocks, *[None] * bool(batch.error)], self.number))
        # The first twice over, which shows a trial that keeps a generator or a count of its own.
        for number, there in outcomes[: not runner.compared_blocks] + outcomes:
            is_enough = runner.compared_blocks >= _COMPARED_BLOCKS or (
                runner.compared_seconds > _COMPARED_SECONDS
                and (comparison.seeded or runner.compared_blocks > 1)
            )
            opens_a_part = number > 0 and number % comparison.period == 0
            if is_enough and comparison.passed_at == runner.setbacks and not opens_a_part:
                continue
            here = self._here(range(number, number + 1))
            if here.error and there is None:
                batch.error = here.error  # whose traceback a debugger can walk
                return
            if here.error or there is None or not alike(here.blocks[0], there):
                if comparison.seeded and here.blocks and there is not None:
                    again = self._here(range(number, number + 1)).blocks
                    if not (again and alike(here.blocks[0], again[0])):
                        comparison.alike = None  # It never repeats, so a comparison says nothing.
                        return
                raise CannotTravelError(
                    "a worker drew other values from the same random numbers, as it does if the "
                    "code depends on something patched, keeps a state, or is changed by pickling"
                )
            comparison.passed_at = runner.setbacks
            runner.compared_blocks += 1
            runner.compared_seconds += here.seconds
