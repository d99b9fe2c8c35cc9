"""The regressions on one set of rows, each fitted once however many cells and methods use it."""

from collections.abc import Iterable

import numpy as np

from verify.arrays import Floats
from verify.estimators.fits import LassoFit
from verify.methods.models import Lassos
from verify.study.simulation.sample import Sample, X, Y

FOLDS = 10
_MODELS = {"lasso": "lasso", "post_lasso": "post-lasso"}  # as stored, and as the tests name them


class Regressions:
    def __init__(self, sample: Sample, rows: slice, variables: Iterable[X | Y]) -> None:
        self.rows, self.z, self._sample = rows, sample.z[rows], sample
        self._means: dict[tuple[str, X | Y], Floats] = {}
        self._failures: dict[X | Y, Exception] = {}
        # The rows are exchangeable, so fixed folds have the law of the authors' random ones.
        self._lassos = Lassos(self.z, folds=np.arange(len(self.z)) % FOLDS)
        # All lassos are fitted now, so that only one set-up exists at a time.
        for variable in dict.fromkeys(variables):
            try:
                self.fit("lasso", variable)
            except Exception as error:  # raised again for each result that needs this fit
                self._failures[variable] = error
        self._lassos.free_set_up()

    def values(self, variable: X | Y) -> Floats:
        return self._sample.values(variable)[self.rows]

    def fit(self, model: str, variable: X | Y) -> LassoFit:
        if variable in self._failures:
            raise self._failures[variable]
        return self._lassos.fit(_MODELS[model], self.values(variable), self._sample.family)

    def means(self, model: str, variable: X | Y) -> Floats:
        """The fitted means on these rows."""
        if (model, variable) not in self._means:
            self._means[model, variable] = self.fit(model, variable).predict(self.z)
        return self._means[model, variable]
