"""A null law with unequal variances, and two ways to alter a Gaussian Y."""

from dataclasses import dataclass, replace

import numpy as np

from verify.arrays import Floats
from verify.laws import Draw


@dataclass(frozen=True)
class Heteroskedastic:
    """Z is a fair sign. X and Y are normal, with mean slope·Z and variance 1 + spread·Z."""

    spread_x: float
    spread_y: float
    slope: float = 1.0

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Draw:
        z = 2.0 * rng.integers(2, size=(size, n), dtype=bool) - 1
        mean = self.slope * z if self.slope else 0.0
        x, variance_x = _normal(rng, z, mean, self.spread_x)
        y, variance_y = _normal(rng, z, mean, self.spread_y)
        return Draw(x, y, z[..., None], mean, mean, variance_x, variance_y)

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


def with_effect(draw: Draw, effect: Floats | float) -> Draw:
    """Leave the null: add effect·(X - E[X|Z]) to a Gaussian Y, which keeps its mean given Z."""
    return replace(
        draw,
        y=draw.y + effect * (draw.x - draw.mean_x),
        variance_y=draw.variance_y + effect**2 * draw.variance_x,
    )


def with_noise_scaled(draw: Draw, factor: float) -> Draw:
    """Multiply a Gaussian Y's noise by the factor."""
    y = draw.mean_y + factor * (draw.y - draw.mean_y)
    return replace(draw, y=y, variance_y=factor**2 * draw.variance_y)


def _normal(
    rng: np.random.Generator, z: Floats, mean: Floats | float, spread: float
) -> tuple[Floats, Floats | float]:
    variance = 1 + spread * z if spread else 1.0
    return mean + np.sqrt(variance) * rng.standard_normal(z.shape), variance
