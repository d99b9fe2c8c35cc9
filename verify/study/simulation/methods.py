"""The study's methods, applied to the shared regressions of one design."""

import math
from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats
from verify.methods.dcrt import dcrt_statistic, dcrt_test
from verify.methods.fit import Fit, fit_from_means
from verify.methods.gcm import gcm_test
from verify.methods.maxway import adjust, maxway_test
from verify.methods.models import conditional_means
from verify.methods.outcome import Outcome
from verify.study.simulation.regressions import Regressions
from verify.study.simulation.sample import Sample, X, Y

TWO_SIDED = "two-sided"
# The normalised dCRT has no formula for its tail, so it resamples.
NORMALISED_RESAMPLES = 999
# Each method's test, model for X and model for Y.
RECIPES = {
    "gcm_lasso": ("gcm", "lasso", "lasso"),
    "gcm_post_lasso": ("gcm", "post_lasso", "post_lasso"),
    "gcm_marginal": ("gcm", "intercept", "intercept"),
    "gcm_oracle": ("gcm", "truth", "truth"),
    "dcrt_lasso": ("dcrt", "lasso", "lasso"),
    "dcrt_post_lasso": ("dcrt", "post_lasso", "post_lasso"),
    "ndcrt_lasso": ("ndcrt", "lasso", "lasso"),
    "ndcrt_lasso_intercept": ("ndcrt", "lasso", "intercept"),
    "maxway": ("maxway", "lasso", "lasso"),
}


@dataclass(frozen=True)
class Methods:
    """The rows of `for_x` start with those of `for_y`. The Maxway CRT's two sets do not meet."""

    sample: Sample
    for_x: Regressions
    for_y: Regressions
    maxway_x: Regressions
    maxway_y: Regressions

    def pvalue(self, method: str, x: X, y: Y, rng: np.random.Generator) -> Floats:
        return self._test(method, x, y, rng).pvalue

    def statistic(self, method: str, x: X, y: Y, rng: np.random.Generator) -> Floats:
        if RECIPES[method][0] == "dcrt":
            return dcrt_statistic(self._fit(method, x, y))
        return self._test(method, x, y, rng).statistic

    def _test(self, method: str, x: X, y: Y, rng: np.random.Generator) -> Outcome:
        test = RECIPES[method][0]
        if test == "maxway":
            return self._maxway(x, y, rng)
        fit = self._fit(method, x, y)
        if test == "gcm":
            return gcm_test(fit, TWO_SIDED)
        if test == "dcrt":
            return dcrt_test(fit, TWO_SIDED, n_resamples=math.inf, rng=rng)
        return dcrt_test(fit, TWO_SIDED, normalize=True, n_resamples=NORMALISED_RESAMPLES, rng=rng)

    def _fit(self, method: str, x: X, y: Y) -> Fit:
        _, x_model, y_model = RECIPES[method]
        mean_x, mean_y = self._means(self.for_x, x_model, x), self._means(self.for_y, y_model, y)
        data = self.for_x.values(x), self.for_y.values(y)
        return fit_from_means(*data, mean_x, mean_y, "auto", self.sample.family)

    def _means(self, regressions: Regressions, model: str, variable: X | Y) -> Floats:
        if model == "truth":
            return self.sample.true_mean(variable)[regressions.rows]
        if model == "intercept":
            return conditional_means(model, None, regressions.values(variable), self.sample.family)
        return regressions.means(model, variable)

    def _maxway(self, x: X, y: Y, rng: np.random.Generator) -> Outcome:
        labelled, unlabelled = self.maxway_y, self.maxway_x
        x_lasso, y_lasso = unlabelled.fit("lasso", x), labelled.fit("lasso", y)
        parts = labelled, unlabelled
        adjusted = adjust(
            np.concatenate([part.values(x) for part in parts]),
            labelled.values(y),
            np.concatenate([x_lasso.predict(part.z) for part in parts]),
            labelled.means("lasso", y),
            np.vstack([part.z[:, y_lasso.selected] for part in parts]),
            self.sample.family,
        )
        return maxway_test(adjusted, TWO_SIDED, n_resamples=math.inf, rng=rng)
