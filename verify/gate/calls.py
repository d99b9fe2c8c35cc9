"""One call of the user's estimator or test, as data that can be saved and called again."""

from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.errors import BadAnswerError
from verify.gate.estimator import Estimator
from verify.whole_test import WholeTest

_LARGEST = 1e50  # beyond this the tests' fourth powers overflow
_SLACK = 1e-7  # probabilities in single precision can sum to a little over 1


class FitCall(NamedTuple):
    z: Floats
    y: Floats
    family: str
    seed: int
    folds: int = 0

    def __call__(self, estimator: Estimator) -> Floats:
        means = estimator.means(self.z, self.y, self.family, self.folds)
        if not (np.abs(means) < _LARGEST).all():
            raise BadAnswerError("returned NaN, infinite or overflowing means")
        if self.family == "gaussian":
            return means
        if self.family == "poisson":
            if means.min() < 0:
                raise BadAnswerError(
                    "returned negative means for a count, from which the dCRT cannot resample "
                    "(use a model with a log link, or another law)"
                )
            return means
        if means.min() < -_SLACK or means.max() > 1 + _SLACK:
            raise BadAnswerError(
                "returned means outside [0, 1] for a binary variable, from which the dCRT cannot "
                "resample (use a classifier, or another law)"
            )
        return means.clip(0, 1)


class PValueCall(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    seed: int

    def __call__(self, test: WholeTest) -> float:
        return test.pvalue(self.x, self.y, self.z, np.random.default_rng(self.seed))


Call = FitCall | PValueCall
