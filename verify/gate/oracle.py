"""The test that knows the true means. A sound test nearly always decides as it does.

So only the rare disagreements need counting, if the oracle's own chance of rejecting is known.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit
from scipy.stats import chi

from verify.arrays import Bools, Floats
from verify.engine import Retried
from verify.gate.alternative import draw_at, effect
from verify.gate.laws import Law
from verify.laws import Draw
from verify.methods.gcm import gcm_variance
from verify.methods.moments import standardize

_RETRIES = 16  # where the chance has no formula; these then add little to the variance
_NODES = 32


def oracle_score(law: Law, draw: Draw) -> Floats:
    """A statistic that is standard normal under the null: exactly so with normal noise, where it
    comes from Student's test of the two noises, and otherwise in the limit, as the GCM's is."""
    r_x, r_y, n = draw.x - draw.mean_x, draw.y - draw.mean_y, draw.n
    total = np.vecdot(r_x, r_y)
    if not law.has_normal_noise:
        return standardize(total / math.sqrt(n), gcm_variance(r_x * r_y))
    t = total * np.sqrt((n - 1) / (np.vecdot(r_x, r_x) * np.vecdot(r_y, r_y) - total**2))
    return -np.sign(t) * ndtri(stdtr(n - 1, -np.abs(t)))


def retried_scores(law: Law, drift: float, rng: np.random.Generator, n: int, size: int) -> Floats:
    """For each replicate, the oracle's scores on fresh samples, if its chance must be simulated."""
    scores = np.empty((size, 0 if law.has_normal_noise else _RETRIES))
    for column in scores.T:
        column[:] = oracle_score(law, draw_at(drift, law, rng, n, size))
    return scores


def paired_with_oracle(
    law: Law, level: float, drift: float = 0.0, *, sides: int
) -> tuple[Callable[[Any], Bools], Any]:
    """For `paired_with=`, where the trial gives the fields `oracle` and `retried`."""
    critical = -ndtri(level / sides)

    def rejects(scores: Floats) -> Bools:
        return (np.abs(scores) if sides == 2 else scores) > critical

    retried = Retried(lambda found: rejects(found.retried).sum(axis=1), _RETRIES)
    exact = partial(_exact_chance, law, level, drift, sides)
    return lambda found: rejects(found.oracle), exact if law.has_normal_noise else retried


@cache
def _exact_chance(law: Law, level: float, drift: float, sides: int, n: int) -> float:
    """With an effect b, Student's statistic is (N + b·χ_n)/(χ_(n−1)/√(n − 1)), all independent."""
    if not drift:
        return level
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    weights /= weights.sum()

    def lengths(freedom: int) -> Floats:
        tails = ndtr(-np.abs(nodes))
        return np.where(nodes < 0, chi.ppf(tails, freedom), chi.isf(tails, freedom))

    shifts = effect(law, drift, n) * lengths(n)[:, None]
    bars = -stdtrit(n - 1, level / sides) * lengths(n - 1) / math.sqrt(n - 1)
    return float(weights @ (ndtr(shifts - bars) + (sides == 2) * ndtr(-shifts - bars)) @ weights)
