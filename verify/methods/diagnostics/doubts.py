"""Which checks apply to which test."""

from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.methods.diagnostics import regressions, residuals
from verify.methods.fit import Fit, fitted_variance
from verify.methods.inputs.fitted_data import FittedData
from verify.methods.models import is_known


def doubts_about(
    fitted: FittedData, alternative: str, *, trusts_variance: bool, normal: bool
) -> list[str]:
    """`trusts_variance`: the test relies on the fitted Var[X|Z]. `normal`: on a normal law."""
    return _doubts(fitted, fitted.fit, alternative, trusts_variance, normal, same_rows=True)


def doubts_about_maxway(fitted: FittedData, adjusted: Floats, alternative: str) -> list[str]:
    fit = fitted.fit
    variance = fitted_variance("auto", fit.x, adjusted, fit.x_family)
    fit = replace(fit, mean_x=adjusted, variance_x=variance)
    return _doubts(fitted, fit, alternative, True, fit.x_family == "gaussian", same_rows=False)


def _doubts(
    fitted: FittedData,
    fit: Fit,
    alternative: str,
    trusts_variance: bool,
    normal: bool,
    *,
    same_rows: bool,
) -> list[str]:
    if fitted.exhausted or not fit.r_x.any():
        return []
    n, models = fit.shape[-1], (fitted.for_x, fitted.for_y)
    means = [checked.means[:n] for checked in models]
    found: list[str | None] = [doubt for checked in models for doubt in checked.doubts]
    # A number that cannot be computed is NaN, which raises no doubt.
    with np.errstate(all="ignore"):
        r, z = residuals.Residuals.of(fit, alternative), fitted.data.z.for_checks()
        z = np.empty((n, 0)) if z is None else z[:n]
        # With one mean known, the other may be as wrong as it likes.
        if not any(is_known(checked.model) for checked in models):
            for_x, for_y = (regressions.Examined(checked, n) for checked in models)
            found.append(
                regressions.shared_shrinkage(r, for_x, for_y)
                or residuals.shared_pattern(r, means, z)
            )
            if same_rows:
                found.append(regressions.many_coefficients(for_x, for_y))
            if same_rows and len(fitted.for_y.splits) == 1:
                found.append(regressions.overfitting(for_x, for_y))
            if fitted.data.z.flaw is not None:
                found.append(residuals.confounding_in_gaps(r, fitted.data.z.incomplete_rows()[:n]))
        if normal:
            laws = [(m, checked.variable.family) for m, checked in zip(means, models, strict=True)]
            found.append(residuals.few_events(r, laws, studentised=not trusts_variance))
        if trusts_variance:
            found.append(residuals.wrong_variance(r, fit, [np.array(means).T, z]))
    return [doubt for doubt in found if doubt]
