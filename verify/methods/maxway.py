"""The Maxway CRT of Li and Liu: a dCRT whose law of X is adjusted for the covariates of Y."""

from typing import Any

import numpy as np
from scipy.special import expit

from verify.arrays import Floats
from verify.methods.dcrt import dcrt_statistic
from verify.methods.fit import Fit
from verify.methods.mx2 import dcrt_variance, mx2_test
from verify.methods.outcome import Outcome, settle
from verify.methods.resampling.null import DEFAULT_RESAMPLES, NullDistribution


def maxway_test(
    x: Floats,
    y: Floats,
    z: Floats,
    unlabeled: tuple[Floats, Floats],
    *,
    x_lasso: tuple[float, Floats],
    y_lasso: tuple[float, Floats],
    x_family: str = "gaussian",
    y_family: str = "gaussian",
    alternative: str = "two-sided",
    n_resamples: float = DEFAULT_RESAMPLES,
    rng: Any = None,
) -> Outcome:
    """Test one data set, given each lasso's (intercept, coefficients) on the scale of z.

    `x_lasso` was fitted on the unlabelled rows alone, and `y_lasso` on the labelled ones.
    """
    from verify.estimators.core import fit_glm

    more_x, more_z = unlabeled
    linear_y = y_lasso[0] + z @ y_lasso[1]
    mean_y = {"gaussian": np.asarray, "binomial": expit, "poisson": np.exp}[y_family](linear_y)
    linear_x, more_linear_x = (x_lasso[0] + rows @ x_lasso[1] for rows in (z, more_z))
    selected = np.flatnonzero(y_lasso[1])
    adjusted = linear_x
    if selected.size:
        extra = fit_glm(more_z[:, selected], more_x, x_family, offset=more_linear_x)
        adjusted = linear_x + extra.intercept + z[:, selected] @ extra.coef
    if x_family == "gaussian":
        if not selected.size:
            adjusted = adjusted + np.mean(x - adjusted)
        return mx2_test(Fit(x, y, adjusted, mean_y, np.var(x - adjusted, ddof=1)), alternative)
    chance = expit(adjusted)
    fit = Fit(x, y, chance, mean_y, chance * (1 - chance), "binomial")
    shift = (chance - expit(linear_x)) @ fit.r_y / np.sqrt(len(x))
    statistic, variance = dcrt_statistic(fit) + shift, dcrt_variance(fit)
    null = NullDistribution.of(fit, shift=shift)
    pvalue, resampled = null.pvalue(statistic, variance, alternative, n_resamples, rng)
    return settle(statistic, pvalue, variance, resampled)
