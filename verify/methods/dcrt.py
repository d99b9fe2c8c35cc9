"""The distilled conditional randomisation test (dCRT), plain and normalised."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from verify.arrays import Floats
from verify.methods.diagnostics.doubts import doubts_about
from verify.methods.fit import Fit, fitted_variance
from verify.methods.gcm import gcm_variance
from verify.methods.inputs.dataset import read_dataset
from verify.methods.inputs.fitted_data import decoded, fit_dataset
from verify.methods.inputs.options import (
    CheckedResampler,
    check_flag,
    check_resamples,
    check_shared_options,
)
from verify.methods.models import Model
from verify.methods.moments import standardize, weighted_variance
from verify.methods.outcome import Outcome, settle
from verify.methods.resampling.laws import Resampler
from verify.methods.resampling.null import DEFAULT_RESAMPLES, NullDistribution
from verify.methods.result import Result, with_doubts


def dcrt_statistic(fit: Fit) -> Floats:
    """T^dCRT = Σ r_x·r_y / √n."""
    return np.vecdot(fit.r_x, fit.r_y) / np.sqrt(fit.shape[-1])


def resampled_statistics(
    fit: Fit,
    n_resamples: int,
    rng: Any,
    *,
    normalize: bool = False,
    resample: Resampler | None = None,
) -> Floats:
    """The statistic with X redrawn from its fitted law and nothing refitted; shape (..., M)."""
    null = NullDistribution.of(fit, resample, normalize=normalize)
    return np.concatenate(list(null.batches(n_resamples, np.random.default_rng(rng))), axis=-1)


def dcrt_test(
    fit: Fit,
    alternative: str,
    *,
    normalize: bool = False,
    n_resamples: float = DEFAULT_RESAMPLES,
    resample: Resampler | None = None,
    rng: Any = None,
) -> Outcome:
    """The paper's Algorithm 1; with `normalize`, on the statistic T^dCRT / S^GCM."""
    statistic = dcrt_statistic(fit)
    if normalize:
        variance = gcm_variance(fit.r_x * fit.r_y)
        statistic = standardize(statistic, variance)
    else:
        variance = weighted_variance(fit.r_y, fit.expand(fit.variance_x))
    null = NullDistribution.of(fit, resample, normalize=normalize)
    pvalue, resampled = null.pvalue(statistic, variance, alternative, n_resamples, rng)
    return settle(statistic, pvalue, variance, resampled)


def dcrt(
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
    cross_fit: Any = None,
    variance: str | ArrayLike = "auto",
    normalize: bool = False,
    n_resamples: float = DEFAULT_RESAMPLES,
    resample: Resampler | None = None,
    missing: str = "raise",
) -> Result:
    """Test whether x and y are independent given z, by resampling x from its fitted law.

    The statistic is the sum of the products of the two residuals, divided by √n. It is compared
    with its values when x is drawn again and nothing is refitted. The other parameters and the
    result are those of `verify.gcm` and `verify.mx2`. x and y are each one column of numbers, or
    have two levels.

    Parameters
    ----------
    normalize : bool
        Use the GCM statistic instead, for the data and for each resample.
    n_resamples : int or math.inf
        9999 by default. The p-value is (1 + count) / (1 + n_resamples). Ties count, and statistics
        within 1e-9 of each other, relative to their scale, are tied. Memory does not grow with the
        number. `math.inf` asks for the limit of the p-value, as the notes describe.
    resample : object, optional
        A law of x given z to use in place of the family's. Its `draw(mean, variance, size, rng)`
        is given the fitted moments of x, each of length n, and returns x in its own units, with
        shape (size, n).

    Notes
    -----
    **The limit of many resamples** is exact for a Gaussian x, and equals the p-value of `mx2`.
    For a binary or Poisson x it is the Lugannani-Rice saddlepoint approximation, which treats the
    statistic as continuous. That fails when y's residuals lie on a coarse lattice, when a few
    terms dominate, and near the statistic's largest value. So the test estimates the steps in the
    tail from the characteristic function. If they exceed about 3% of the p-value, it draws 9999
    resamples instead and adds a note. It does the same with `normalize`, and with a `resample`
    that has no `tail`.

    **Your own tail.** With `math.inf`, `resample.tail(statistic, weights, mean, variance,
    normalize)` gives P(resampled statistic >= statistic), or NaN to have the test resample.
    `weights` are y's residuals, and `statistic` is lowered by the tolerance for ties. The lower
    tail at t is `tail(-t, -weights, ...)`. The two-sided p-value is the sum of the tails at |t| for
    `weights` and `-weights`, capped at 1.

    Examples
    --------
    >>> import math
    >>> dcrt([1, -1, 2, -2], [1, 0, 1, -1], x_model=0, y_model=0, n_resamples=math.inf)
    dCRT on 4 rows
      statistic  2.5
      p-value    0.0679 (two-sided, exact)

    >>> class Laplace:
    ...     def draw(self, mean, variance, size, rng):
    ...         return rng.laplace(mean, np.sqrt(variance / 2), (size, len(mean)))
    >>> x, noise = np.random.default_rng(1).laplace(size=(2, 100))
    >>> dcrt(x, x + noise, resample=Laplace(), n_resamples=99, rng=0).pvalue
    0.01
    """
    check_shared_options(alternative, rng)
    check_flag("normalize", normalize)
    check_resamples(n_resamples)
    law = None if resample is None else CheckedResampler(resample)
    rowwise = {"x_model": x_model, "y_model": y_model, "variance": variance}
    data = read_dataset(x, y, z, unlabeled, x_family, y_family, missing=missing, **rowwise)
    fitted = fit_dataset(
        data, x_model, y_model, cross_fit, variance, needs_law=True, ties_allowed=not normalize
    )
    counts = law is None and data.x.family != "gaussian"
    rule = variance if isinstance(variance, str) else "known"
    if counts and rule not in ("auto", "family"):
        note = f"variance was not used, because the mean of a {data.x.family} x fixes its law."
        used = fitted_variance("family", fitted.fit.x, fitted.fit.mean_x, data.x.family)
        fitted = replace(
            fitted, fit=replace(fitted.fit, variance_x=used), notes=(*fitted.notes, note)
        )
    # The Bernoulli law draws x as 0 and 1; the caller's draws it as it was given.
    fit, unit = (fitted.fit, data.x.span) if law is None else (decoded(fitted.fit, data.x), 1)
    outcome = dcrt_test(
        fit, alternative, normalize=normalize, n_resamples=n_resamples, resample=law, rng=rng
    )
    if not normalize:
        outcome = replace(outcome, statistic=unit * outcome.statistic)
    # A caller's law has a spread and a shape of its own, which the fit does not show.
    on_trust = law is None and not normalize and (counts or rule != "squared-residual")
    doubts = doubts_about(
        fitted, alternative, trusts_variance=on_trust, normal=law is None and not counts
    )
    name = "normalised dCRT" if normalize else "dCRT"
    method = "saddlepoint" if counts and not normalize else "exact"
    return with_doubts(fitted.result(name, outcome, alternative, method, n_resamples), doubts)
