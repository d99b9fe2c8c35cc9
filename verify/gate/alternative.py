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


def draw_alternative(law: Law, rng: np.random.Generator, n: int, size: int, drift: float) -> Draw:
    """Y's mean given X and Z moves in proportion to X - E[X|Z], which keeps its mean given Z.

    `drift` is the limiting mean of the GCM statistic.
    """
    draw = law.draw(rng, n, size)
    shift = drift / math.sqrt(n) * _unit_effect(law, n) * _direction(draw)
    if draw.y_family == "binomial":
        return replace(draw, y=(rng.random(shift.shape) < draw.mean_y + shift).astype(float))
    return replace(draw, y=draw.y + shift)


def _direction(draw: Draw) -> Floats:
    """For a binary Y, to first order, the effect is on the log-odds."""
    slope = draw.mean_y * (1 - draw.mean_y) if draw.y_family == "binomial" else 1.0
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
