"""A null law with unequal variances, and ways to alter the noise of a law that adds it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from verify.arrays import Floats
from verify.laws import Draw

from .named_noises import NOISES


@dataclass(frozen=True, kw_only=True)
class ShapedDraw(Draw):
    """A draw that is fitted by least squares, though the noise of Y need not be normal."""

    kurtosis_y: float


@dataclass(frozen=True)
class Heteroskedastic:
    """Z has fair signs as columns. X and Y have mean slope·ΣZ/√columns and variance 1 + spread·Z₁.

    Their noises are named as in `NOISES`.
    """

    spread_x: float
    spread_y: float
    slope: float = 1.0
    noise_x: str = "normal"
    noise_y: str = "normal"
    columns: int = 1

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Draw:
        signs = 2.0 * rng.integers(2, size=(self.columns, size, n), dtype=bool) - 1
        mean = self.slope / math.sqrt(self.columns) * signs.sum(axis=0) if self.slope else 0.0
        x, variance_x = _variable(rng, signs[0], mean, self.spread_x, self.noise_x)
        y, variance_y = _variable(rng, signs[0], mean, self.spread_y, self.noise_y)
        z, kurtosis = np.stack(list(signs), axis=-1), NOISES[self.noise_y].kurtosis
        return ShapedDraw(x, y, z, mean, mean, variance_x, variance_y, kurtosis_y=kurtosis)

    def moment(self, order_x: int, order_y: int) -> float:
        """E[Var[X|Z] ** order_x · Var[Y|Z] ** order_y]."""
        at = [
            (1 + z * self.spread_x) ** order_x * (1 + z * self.spread_y) ** order_y for z in (-1, 1)
        ]
        return sum(at) / 2

    @property
    def product_variance(self) -> float:
        """s² = E[Var[X|Z]·Var[Y|Z]], the variance of the product of the true residuals."""
        return self.moment(1, 1)


def with_uniform_noise(draw: Draw, rng: np.random.Generator) -> Draw:
    """Keep the means of X and Y, and add noise that is uniform on (-1, 1)."""
    x, y = (mean + rng.uniform(-1, 1, draw.x.shape) for mean in (draw.mean_x, draw.mean_y))
    kurtosis = NOISES["uniform"].kurtosis
    return ShapedDraw(x, y, draw.z, draw.mean_x, draw.mean_y, 1 / 3, 1 / 3, kurtosis_y=kurtosis)


def with_effect(draw: Draw, effect: Floats | float) -> Draw:
    """Leave the null: add effect·(X - E[X|Z]) to a Gaussian Y, which keeps its mean given Z."""
    return replace(
        draw,
        y=draw.y + effect * (draw.x - draw.mean_x),
        variance_y=draw.variance_y + effect**2 * draw.variance_x,
    )


def with_noise_scaled(draw: Draw, *, x: Floats | float = 1.0, y: Floats | float = 1.0) -> Draw:
    """Multiply the noises of a continuous X and Y by these factors."""
    return replace(
        draw,
        x=draw.mean_x + x * (draw.x - draw.mean_x),
        y=draw.mean_y + y * (draw.y - draw.mean_y),
        variance_x=x**2 * draw.variance_x,
        variance_y=y**2 * draw.variance_y,
    )


def with_rows_repeated(draw: Draw) -> Draw:
    """The second half of the rows copies the first. The moments must be constants."""
    x, y, z = (np.concatenate([v[:, : draw.n // 2]] * 2, axis=1) for v in (draw.x, draw.y, draw.z))
    return replace(draw, x=x, y=y, z=z)


def _variable(
    rng: np.random.Generator, z: Floats, mean: Floats | float, spread: float, noise: str
) -> tuple[Floats, Floats | float]:
    variance = 1 + spread * z if spread else 1.0
    return mean + np.sqrt(variance) * NOISES[noise].draw(rng, z.shape), variance
