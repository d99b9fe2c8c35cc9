"""The Maxway CRT of Li and Liu: a dCRT whose law of X is adjusted for what predicts Y."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from verify.arrays import Floats
from verify.estimators.families import FAMILIES
from verify.estimators.glm import fit_glm
from verify.methods.dcrt import dcrt_statistic
from verify.methods.diagnostics.doubts import doubts_about_maxway
from verify.methods.fit import Fit
from verify.methods.inputs.dataset import read_dataset, split_in_half
from verify.methods.inputs.fitted_data import FittedData, refuse_functions_of_z, refuse_unread_z
from verify.methods.inputs.options import check_resamples, check_shared_options
from verify.methods.inputs.regression import CheckedModel
from verify.methods.models import ALL_ROWS, Model, is_known
from verify.methods.mx2 import dcrt_variance, mx2_test
from verify.methods.outcome import Outcome, settle
from verify.methods.resampling.null import DEFAULT_RESAMPLES, NullDistribution
from verify.methods.result import Result, with_doubts

NEARLY_CERTAIN = 1e-12  # Keeps the logit of a fitted probability finite.
# A separated fit gives new rows such probabilities, and resampling from them always rejects.
RULED_OUT = 1e-8


class AdjustedFit(NamedTuple):
    """The labelled rows' fit, their adjusted E[X|Z], and the adjustment's notes."""

    fit: Fit
    mean_x: Floats
    notes: tuple[str, ...] = ()


def adjust(
    x: Floats, y: Floats, mean_x: Floats, mean_y: Floats, summary: Floats, x_family: str
) -> AdjustedFit:
    """Regress what the fit for X missed on a summary of Z, using the unlabelled rows.

    Those follow the labelled rows in `x`, `mean_x` and `summary`. X was fitted on them alone.
    """
    n, binary = len(y), x_family == "binomial"
    fit = Fit(x[:n], y, mean_x[:n], mean_y, 1.0, x_family)
    if not summary.size:
        return AdjustedFit(fit, mean_x[:n] if binary else mean_x[:n] + fit.r_x.mean())
    offset = logit(np.clip(mean_x, NEARLY_CERTAIN, 1 - NEARLY_CERTAIN)) if binary else mean_x
    extra = fit_glm(summary[n:], x[n:], x_family, offset=offset[n:])
    linear = offset[:n] + extra.linear_predictor(summary[:n])
    return AdjustedFit(fit, FAMILIES[x_family].inverse_link(linear), extra.notes)


def maxway_test(
    adjusted_fit: AdjustedFit,
    alternative: str,
    *,
    n_resamples: float = DEFAULT_RESAMPLES,
    rng: Any = None,
) -> Outcome:
    """Test one data set. A Gaussian X gets the MX(2) test at the adjusted means.

    A binary X keeps the unadjusted dCRT statistic, and is resampled from the adjusted means.
    """
    fit, adjusted, _ = adjusted_fit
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
    missing: str = "raise",
) -> Result:
    """Test whether a Gaussian or binary x is independent of y given z, by the Maxway CRT.

    x is fitted on the unlabelled rows alone. If there are none, half of the sample is set aside
    for that, the same half on every run. The fit is then adjusted for the columns that `y_model`
    selects or, for a model without `coef_`, for its predictions. Known means are refused.

    A Gaussian x gets the test of `verify.mx2`, with the adjusted residuals and their sample
    variance. A binary x keeps the statistic of `verify.dcrt`, and is resampled from the adjusted
    probabilities. If those rule out the observed x, the p-value is 1, with a warning.

    The parameters and the result are those of `verify.dcrt`. There is no `cross_fit`, since x is
    already fitted on other rows.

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
    data = read_dataset(x, y, z, unlabeled, x_family, y_family, missing=missing)
    if data.x.family == "poisson":
        raise ValueError("x_family must be 'gaussian' or 'binomial' for maxway; got 'poisson'")
    notes = []
    if not data.has_unlabeled:
        notes = [f"With no unlabelled rows, {data.n // 2} of the {data.n} were set aside to fit x."]
    whole, data = data, data if data.has_unlabeled else split_in_half(data)
    for_x = CheckedModel(x_model, data.x, data.z, needs_law=True)
    for_y = CheckedModel(y_model, data.y, data.z)
    for checked in (for_x, for_y):
        if is_known(checked.model):
            raise TypeError(
                f"{checked.argument} must be a name or an estimator, because maxway predicts "
                "from one set of rows to another; with known means, use dcrt"
            )
    refuse_unread_z(whole, x_model, y_model)
    refuse_functions_of_z(whole, whole.x, whole.y)
    n, total = data.n, len(data.x.values)
    for_x.notes += notes
    for_x.find_means([(slice(n, None), ALL_ROWS)], total)
    for_y.find_means([(slice(n), ALL_ROWS)], total)
    selected = for_y.selected()
    summary = for_y.means[:, None] if selected is None else data.z.columns(selected)
    means = for_x.means, for_y.means[:n]
    adjusted = adjust(data.x.values, data.y.values, *means, summary, data.x.family)
    for_x.notes += [f"In the adjustment of x, {note}." for note in adjusted.notes]
    fitted = FittedData.of(adjusted.fit, for_x, for_y, data, ties_allowed=False)
    binary = data.x.family == "binomial"
    if binary and np.abs(fitted.fit.x - adjusted.mean_x).max() > 1 - RULED_OUT:
        note = "The law fitted to the unlabelled rows rules out the labelled x; it cannot be used."
        fitted = replace(fitted, notes=(*fitted.notes, note), exhausted=True)
    adjusted = adjusted._replace(fit=fitted.fit)
    outcome = maxway_test(adjusted, alternative, n_resamples=n_resamples, rng=rng)
    outcome = replace(outcome, statistic=data.x.span * outcome.statistic)
    method = "saddlepoint" if binary else "normal"
    doubts = doubts_about_maxway(fitted, adjusted.mean_x, alternative)
    fitted = replace(fitted, fit=replace(fitted.fit, mean_x=adjusted.mean_x))  # for the estimate
    result = fitted.result("Maxway CRT", outcome, alternative, method, n_resamples)
    return with_doubts(result, doubts)
