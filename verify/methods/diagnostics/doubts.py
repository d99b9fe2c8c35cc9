"""Which checks apply to which test."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.methods.diagnostics import dependence, rarity, regressions, repeats, residuals
from verify.methods.fit import Fit, fitted_variance
from verify.methods.inputs.fitted_data import FittedData
from verify.methods.inputs.several import FittedSeveral
from verify.methods.models import is_known
from verify.methods.small_arrays import is_all_zero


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


def doubts_about_several(fitted: FittedSeveral, pair: FittedData) -> list[str]:
    """The checks of one pair of columns, and those of all levels."""
    models, n = [*fitted.for_x, *fitted.for_y], fitted.data.n
    found = doubts_about(pair, "two-sided", trusts_variance=False, normal=False)
    spent = [m for m, r in zip(models, [*fitted.r_x, *fitted.r_y], strict=True) if not r.any()]
    if spent and not pair.exhausted:
        found.append(regressions.nothing_left(spent, n, "the test leaves it out"))
    return [doubt for doubt in (*found, rarity.rare_levels(fitted.data)) if doubt]


def _doubts(
    fitted: FittedData,
    fit: Fit,
    alternative: str,
    trusts_variance: bool,
    normal: bool,
    *,
    same_rows: bool,
) -> list[str]:
    n, data, models = fit.shape[-1], fitted.data, (fitted.for_x, fitted.for_y)
    if fitted.exhausted:
        return [regressions.nothing_left(models, n, "the p-value of 1 says nothing")]
    if is_all_zero(fit.r_x):
        return []
    means = np.array([checked.means[:n] for checked in models]).T
    found: list[str | None] = [doubt for checked in models for doubt in checked.doubts]
    # A number that cannot be computed is NaN, which raises no doubt.
    with np.errstate(all="ignore"):
        r, z = residuals.Residuals.of(fit, alternative, data.clusters), data.z.for_checks()
        z = np.empty((n, 0)) if z is None else z[:n]
        x, y = data.x.values[:n], data.y.values
        if ratio := dependence.dependent_rows(x, y, z, r.x, r.y, data.clusters):
            found.append(dependence.in_words(ratio, clustered=data.clusters is not None))
        found += [repeats.repeated_rows(fit, r, data.z), rarity.few_clusters(data)]
        # With one mean known, the other may be as wrong as it likes.
        if not any(is_known(checked.model) for checked in models):
            found += _about_the_fits(fitted, r, means, z, same_rows=same_rows)
        if normal:
            found.append(rarity.skewed_statistic(r, models, studentised=not trusts_variance))
        if trusts_variance:
            found.append(residuals.wrong_variance(r, fit, [means, z]))
    return [doubt for doubt in found if doubt]


def _about_the_fits(
    fitted: FittedData, r: residuals.Residuals, means: Floats, z: Floats, *, same_rows: bool
) -> Iterator[str | None]:
    covariates, models = fitted.data.z, (fitted.for_x, fitted.for_y)
    for_x, for_y = (regressions.Examined(checked, r.n) for checked in models)
    cross_fitted = len(fitted.for_y.splits) > 1
    variables = [checked.variable for checked in models]
    yield (
        (regressions.unseen_levels(fitted.for_y, covariates, r.n) if cross_fitted else None)
        or regressions.shared_shrinkage(r, for_x, for_y, covariates)
        or residuals.shared_pattern(r, means, z, covariates.name_in_checks, variables)
    )
    if same_rows and r.clusters is None:  # The variance of clusters allows for the coefficients.
        yield regressions.many_coefficients(for_x, for_y, covariates)
    if same_rows and not cross_fitted:
        yield regressions.overfitting(for_x, for_y)
    if covariates.flaw is not None:
        yield residuals.confounding_in_gaps(r, covariates.incomplete_rows()[: r.n])
