"""Gaussian laws whose conditional means are smooth functions on [0, 1]."""

import math
from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats

from .partially_linear import PartiallyLinearRows


@dataclass(frozen=True)
class SmoothMeans:
    """Z is uniform on [0, 1], X = mean_x(Z) + N(0, 1) and Y = βX + g(Z) + N(0, 1).

    At sample size n, β = h_β/√n and g(z) = offset + z + h_g·z²/√n. Both conditional variances
    are 1 under the null, and so is the efficient information. With `absorbed`, β multiplies
    mean_x(Z) in place of X, which gives the null law nearest to the alternative.
    """

    h_beta: float = 0.0
    h_g: float = 0.0
    offset: float = 0.0  # both means at z = 0, where the Sobolev space requires 0
    absorbed: bool = False

    def mean_x(self, z: Floats) -> Floats:
        return self.offset + np.sin(np.pi / 2 * z)

    def mean_y(self, z: Floats, n: int) -> Floats:
        return self.h_beta / math.sqrt(n) * self.mean_x(z) + self._g(z, n)

    def draw(self, rng: np.random.Generator, n: int, size: int) -> PartiallyLinearRows:
        z = rng.random((size, n))
        mean_x = self.mean_x(z)
        x = mean_x + rng.standard_normal(z.shape)
        effect = self.h_beta / math.sqrt(n) * (mean_x if self.absorbed else x)
        return PartiallyLinearRows(x, effect + self._g(z, n) + rng.standard_normal(z.shape), z)

    def log_ratio(self, sample: PartiallyLinearRows) -> Floats:
        """The log likelihood ratio of the alternative to the null law nearest to it."""
        x, y, z = sample
        n = z.shape[-1]
        shift = self.h_beta / math.sqrt(n) * (x - self.mean_x(z))
        return np.vecdot(shift, y - self.mean_y(z, n) - shift / 2)

    def _g(self, z: Floats, n: int) -> Floats:
        return self.offset + z * (1 + self.h_g / math.sqrt(n) * z)


class WavyMeans(SmoothMeans):
    """Both means are the kernel's third eigenfunction, scaled to have norm 2."""

    def mean_x(self, z: Floats) -> Floats:
        frequency = 5 * np.pi / 2
        return math.sqrt(8) / frequency * np.sin(frequency * z)

    def _g(self, z: Floats, n: int) -> Floats:
        return self.mean_x(z)
