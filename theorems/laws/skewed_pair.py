"""X and Y that share one covariate, with skewed errors, so that normal limits come slowly."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit

from verify.arrays import Floats
from verify.laws import Draw

from .hypotheses import fourth_moment

Shape = Literal["gaussian", "exponential", "binomial", "poisson"]

_GAMMA = 16  # the shape of Y's error
ERROR_FOURTH_MOMENT = 3 + 6 / _GAMMA


@dataclass(frozen=True)
class SkewedPair:
    """Z is uniform on (-1, 1), and Y = Z + effect·(X - E[X|Z]) + a standardised Gamma(16) error.

    X has the linear predictor intercept + slope·Z. A Gaussian or exponential X has variance 2 + Z.
    """

    shape: Shape
    intercept: float = 0.0
    slope: float = 1.0
    effect: float = 0.0

    @property
    def family(self) -> str:
        """The family of the regression that models E[X|Z] correctly."""
        return "gaussian" if self.shape == "exponential" else self.shape

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Draw:
        z = rng.uniform(-1, 1, (size, n))
        mean, variance = self.intercept + self.slope * z, 2 + z
        if self.shape == "binomial":
            mean = expit(mean)
            x, variance = (rng.random(z.shape) < mean).astype(float), mean * (1 - mean)
        elif self.shape == "poisson":
            mean = variance = np.exp(mean)
            x = rng.poisson(mean).astype(float)
        elif self.shape == "exponential":
            x = mean + np.sqrt(variance) * (rng.standard_exponential(z.shape) - 1)
        else:
            x = mean + np.sqrt(variance) * rng.standard_normal(z.shape)
        error = (rng.standard_gamma(_GAMMA, z.shape) - _GAMMA) / np.sqrt(_GAMMA)
        y = z + self.effect * (x - mean) + error
        return Draw(
            x, y, z[..., None], mean, z, variance, 1 + self.effect**2 * variance, self.family
        )


def fourth_moment_of_x(shape: Shape, variance: Floats | float) -> Floats | float:
    """E(X - E X)⁴, which in each of these shapes is a function of the variance."""
    return 9 * variance**2 if shape == "exponential" else fourth_moment(shape, variance)
