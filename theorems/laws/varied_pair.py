"""X and Y given several covariates, with every feature that a search may want to vary."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from verify.laws import Draw

from .noise import Noise
from .skewed_pair import ShapeOfX, draw_x, family_of

_BASE_N = 400  # where the mean of X is `rate`, whatever the rarity


@dataclass(frozen=True)
class VariedPair:
    """Z is uniform on (-1, 1)^dimension, and U is the average of its coordinates.

    X has the mean rate·t·(1 + confounding·U), where t = (n/400)^-rarity. That is also its variance
    unless it is binary. Y is (confounding·U + effect·(X - E[X|Z]) + (1 + spread·Z₁)·noise)/√t, so
    that the product of the two variances settles as X grows rare.
    """

    shape: Annotated[ShapeOfX, "law of X"]
    rate: Annotated[float, "mean of X"]
    noise: Noise
    spread: Annotated[float, "spread of Y's variance"]
    confounding: Annotated[float, "confounding"]
    dimension: Annotated[int, "dimension of Z"]
    rarity: Annotated[float, "rate at which X's mean falls"] = 0.0
    effect: Annotated[float, "effect of X on Y"] = 0.0

    def scale_of_y(self, n: int) -> float:
        return float((n / _BASE_N) ** (self.rarity / 2))

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Draw:
        z, scale = rng.uniform(-1, 1, (size, n, self.dimension)), self.scale_of_y(n)
        shared = z @ np.full(self.dimension, self.confounding / self.dimension)
        mean = self.rate / scale**2 * (1 + shared)
        x, variance = draw_x(rng, self.shape, mean, mean)
        sd = 1 + self.spread * z[..., 0]
        y = scale * (shared + self.effect * (x - mean) + sd * self.noise(rng, x.shape))
        variance_y = scale**2 * (sd**2 + self.effect**2 * variance)
        return Draw(x, y, z, mean, scale * shared, variance, variance_y, family_of(self.shape))

    def __str__(self) -> str:
        falling = f"·(n/{_BASE_N})^-{self.rarity:g}" if self.rarity else ""
        effect = f", effect {self.effect:g}" if self.effect else ""
        return (
            f"{self.shape} X of mean {self.rate:g}{falling}, Y with {self.noise} and spread "
            f"{self.spread:g}, confounding {self.confounding:g} "
            f"in dimension {self.dimension}{effect}"
        )
