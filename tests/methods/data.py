"""Small data sets, and the public tests under one calling convention."""

from functools import partial

import numpy as np
import pytest
from scipy.special import expit

import verify
from verify.methods.fit import Fit, fitted_variance

FAMILIES = ["gaussian", "binomial", "poisson"]
ALTERNATIVES = ["two-sided", "greater", "less"]
IN_SAMPLE = {
    "gcm": verify.gcm,
    "mx2": verify.mx2,
    "dcrt": partial(verify.dcrt, rng=0, n_resamples=499),
    "ndcrt": partial(verify.dcrt, rng=0, n_resamples=499, normalize=True),
}
TESTS = {**IN_SAMPLE, "maxway": partial(verify.maxway, rng=0, n_resamples=499)}
every_test = pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
in_sample_tests = pytest.mark.parametrize("test", IN_SAMPLE.values(), ids=IN_SAMPLE)


def both(model):
    return {"x_model": model, "y_model": model}


def draw(family, linear, rng):
    """A response and its mean."""
    if family == "gaussian":
        return rng.normal(linear), linear
    if family == "binomial":
        return (rng.random(linear.shape) < expit(linear)).astype(float), expit(linear)
    return rng.poisson(np.exp(linear)).astype(float), np.exp(linear)


def confounded(n=80, p=3, x_family="gaussian", y_family="gaussian", seed=0):
    """x and y that depend on the first column of z, and not on each other."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(n, p))
    return draw(x_family, 0.7 * z[:, 0], rng)[0], draw(y_family, 0.7 * z[:, 0], rng)[0], z


def known_fit(family, shape, seed=0):
    """A null sample with its true means."""
    rng = np.random.default_rng(seed)
    x, mean = draw(family, 0.7 * rng.normal(size=shape), rng)
    y = rng.exponential(size=shape)
    return Fit(x, y, mean, 1.0, fitted_variance("auto", x, mean, family), family)
