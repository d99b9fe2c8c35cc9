"""Other one-sided tests of conditional independence, to set beside the GCM test."""

import numpy as np

from verify.methods.fit import fit_regressions
from verify.methods.gcm import gcm_test
from verify.methods.outcome import normal_test

from ..laws.partially_linear import PartiallyLinearRows
from .local_power import fitted


def weighted_test(fit, weights):
    """The GCM test with each product of residuals weighted by a function of Z."""
    return _test_residuals(weights * fit.r_x, fit.r_y)


def sign_test(fit):
    """The GCM test on the sign of Y's residual, which is valid for symmetric errors."""
    return _test_residuals(fit.r_x, np.sign(fit.r_y))


def part_sample_test(sample):
    """The GCM test on the first three quarters of the rows."""
    rows = 3 * sample.x.shape[-1] // 4
    return gcm_test(
        fitted(PartiallyLinearRows(*(column[:, :rows] for column in sample))), "greater"
    )


def likelihood_ratio_test(law, sample, h, null):
    """Neyman and Pearson's test of the direction `null` against h, at its limiting critical value.

    Under `null` the log ratio tends to N(-v/2, v).
    """

    def gap(x, z):
        return h(x, z) - null(x, z)

    v = law.covariance(gap, gap)
    log_ratio = law.log_ratios(sample, h, null).sum(axis=-1)
    return normal_test(log_ratio + v / 2, np.full_like(log_ratio, v), "greater")


def score_test(law, sample, weight, alternative="greater"):
    """The test on Σ weight(X, Z)·(Y - E[Y|Z]), with the null point's true mean and variance."""
    total = law.score(sample, weight).sum(axis=-1) / np.sqrt(sample.x.shape[-1])
    return normal_test(total, np.full_like(total, law.covariance(weight, weight)), alternative)


def _test_residuals(r_x, r_y):
    return gcm_test(fit_regressions(r_x, r_y, None, x_model=0, y_model=0), "greater")
