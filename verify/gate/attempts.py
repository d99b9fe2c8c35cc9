"""Calling a user's code, which may raise, return nonsense, warn, or use global random numbers."""

import random
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.gate.estimator import Estimator
from verify.gate.importing import one_line
from verify.gate.whole_test import BadAnswerError, WholeTest

_LARGEST = 1e50  # beyond this the tests' fourth powers overflow
_SLACK = 1e-7  # probabilities in single precision can sum to a little over 1


class FitCall(NamedTuple):
    """Everything that one fit of an estimator depends on."""

    z: Floats
    y: Floats
    family: str
    seed: int
    folds: int = 0

    def make(self, estimator: Estimator) -> Floats:
        _seed_global_generators(self.seed)
        means = estimator.means(self.z, self.y, self.family, self.folds)
        if not (np.abs(means) < _LARGEST).all():
            raise BadAnswerError("returned NaN, infinite or overflowing means")
        if self.family != "binomial":
            return means
        if means.min() < -_SLACK or means.max() > 1 + _SLACK:
            raise BadAnswerError(
                "returned means outside [0, 1] for a binary variable, from which the dCRT cannot "
                "resample (use a classifier, or another law)"
            )
        return means.clip(0, 1)


class PValueCall(NamedTuple):
    """Everything that one p-value of a whole test depends on."""

    x: Floats
    y: Floats
    z: Floats
    seed: int

    def make(self, test: WholeTest) -> float:
        _seed_global_generators(self.seed)
        return test.pvalue(*self)


Call = FitCall | PValueCall


@dataclass
class Attempts:
    """An account of calls to the user's code. `before_each` may raise, to stop the run."""

    before_each: Callable[[], None] | None = None
    calls: int = 0
    failures: Counter[str] = field(default_factory=Counter)  # by kind
    first_failure: tuple[Call, str] | None = None
    warned: int = 0
    first_warning: str = ""

    def attempt(self, call: Call, code: Any) -> Any:
        """What the call gave, or NaN if it failed."""
        if self.before_each:
            self.before_each()
        self.calls += 1
        try:
            return call.make(code)
        except (Exception, SystemExit) as error:
            if isinstance(error, BadAnswerError):
                kind, what = error.kind, str(error)
            else:
                kind, what = f"raised {type(error).__name__}", f"raised {one_line(error)}"
            self.failures[kind] += 1
            self.first_failure = self.first_failure or (call, what)
            return np.nan

    def add(self, later: "Attempts") -> None:
        self.calls += later.calls
        self.failures += later.failures
        self.first_failure = self.first_failure or later.first_failure
        self.warned += later.warned
        self.first_warning = self.first_warning or later.first_warning

    @contextmanager
    def contained(self) -> Iterator[None]:
        """Puts the global generators back, and counts warnings, of which there can be thousands."""
        of_numpy, of_python = np.random.get_state(), random.getstate()  # noqa: NPY002
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                yield
        finally:
            np.random.set_state(of_numpy)  # noqa: NPY002
            random.setstate(of_python)
        self.warned += len(caught)
        if caught and not self.first_warning:
            self.first_warning = one_line(caught[0].message)  # type: ignore[arg-type]


def _seed_global_generators(seed: int) -> None:
    np.random.seed(seed)  # noqa: NPY002, as scikit-learn's random_state=None draws from it
    random.seed(seed)
