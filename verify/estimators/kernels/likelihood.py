"""The three families' likelihoods, with canonical links."""

import math

import numpy as np

from verify.arrays import Floats
from verify.estimators.kernels.compiler import inner
from verify.loops import choose, each, summed

GAUSSIAN, BINOMIAL, POISSON = 0, 1, 2

_LEAST_MEAN = 1e-12  # Keeps the link of a constant response finite.
_LARGEST_LOGIT = math.log(1e5 - 1)  # glmnet scores probabilities clipped to [1e-5, 1 - 1e-5].


@inner
def link(family: int, mean: float) -> float:
    if family == BINOMIAL:
        return math.log(max(mean, _LEAST_MEAN) / max(1 - mean, _LEAST_MEAN))
    if family == POISSON:
        return math.log(mean if mean > 0 else _LEAST_MEAN)
    return mean


@inner
def _at_most(x: float, top: float) -> float:
    return choose(x > top, top, x)


@inner
def _within(x: float, bound: float) -> float:
    return choose(x < -bound, -bound, _at_most(x, bound))


@inner
def _decay(x: float) -> float:
    """exp(-x) for x ≥ 0, to 13 digits down to exp(-40). Unlike math.exp, it vectorises."""
    t = _at_most(x, 40.0) * (-1 / 256)
    tail = 1 / 720 + t * (1 / 5040 + t * (1 / 40320 + t * (1 / 362880 + t * (1 / 3628800))))
    power = 1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * tail)))))
    for _ in range(8):
        power *= power
    return power


@inner
def _growth(x: float) -> float:
    """exp(x) to 13 digits, with x held within ±300. It vectorises too."""
    x = _within(x, 300.0)
    doublings = np.rint(x / math.log(2))
    t = (x - doublings * math.log(2)) / 4
    tail = 1 / 720 + t * (1 / 5040 + t * (1 / 40320 + t * (1 / 362880)))
    power = 1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * tail)))))
    # The sum leaves the exponent of 2**doublings in its lowest bits.
    bits = np.float64(doublings + (2.0**52 + 1023)).view(np.int64) << 52
    return (power * power) * (power * power) * np.int64(bits).view(np.float64)


@inner
def score(
    family: int, y: Floats, eta: Floats, used: Floats, residual: Floats, variance: Floats
) -> float:
    """Return minus the log-likelihood, up to a constant, of the rows where `used` is 1.

    Also writes y - mean and the variance function for those rows, and zero for the others.
    """
    loss = 0.0
    if family == GAUSSIAN:
        for i in each(len(y)):
            residual[i] = used[i] * (y[i] - eta[i])
            variance[i] = used[i]
            loss += residual[i] * residual[i] / 2
    elif family == POISSON:
        for i in each(len(y)):
            mean = _growth(eta[i])
            residual[i] = used[i] * (y[i] - mean)
            variance[i] = used[i] * mean
            loss += used[i] * (mean - y[i] * _at_most(eta[i], 300.0))
    else:
        # One logarithm serves a block, since 1000 factors of at most 2 cannot overflow.
        for start in range(0, len(y), 1000):
            block = y[start : start + 1000]
            logit, use = eta[start:], used[start:]
            block_residual, block_variance = residual[start:], variance[start:]
            product, linear = 1.0, 0.0
            for i in each(len(block)):
                odds = _decay(abs(logit[i]))
                rarer = odds / (1 + odds)
                miss = choose(logit[i] > 0, 1 - block[i], block[i])
                block_residual[i] = use[i] * choose(logit[i] > 0, rarer - miss, miss - rarer)
                block_variance[i] = use[i] * rarer * (1 - rarer)
                product *= 1 + use[i] * odds
                linear += use[i] * miss * abs(logit[i])
            loss += summed(linear + np.log(product))
    return summed(loss)


@inner
def held_out_loss(family: int, y: Floats, eta: Floats, ones: Floats, spare: Floats) -> float:
    """The loss that cross-validation compares. Overwrites `eta` and `spare`."""
    if family == BINOMIAL:
        for i in each(len(y)):
            eta[i] = _within(eta[i], _LARGEST_LOGIT)
    return score(family, y, eta, ones, spare[0], spare[1])
