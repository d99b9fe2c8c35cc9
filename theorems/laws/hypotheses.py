"""The quantities in the paper's hypotheses, from a draw's true moments and the fitted ones.

Each function gives one value for each replicate.
"""

import math

import numpy as np

from verify.arrays import Bools, Floats
from verify.laws import Draw
from verify.methods.fit import Fit

from .confounded import ShapedDraw


def error_x(draw: Draw, fit: Fit, weights: Floats | float = 1.0) -> Floats:
    """E_x, the root mean square error of the fit for X; weighted by Var[Y|Z], it is E'_x."""
    return np.sqrt(average(draw, weights * np.square(fit.mean_x - draw.mean_x)))


def error_y(draw: Draw, fit: Fit, weights: Floats | float = 1.0) -> Floats:
    """E_y; weighted by the true Var[X|Z] it is E'_y, and by the fitted one Ê'_y."""
    return np.sqrt(average(draw, weights * np.square(fit.mean_y - draw.mean_y)))


def error_product(draw: Draw, fit: Fit) -> Floats:
    """√n·E_x·E_y, which SP1 sends to 0."""
    return math.sqrt(draw.n) * error_x(draw, fit) * error_y(draw, fit)


def true_products(draw: Draw) -> Floats:
    return (draw.x - draw.mean_x) * (draw.y - draw.mean_y)


def even_moment(products: Floats, order: int) -> Floats:
    """Of order 2 or 4, over each sample's rows. SP2 bounds their means."""
    root = products if order == 2 else products * products
    return np.vecdot(root, root) / products.shape[-1]


def has_degenerate_term(draw: Draw, fit: Fit) -> Bools:
    """Whether a fitted variance or a residual of Y is 0, which NDG2 forbids."""
    return ((fit.variance_x <= 0) | (fit.r_y == 0) | (draw.y == draw.mean_y)).any(axis=-1)


def variance_gap(draw: Draw, fit: Fit) -> Floats:
    """The mean of (fitted - true Var[X|Z])·Var[Y|Z], which variance consistency sends to 0."""
    return average(draw, (fit.variance_x - draw.variance_x) * draw.variance_y)


def lyapunov_1(draw: Draw, fit: Fit) -> Floats:
    """The sum in Lyap-1 at δ = 2, which weights the resampling law by Y's fitted residuals."""
    of_y = np.square(np.square(fit.r_y))
    return average(draw, of_y * fourth_moment(fit.x_family, fit.variance_x)) / draw.n


def lyapunov_2(draw: Draw, fit: Fit) -> Floats:
    """The sum in Lyap-2 at δ = 2, which weights it by the true fourth moment of Y given Z."""
    if isinstance(draw, ShapedDraw):
        of_y = draw.kurtosis_y * draw.variance_y**2
    else:
        of_y = fourth_moment(draw.y_family, draw.variance_y)
    return average(draw, of_y * fourth_moment(fit.x_family, fit.variance_x)) / draw.n


def fourth_moment(family: str, variance: Floats | float) -> Floats | float:
    """The fourth central moment of the family's member with this variance."""
    if family == "gaussian":
        return 3 * variance**2
    return variance * (1 + {"binomial": -3, "poisson": 3}[family] * variance)


def average(draw: Draw, values: Floats | float) -> Floats:
    """The mean over each sample's rows."""
    return np.broadcast_to(values, draw.x.shape).mean(axis=-1)
