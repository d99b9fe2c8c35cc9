"""X and Y that share one covariate, with skewed errors, so that normal limits come slowly."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit

from verify.arrays import Floats
from verify.laws import Draw

from .hypotheses import fourth_moment
from .noise import Noise

ShapeOfX = Literal["gaussian", "exponential", "binomial", "poisson"]

SKEWED_ERROR = Noise("gamma", 3 + 6 / 16)  # Gamma(16), of skewness 1/2


@dataclass(frozen=True)
class SkewedPair:
    """Z is uniform on (-1, 1), and Y = Z + effect·(X - E[X|Z]) + an error of variance 1.

    X has the linear predictor intercept + slope·Z. A Gaussian or exponential X has variance 2 + Z.
    """

    shape: ShapeOfX
    intercept: float = 0.0
    slope: float = 1.0
    effect: float = 0.0
    error: Noise = SKEWED_ERROR

    @property
    def family(self) -> str:
        return family_of(self.shape)

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Draw:
        z = rng.uniform(-1, 1, (size, n))
        mean = self.intercept + self.slope * z
        if self.shape in ("binomial", "poisson"):
            mean = expit(mean) if self.shape == "binomial" else np.exp(mean)
        x, variance = draw_x(rng, self.shape, mean, 2 + z)
        y = z + self.effect * (x - mean) + self.error(rng, z.shape)
        return Draw(
            x, y, z[..., None], mean, z, variance, 1 + self.effect**2 * variance, self.family
        )


def family_of(shape: ShapeOfX) -> str:
    """The family by which an X of this shape is fitted."""
    return "gaussian" if shape == "exponential" else shape


def draw_x(
    rng: np.random.Generator, shape: ShapeOfX, mean: Floats, variance: Floats
) -> tuple[Floats, Floats]:
    """X and its variance, which for a count is fixed by the mean, whatever `variance` says."""
    if shape == "binomial":
        return (rng.random(mean.shape) < mean).astype(float), mean * (1 - mean)
    if shape == "poisson":
        return rng.poisson(mean).astype(float), mean
    if shape == "exponential":
        return mean + np.sqrt(variance) * (rng.standard_exponential(mean.shape) - 1), variance
    return mean + np.sqrt(variance) * rng.standard_normal(mean.shape), variance


def fourth_moment_of_x(shape: ShapeOfX, variance: Floats | float) -> Floats | float:
    """E(X - E X)⁴, which in each of these shapes is a function of the variance."""
    return 9 * variance**2 if shape == "exponential" else fourth_moment(shape, variance)
