"""X and Y that share one covariate, with skewed errors, so that normal limits come slowly."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit

from verify.arrays import Floats
from verify.laws import Draw

from .hypotheses import fourth_moment
from .noise import Noise

Shape = Literal["gaussian", "exponential", "binomial", "poisson"]

SKEWED_ERROR = Noise("gamma", 3 + 6 / 16)  # Gamma(16), of skewness 1/2


@dataclass(frozen=True)
class SkewedPair:
    """Z is uniform on (-1, 1), and Y = Z + effect·(X - E[X|Z]) + an error of variance 1.

    X has the linear predictor intercept + slope·Z. A Gaussian or exponential X has variance 2 + Z.
    """

    shape: Shape
    intercept: float = 0.0
    slope: float = 1.0
    effect: float = 0.0
    error: Noise = SKEWED_ERROR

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
        y = z + self.effect * (x - mean) + self.error(rng, z.shape)
        return Draw(
            x, y, z[..., None], mean, z, variance, 1 + self.effect**2 * variance, self.family
        )


def fourth_moment_of_x(shape: Shape, variance: Floats | float) -> Floats | float:
    """E(X - E X)⁴, which in each of these shapes is a function of the variance."""
    return 9 * variance**2 if shape == "exponential" else fourth_moment(shape, variance)
