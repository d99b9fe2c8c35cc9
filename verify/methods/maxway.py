"""The Maxway CRT of Li and Liu: a dCRT whose law of X is adjusted for what predicts Y."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from verify.arrays import Floats
from verify.estimators.core import fit_glm
from verify.estimators.families import FAMILIES
from verify.methods.dcrt import dcrt_statistic
from verify.methods.fit import Fit
from verify.methods.inputs.halves import split_in_half
from verify.methods.inputs.options import check_resamples, check_shared_options
from verify.methods.inputs.problem import inspect, refuse_functions_of_z
from verify.methods.inputs.regression import Regression
from verify.methods.inputs.sample import read_sample
from verify.methods.models import Model, is_known
from verify.methods.mx2 import dcrt_variance, mx2_test
from verify.methods.outcome import Outcome, settle
from verify.methods.resampling.null import DEFAULT_RESAMPLES, NullDistribution
from verify.methods.result import Result

NEARLY_CERTAIN = 1e-12  # Keeps the logit of a fitted probability finite.
# A separated fit gives new rows such probabilities, and resampling from them always rejects.
RULED_OUT = 1e-8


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
    more_x, more_z = unlabeled
    mean_x = [
        FAMILIES[x_family].inverse_link(x_lasso[0] + rows @ x_lasso[1]) for rows in (z, more_z)
    ]
    mean_y = FAMILIES[y_family].inverse_link(y_lasso[0] + z @ y_lasso[1])
    selected = np.flatnonzero(y_lasso[1])
    summary = np.vstack([z[:, selected], more_z[:, selected]])
    fit = Fit(x, y, mean_x[0], mean_y, 1.0, x_family)
    adjusted, _ = adjusted_means(fit, more_x, mean_x[1], summary)
    return adjusted_test(fit, adjusted, alternative, n_resamples, rng)


def adjusted_means(
    fit: Fit, more_x: Floats, more_mean: Floats, summary: Floats
) -> tuple[Floats, tuple[str, ...]]:
    """E[X|Z] on the labelled rows, after regressing what the fit for X missed on a summary of Z.

    The regression uses the unlabelled rows, which follow the labelled ones in `summary`. Its
    notes are returned too.
    """
    n, means = len(fit.x), np.concatenate([fit.expand(fit.mean_x), more_mean])
    binary = fit.x_family == "binomial"
    if not summary.size:
        return means[:n] if binary else means[:n] + fit.r_x.mean(), ()
    offset = logit(np.clip(means, NEARLY_CERTAIN, 1 - NEARLY_CERTAIN)) if binary else means
    extra = fit_glm(summary[n:], more_x, fit.x_family, offset=offset[n:])
    linear = offset[:n] + extra.linear_predictor(summary[:n])
    return FAMILIES[fit.x_family].inverse_link(linear), extra.notes


def adjusted_test(
    fit: Fit, adjusted: Floats, alternative: str, n_resamples: float, rng: Any
) -> Outcome:
    """A Gaussian X gets the MX(2) test at the adjusted means.

    A binary X keeps the unadjusted dCRT statistic, and is resampled from the adjusted means.
    """
    if fit.x_family == "gaussian":
        pooled = float(np.var(fit.x - adjusted, ddof=1))
        return mx2_test(replace(fit, mean_x=adjusted, variance_x=pooled), alternative)
    redrawn = replace(fit, mean_x=adjusted, variance_x=adjusted * (1 - adjusted))
    statistic, variance = dcrt_statistic(fit), dcrt_variance(redrawn)
    null = NullDistribution.of(redrawn, shift=statistic - dcrt_statistic(redrawn))
    pvalue, resampled = null.pvalue(statistic, variance, alternative, n_resamples, rng)
    return settle(statistic, pvalue, variance, resampled)


def maxway(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike | None = None,
    *,
    x_model: Model = "lasso",
    y_model: Model = "lasso",
    x_family: str = "auto",
    y_family: str = "auto",
    alternative: str = "two-sided",
    unlabeled: tuple[ArrayLike, ArrayLike | None] | None = None,
    rng: Any = None,
    n_resamples: float = DEFAULT_RESAMPLES,
) -> Result:
    """Test whether a Gaussian or binary x is independent of y given z, by the Maxway CRT.

    x is fitted on the unlabelled rows alone, or on half of the sample if there are none. That fit
    is then adjusted for the columns that `y_model` selects; for a model without `coef_`, it is
    adjusted for the model's predictions. Known means cannot serve as models here.

    The parameters and the result are those of `verify.dcrt`. Only a binary x is resampled.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> z = rng.normal(size=(400, 5))
    >>> x = z[:, 0] + rng.normal(size=400)
    >>> result = maxway(x, x + rng.normal(size=400), z)
    >>> result.n, result.pvalue < 1e-6
    (200, True)
    """
    check_shared_options(alternative, rng)
    check_resamples(n_resamples)
    sample = read_sample(x, y, z, unlabeled, x_family, y_family)
    if sample.x.family == "poisson":
        raise ValueError("x_family must be 'gaussian' or 'binomial' for maxway; got 'poisson'")
    refuse_functions_of_z(sample)
    sample = sample if sample.unlabeled else split_in_half(sample)
    for_x, for_y = Regression(x_model, sample.x, needs_law=True), Regression(y_model, sample.y)
    for regression in (for_x, for_y):
        if is_known(regression.model):
            raise TypeError(
                f"{regression.argument} must be a name or an estimator, because maxway predicts "
                "from one set of rows to another; with known means, use dcrt"
            )
    n, all_x, all_z = sample.n, sample.x.values, sample.z
    mean_x = for_x.fit(all_z[n:], all_x[n:]).predict(all_z)
    mean_y = for_y.fit(all_z[:n], sample.y.values).predict(all_z)
    selected = for_y.selected()
    summary = mean_y[:, None] if selected is None else all_z[:, selected]
    fit = Fit(all_x[:n], sample.y.values, mean_x[:n], mean_y[:n], 1.0, sample.x.family)
    adjusted, notes = adjusted_means(fit, all_x[n:], mean_x[n:], summary)
    for_x.notes += [f"In the adjustment of x, {note}." for note in notes]
    problem = inspect(fit, for_x, for_y, ties_allowed=False)
    if fit.x_family == "binomial" and np.abs(fit.x - adjusted).max() > 1 - RULED_OUT:
        note = "The law fitted to the unlabelled rows rules out the labelled x; it cannot be used."
        problem = replace(problem, notes=(*problem.notes, note), exhausted=True)
    outcome = adjusted_test(problem.fit, adjusted, alternative, n_resamples, rng)
    outcome = replace(outcome, statistic=sample.x.span * outcome.statistic)
    method = "normal" if sample.x.family == "gaussian" else "saddlepoint"
    return problem.result("Maxway CRT", outcome, alternative, method, n_resamples)
