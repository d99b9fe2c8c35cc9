"""Data for the estimators' tests."""

import numpy as np
from scipy.special import expit

FAMILY_NAMES = ["gaussian", "binomial", "poisson"]


def respond(rng, eta, family):
    if family == "gaussian":
        return eta + rng.normal(size=eta.shape)
    if family == "binomial":
        return (rng.random(eta.shape) < expit(eta)).astype(float)
    return rng.poisson(np.exp(np.minimum(eta, 8))).astype(float)


def sample(family, n=80, p=6, seed=0):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(n, p)) + 0.5 * rng.normal(size=(n, 1))
    return z, respond(rng, 0.3 + z[:, 0] - 0.6 * z[:, -1], family)
