"""Fitting an estimator that may raise, return nonsense, warn, or use global random numbers."""

import random
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.gate.estimator import Estimator
from verify.gate.importing import one_line

_LARGEST = 1e50  # beyond this the tests' fourth powers overflow
_SLACK = 1e-7  # probabilities in single precision can sum to a little over 1


class BadPredictionError(Exception):
    """A fit returned numbers that cannot be conditional means."""


class Task(NamedTuple):
    """Everything that one fit depends on."""

    z: Floats
    y: Floats
    family: str
    seed: int


def fit_once(estimator: Estimator, task: Task) -> Floats:
    """Raises whatever the estimator does. The global generators are seeded for the estimator."""
    np.random.seed(task.seed)  # noqa: NPY002, as scikit-learn's random_state=None draws from it
    random.seed(task.seed)
    return _checked(estimator.means(task.z, task.y, task.family), task.family)


@dataclass
class Fitter:
    """Fits blocks of replicates and keeps count. `before_each` may raise, to stop the run."""

    estimator: Estimator
    before_each: Callable[[], None]
    fits: int = 0
    failures: Counter[str] = field(default_factory=Counter)  # by the exception's type
    first_failure: tuple[Task, str] | None = None
    warned: int = 0
    first_warning: str = ""

    def means(self, z: Floats, y: Floats, family: str, rng: np.random.Generator) -> Floats:
        """The fitted means of a block, with a row of NaN wherever the fit failed."""
        seeds = rng.integers(2**32, size=len(y))
        if self.estimator.make is None:
            # A built-in fits a whole block at once. If that fails, the loop finds which fits did.
            with suppress(Exception):
                means = _checked(self.estimator.means(z, y, family), family)
                self.fits += len(y)
                return np.broadcast_to(means, y.shape)
        means = np.empty(y.shape)
        with _global_generators_kept(), self._counting_warnings():
            for row, seed in enumerate(seeds):
                self.before_each()
                means[row] = self._attempt(Task(z[row], y[row], family, int(seed)))
        return means

    def _attempt(self, task: Task) -> Floats | float:
        self.fits += 1
        if not np.ptp(task.y):  # as in the public tests, a constant is its own mean
            return task.y
        try:
            return fit_once(self.estimator, task)
        except (Exception, SystemExit) as error:
            is_ours = isinstance(error, BadPredictionError)
            what = str(error) if is_ours else f"raised {one_line(error)}"
            self.failures[what if is_ours else f"raised {type(error).__name__}"] += 1
            self.first_failure = self.first_failure or (task, what)
            return np.nan

    @contextmanager
    def _counting_warnings(self) -> Iterator[None]:
        """pytest would otherwise carry thousands of copies of one warning."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
        self.warned += len(caught)
        if caught and not self.first_warning:
            self.first_warning = one_line(caught[0].category(caught[0].message))


def _checked(means: Floats, family: str) -> Floats:
    if not (np.abs(means) < _LARGEST).all():
        raise BadPredictionError("returned NaN, infinite or overflowing means")
    if family != "binomial":
        return means
    if means.min() < -_SLACK or means.max() > 1 + _SLACK:
        raise BadPredictionError(
            "returned means outside [0, 1] for a binary variable, from which the dCRT cannot "
            "resample (use a classifier, or another law)"
        )
    return means.clip(0, 1)


@contextmanager
def _global_generators_kept() -> Iterator[None]:
    of_numpy, of_python = np.random.get_state(), random.getstate()  # noqa: NPY002
    try:
        yield
    finally:
        np.random.set_state(of_numpy)  # noqa: NPY002
        random.setstate(of_python)
