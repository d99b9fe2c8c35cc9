"""The rules for users' code, which may raise, exit, warn, or use the global random generators."""

import math
import random
import sys
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from types import FrameType
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from verify.errors import BadAnswerError, one_line

# The generators and the warning filters belong to the process, so its threads take turns.
_ONE_AT_A_TIME = threading.RLock()
_LIMITS: list[threadpool_limits] = []  # one for each run under way


class ForeignRandomnessError(Exception):
    """A trial took random numbers from somewhere other than `rng`, so replicates may repeat."""


@contextmanager
def on_one_thread() -> Iterator[None]:
    """More threads could round differently. Runs may overlap, so limits are undone in reverse."""
    with _ONE_AT_A_TIME:
        _LIMITS.append(threadpool_limits(1))
    try:
        yield
    finally:
        with _ONE_AT_A_TIME:
            _LIMITS.pop().restore_original_limits()


@contextmanager
def guarded(again: Callable[[], object] | None = None) -> Iterator[None]:
    """Put the global generators back afterwards.

    With `again`, which repeats the work, it may not use them at all.
    """
    __tracebackhide__ = True
    with _ONE_AT_A_TIME:
        before = _global_states()
        # A step forward, so that seeding shows even when it leads back to the state that was there.
        np.random.random(), random.random()  # noqa: NPY002
        stepped = _global_states()
        try:
            yield
            after = _global_states()
        finally:
            np.random.set_state(before[0])  # noqa: NPY002
            random.setstate(before[1])
    for name, old, new in zip(("NumPy's", "Python's"), stepped, after, strict=True):
        if again and not same_state(old, new) and (name == "NumPy's" or _uses_random(again)):
            raise ForeignRandomnessError(
                f"the trial seeded or drew from {name} global generator, so its replicates may "
                "repeat and cannot be replayed. Draw from `rng` alone: pass random_state=rng to "
                "SciPy, and random_state=int(rng.integers(2**32)) to scikit-learn"
            )


def _uses_random(work: Callable[[], object]) -> bool:
    """Other threads draw from Python's generator too, as Dask's do. A profiler sees only this."""
    generator = random.random.__self__  # type: ignore[attr-defined]
    is_used = False

    def watch(frame: FrameType, event: str, called: object) -> None:
        nonlocal is_used
        is_used |= event == "c_call" and getattr(called, "__self__", None) is generator

    return not watched(work, watch) or is_used


def watched(work: Callable[[], object], watch: Callable[[FrameType, str, Any], None]) -> bool:
    """Repeat some work in silence, with `watch` as the profiler. False if there is one already."""
    if sys.getprofile() is not None:
        return False
    with guarded(), warnings.catch_warnings(action="ignore"), suppress(Exception, SystemExit):
        sys.setprofile(watch)
        try:
            work()
        finally:
            sys.setprofile(None)
    return True


def _global_states() -> tuple[Any, Any]:
    return np.random.get_state(legacy=False), random.getstate()  # noqa: NPY002


def seed_global_generators(seed: int) -> None:
    np.random.seed(seed)  # noqa: NPY002, as scikit-learn's random_state=None draws from it
    random.seed(seed)


def as_error(raised: BaseException) -> BaseException:
    """An exit must not end the run, least of all with the status of a success."""
    if not isinstance(raised, SystemExit):
        return raised
    error = RuntimeError(f"the code under test called sys.exit({raised.code!r})")
    error.__cause__ = raised
    return error


@dataclass
class Calls:
    """An account of the calls to code under test, whose failures are counted and never dropped."""

    count: int = 0
    failures: Counter[str] = field(default_factory=Counter)  # by kind
    first_failure: str = ""
    first_failed: Any = None  # the call
    warned: int = 0
    first_warning: str = ""

    def attempt(self, call: Any, *arguments: Any, seed: int) -> Any:
        """What the call gave, or NaN if it failed. `seed` goes to the global generators."""
        self.count += 1
        seed_global_generators(seed)
        try:
            return call(*arguments)
        except MemoryError:  # the machine's failure
            raise
        except BadAnswerError as error:
            kind, what = error.kind, str(error)
        except (Exception, SystemExit) as error:
            kind, what = f"raised {type(error).__name__}", f"raised {one_line(error)}"
        self.add(Calls(0, Counter([kind]), what, call))
        return math.nan

    @contextmanager
    def counting_warnings(self) -> Iterator[None]:
        """There can be thousands, and they are about data that the user never sees."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
        if caught:
            self.add(Calls(warned=len(caught), first_warning=one_line(caught[0].message)))

    def under(self, condition: str) -> "Calls":
        """The same account, with each failure said to have happened under this condition."""
        if not (condition and self.failures):
            return self
        failures = Counter({f"{kind} {condition}": count for kind, count in self.failures.items()})
        return replace(self, failures=failures, first_failure=f"{self.first_failure} {condition}")

    def add(self, later: "Calls") -> None:
        self.count += later.count
        self.failures += later.failures
        if not self.first_failure:
            self.first_failure, self.first_failed = later.first_failure, later.first_failed
        self.warned += later.warned
        self.first_warning = self.first_warning or later.first_warning


def same_state(old: Any, new: Any) -> bool:
    if isinstance(old, dict):
        return old.keys() == new.keys() and all(same_state(old[key], new[key]) for key in old)
    return bool(np.array_equal(old, new) if isinstance(old, np.ndarray) else old == new)
