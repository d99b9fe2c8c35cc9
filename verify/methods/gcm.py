"""The generalised covariance measure (GCM) test of Shah and Peters."""

import numpy as np

from verify.arrays import Floats
from verify.methods.fit import Fit
from verify.methods.moments import empirical_variance
from verify.methods.outcome import Outcome, normal_test


def gcm_variance(products: Floats) -> Floats:
    """(S^GCM)²: the empirical variance of the products r_x·r_y, over the last axis."""
    n = products.shape[-1]
    return empirical_variance(products.sum(axis=-1), np.vecdot(products, products), n)


def gcm_test(fit: Fit, alternative: str) -> Outcome:
    """Compare T^GCM = Σ r_x·r_y / (√n·S^GCM) with N(0, 1)."""
    products = fit.r_x * fit.r_y
    total = products.sum(axis=-1) / np.sqrt(fit.shape[-1])
    return normal_test(total, gcm_variance(products), alternative)
