"""Drawing blocks of replicates, in this process or ahead of need in several."""

import signal
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, wait
from typing import Any, NamedTuple

import numpy as np
from joblib.externals.loky import ProcessPoolExecutor

from verify.engine.montecarlo.looks import look_at_least
from verify.engine.montecarlo.streams import Streams
from verify.engine.plugin.process import MALLOC_ENVIRONMENT
from verify.gate.attempts import Attempts
from verify.gate.trials import GateTrial

BLOCK = 8  # the same for every estimator, because each block has its own stream of data
_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
_IDLE_SECONDS = 120  # a worker whose parent was killed leaves after this long


class CrashError(Exception):
    """A worker process died."""


class Place(NamedTuple):
    """What decides a block."""

    trial: GateTrial
    streams: Streams
    n: int
    number: int

    def draw(self, attempts: Attempts | None = None) -> tuple[Any, Attempts]:
        attempts = attempts or Attempts()
        with attempts.contained():
            drawn = self.trial(self.streams.block(self.n, self.number), self.n, BLOCK, attempts)
        return drawn, attempts


class Pool:
    """With one worker it draws in this process. `pulse` is called often, and may raise to stop."""

    def __init__(self, workers: int, pulse: Callable[[], None]) -> None:
        self._workers, self._pulse = workers, pulse
        self._executor: ProcessPoolExecutor | None = None
        self._pending: dict[Place, Future[tuple[Any, Attempts]]] = {}

    def draw(self, place: Place, attempts: Attempts) -> Any:
        if self._workers <= 1:
            return place.draw(attempts)[0]
        # Up to the next look the blocks are sure to be needed. Beyond it, only idle cores work.
        to_the_look = look_at_least(place.number * BLOCK + 1) // BLOCK - place.number
        try:
            for step in range(min(max(to_the_look, self._workers), 4 * self._workers)):
                self._submit(place._replace(number=place.number + step))
            while not wait([self._pending[place]], timeout=0.5).done:
                self._pulse()
            drawn, there = self._pending.pop(place).result()
        except BrokenExecutor:
            self.close()
            raise CrashError(
                f"a worker process died at n = {place.n}, as it does if compiled code crashes or "
                "memory runs out; with -n 0 everything runs in one process"
            ) from None
        attempts.add(there)
        return drawn

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
        self._executor, self._pending = None, {}

    def _submit(self, place: Place) -> None:
        if self._executor is None:
            one_thread = {f"{library}_NUM_THREADS": "1" for library in _LIBRARIES}
            self._executor = ProcessPoolExecutor(
                self._workers,
                timeout=_IDLE_SECONDS,
                initializer=signal.signal,  # Ctrl-C is the parent's to handle
                initargs=(signal.SIGINT, signal.SIG_IGN),
                env=one_thread | MALLOC_ENVIRONMENT,
            )
        if place not in self._pending:
            self._pending[place] = self._executor.submit(place.draw)


class Blocks:
    """A gate's trial as the engine calls one. No block is drawn twice, however often it is read.

    The engine hands a trial only a generator, so `locate` must hear first which block that is.
    """

    def __init__(self, trial: GateTrial, streams: Streams, pool: Pool, attempts: Attempts) -> None:
        self._pool, self._attempts = pool, attempts
        self._place = Place(trial, streams, 0, 0)
        self._drawn: dict[Place, Any] = {}

    @property
    def replicates(self) -> int:
        return BLOCK * len(self._drawn)

    def locate(self, n: int, drawn: int) -> None:
        self._place = self._place._replace(n=n, number=drawn // BLOCK)

    def __call__(self, rng: np.random.Generator, n: int, size: int, **parameters: Any) -> Any:
        place = self._place
        assert rng.random() == place.streams.block(n, place.number).random()
        if place not in self._drawn:
            self._drawn[place] = self._pool.draw(place, self._attempts)
        return self._drawn[place]
