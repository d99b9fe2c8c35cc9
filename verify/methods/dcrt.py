"""The distilled conditional randomisation test (dCRT), plain and normalised."""

from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.methods.fit import Fit
from verify.methods.gcm import gcm_variance
from verify.methods.moments import standardize, weighted_variance
from verify.methods.outcome import Outcome, settle
from verify.methods.resampling.laws import Law
from verify.methods.resampling.null import DEFAULT_RESAMPLES, NullDistribution


def dcrt_statistic(fit: Fit) -> Floats:
    """T^dCRT = Σ r_x·r_y / √n."""
    return np.vecdot(fit.r_x, fit.r_y) / np.sqrt(fit.shape[-1])


def resampled_statistics(
    fit: Fit, n_resamples: int, rng: Any, *, normalize: bool = False, resample: Law | None = None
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
    resample: Law | None = None,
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
