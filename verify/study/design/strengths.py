"""Solving for the confounding ν and the effect θ at which a GCM test rejects at a given rate.

As in the authors' search, the statistic is taken to be N(√n·mean(R)/sd(R), 1), where R is the
product of the two residuals. Here the moments of R come from formulas or quadrature, not sampling.
`spread` is the standard deviation of Z'β when ν = 1.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz
from scipy.optimize import brentq
from scipy.special import expit, ndtr, ndtri, roots_hermitenorm

from verify.arrays import Floats
from verify.study.design.grid import ALPHA, sign_vector

NODES, WEIGHTS = roots_hermitenorm(101)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
STRONGEST = 20.0


def rejection_rate(shift: ArrayLike) -> Floats:
    """How often a two-sided test rejects when its statistic is N(shift, 1)."""
    critical = ndtri(1 - ALPHA / 2)
    return ndtr(np.subtract(shift, critical)) + ndtr(-np.add(shift, critical))


def signal_spread(signs: str, rho: float) -> float:
    direction = sign_vector(signs)
    return math.sqrt(direction @ toeplitz(rho ** np.arange(len(signs))) @ direction)


def marginal_rate(family: str, n: int, spread: float, nu: float) -> float:
    """The Type-I error of the GCM test that ignores Z."""
    if family == "gaussian":
        correlation = (spread * nu) ** 2 / (1 + (spread * nu) ** 2)
        ratio = correlation / math.sqrt(1 + correlation**2)
    else:
        covariance = WEIGHTS @ (expit(spread * nu * NODES) - 0.5) ** 2
        ratio = covariance / math.sqrt(1 / 16 - covariance**2)
    return float(rejection_rate(math.sqrt(n) * ratio))


def oracle_power(family: str, n: int, spread: float, nu: float, theta: float) -> float:
    """The power of the GCM test that knows both conditional means."""
    if family == "gaussian":
        return float(rejection_rate(math.sqrt(n) * theta / math.sqrt(1 + 2 * theta**2)))
    low, high = expit(spread * nu * NODES), expit(spread * nu * NODES + theta)
    mean_y = low * high + (1 - low) * low
    first = second = 0.0
    for x, chance_x, chance_y in ((0, 1 - low, low), (1, low, high)):
        first += WEIGHTS @ (chance_x * (x - low) * (chance_y - mean_y))
        square_y = chance_y * (1 - mean_y) ** 2 + (1 - chance_y) * mean_y**2
        second += WEIGHTS @ (chance_x * (x - low) ** 2 * square_y)
    return float(rejection_rate(math.sqrt(n) * first / math.sqrt(second - first**2)))


def strength_at(rate: float, curve: Callable[[float], float]) -> float:
    """Where an increasing curve reaches `rate`."""
    return brentq(lambda strength: curve(strength) - rate, 0.0, STRONGEST, xtol=1e-12)
