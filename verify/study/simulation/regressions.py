"""The regressions on one set of rows, each fitted once however many cells and methods use it."""

from collections.abc import Iterable

import numpy as np

from verify.arrays import Floats
from verify.estimators.core import LassoDesign, LassoFit, refit
from verify.study.simulation.sample import Sample, X, Y

FOLDS = 10


class Regressions:
    def __init__(self, sample: Sample, rows: slice, variables: Iterable[X | Y]) -> None:
        self.rows, self.z, self._sample = rows, sample.z[rows], sample
        self._fits: dict[tuple[str, X | Y], LassoFit | Exception] = {}
        self._means: dict[tuple[str, X | Y], Floats] = {}
        # The rows are exchangeable, so fixed folds have the law of the authors' random ones.
        # All lassos are fitted now, so that only one design's Gram matrices exist at a time.
        design = LassoDesign(self.z, folds=np.arange(len(self.z)) % FOLDS)
        for variable in dict.fromkeys(variables):
            try:
                self._fits["lasso", variable] = design.fit(self.values(variable), sample.family)
            except Exception as error:  # raised again for each result that needs this fit
                self._fits["lasso", variable] = error

    def values(self, variable: X | Y) -> Floats:
        return self._sample.values(variable)[self.rows]

    def fit(self, model: str, variable: X | Y) -> LassoFit:
        if model == "post_lasso" and (model, variable) not in self._fits:
            lasso = self.fit("lasso", variable)
            self._fits[model, variable] = refit(self.z, self.values(variable), lasso)
        fit = self._fits[model, variable]
        if isinstance(fit, Exception):
            raise fit
        return fit

    def means(self, model: str, variable: X | Y) -> Floats:
        """The fitted means on these rows."""
        if (model, variable) not in self._means:
            self._means[model, variable] = self.fit(model, variable).predict(self.z)
        return self._means[model, variable]
