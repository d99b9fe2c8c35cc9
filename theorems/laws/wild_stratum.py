"""A law and a fit that meet Theorem 9's second set of assumptions, but not its first."""

import math

import numpy as np
from scipy.special import expit

from verify.laws import Draw
from verify.methods.fit import Fit, fit_regressions
from verify.methods.models import conditional_means

from .confounded import ShapedDraw
from .skewed_pair import SKEWED_ERROR

_EDGE = 0.8  # the stratum is Z > 0.8, a tenth of the rows


def wild_error(n: int) -> float:
    """It outgrows every power of n, so Lyap-1 fails whatever δ is."""
    return float(n ** math.log(math.log(n)))


def wild_stratum(rng: np.random.Generator, n: int, size: int) -> tuple[Draw, Fit]:
    """Where the fit for Y is off by b, X is 1 only with probability 1/(n·b²).

    The error weighted by Var[X|Z] is then 1/√(10n), while the Lyap-1 sum is near (b/√n)^δ/(10n).
    """
    z = rng.uniform(-1, 1, (size, n))
    wild, error = z > _EDGE, wild_error(n)
    mean = np.where(wild, 1 / (n * error**2), expit(z + 1))
    x, y = (rng.random(z.shape) < mean).astype(float), z + SKEWED_ERROR(rng, z.shape)
    moments, kurtosis = (mean, z, mean * (1 - mean), 1.0), SKEWED_ERROR.kurtosis
    draw = ShapedDraw(x, y, z[..., None], *moments, "binomial", kurtosis_y=kurtosis)
    mean_y = conditional_means("glm", draw.z, y, "gaussian") + error * wild
    return draw, fit_regressions(x, y, None, x_model=mean, y_model=mean_y, x_family="binomial")
