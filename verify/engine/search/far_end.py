"""Whether a trial costs about the same at any n, so that a search can look at `up_to` too."""

import time
import tracemalloc
from typing import NamedTuple

import numpy as np

from verify.engine.montecarlo.limits import SPAN
from verify.engine.montecarlo.trials import Trial

_GROWTH = 8  # in the numbers drawn or the memory used, over the whole way
_SMALL_DRAWS, _SMALL_BYTES = 256, 2**17  # below which growth is noise
_SLOW_SECONDS = 1.0


class _Cost(NamedTuple):
    draws: int
    memory: int
    seconds: float


def is_free_of_n(trial: Trial, top: int, up_to: int, two_level: bool) -> bool:
    """Counts decide, since they are the same on every machine.

    The clock only stops a loop over n that uses neither random numbers nor memory.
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
    bits, was_tracing = np.random.SFC64(0), tracemalloc.is_tracing()
    counted, started = int(bits.state["state"]["state"][3]), time.process_time()
    if not was_tracing:
        tracemalloc.start()
    try:
        tracemalloc.reset_peak()
        held = tracemalloc.get_traced_memory()[0]
        trial(np.random.Generator(bits), n, 1, *[2] * two_level)
        memory = tracemalloc.get_traced_memory()[1] - held
    finally:
        if not was_tracing:
            tracemalloc.stop()
    draws = int(bits.state["state"]["state"][3]) - counted  # this generator counts its outputs
    return _Cost(draws, memory, time.process_time() - started)
