"""Gaussian laws whose conditional means are smooth functions on [0, 1]."""

import math
from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats

from .partially_linear import Sample


@dataclass(frozen=True)
class SmoothMeans:
    """Z is uniform on [0, 1], X = mean_x(Z) + N(0, 1) and Y = βX + g(Z) + N(0, 1).

    At sample size n, β = h_β/√n and g(z) = offset + z + h_g·z²/√n. Both conditional variances
    are 1 under the null, and so is the efficient information.
    """

    h_beta: float = 0.0
    h_g: float = 0.0
    offset: float = 0.0  # both means at z = 0, where the Sobolev space requires 0

    def mean_x(self, z: Floats) -> Floats:
        return self.offset + np.sin(np.pi / 2 * z)

    def mean_y(self, z: Floats, n: int) -> Floats:
        return self.h_beta / math.sqrt(n) * self.mean_x(z) + self._g(z, n)

    def draw(self, rng: np.random.Generator, n: int, size: int) -> Sample:
        z = rng.random((size, n))
        x = self.mean_x(z) + rng.standard_normal(z.shape)
        y = self.h_beta / math.sqrt(n) * x + self._g(z, n) + rng.standard_normal(z.shape)
        return Sample(x, y, z)

    def _g(self, z: Floats, n: int) -> Floats:
        return self.offset + z * (1 + self.h_g / math.sqrt(n) * z)
