"""Leaving any null law along a local alternative of known power."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from verify.arrays import Floats
from verify.gate.laws import Law
from verify.laws import Draw

_ROWS = 2**17  # these fix the drift to about half a percent, and so the power to 0.004
_ROWS_AT_ONCE = 2**13


def draw_at(drift: float, law: Law, rng: np.random.Generator, n: int, size: int) -> Draw:
    """Y's mean given X and Z moves in proportion to X - E[X|Z], which keeps its mean given Z.

    `drift` is the limiting mean of the GCM statistic, so 0 gives the null law itself.
    """
    draw = law.draw(rng, n, size)
    if not drift:
        return draw
    shift = effect(law, drift, n) * _direction(draw)
    if draw.y_family == "binomial":
        return replace(draw, y=(rng.random(shift.shape) < draw.mean_y + shift).astype(float))
    if draw.y_family == "poisson":
        return replace(draw, y=rng.poisson((draw.mean_y + shift).clip(0)).astype(float))
    return replace(draw, y=draw.y + shift)


def effect(law: Law, drift: float, n: int) -> float:
    return drift / math.sqrt(n) * _unit_effect(law, n)


def _direction(draw: Draw) -> Floats:
    """To first order, the effect is on a binary Y's log-odds, or on the log of a count's mean."""
    slope = 1.0 if draw.y_family == "gaussian" else draw.mean_y
    if draw.y_family == "binomial":
        slope = slope * (1 - draw.mean_y)
    return slope * (draw.x - draw.mean_x)


@cache
def _unit_effect(law: Law, n: int) -> float:
    """√n times the effect that gives a drift of 1: s over the covariance that a unit effect adds.

    A user's law comes with no formula for either, so both are averages over a fixed, large draw.
    """
    rng, moments = np.random.default_rng(0), []
    for _ in range(_ROWS // _ROWS_AT_ONCE):
        draw = law.draw(rng, n, math.ceil(_ROWS_AT_ONCE / n))
        r_x = draw.x - draw.mean_x
        moments.append([np.mean(r_x**2 * draw.variance_y), np.mean(r_x * _direction(draw))])
    product_variance, covariance = np.mean(moments, axis=0)
    return float(math.sqrt(product_variance) / covariance)
