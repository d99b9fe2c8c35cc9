"""One replicate's data: a single draw of Z and of the noise, from which every cell is built.

    Z ~ N(0, AR(1)),    X ~ family(ν·w),    Y ~ family(θ·X + ν·w),    w = Z'signs

Rows 0 to n - 1 are labelled and the next n are not. Each cell has exactly its own law; only the
cells' dependence on one another comes from sharing the draw.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from verify.arrays import Floats
from verify.study.design.grid import Setting, sign_vector


@dataclass(frozen=True)
class X:
    nu: float


@dataclass(frozen=True)
class Y:
    """With `calibration`, E[X|Z] stands in for X, which gives the null nearest the alternative."""

    nu: float
    theta: float
    calibration: bool = False


class Sample:
    def __init__(self, setting: Setting, rng: np.random.Generator) -> None:
        rows, rho = 2 * setting.n, setting.rho
        self.binary = setting.family == "binary"
        self.family = "binomial" if self.binary else "gaussian"
        innovations = rng.standard_normal((rows, setting.p))
        innovations[:, 1:] *= math.sqrt(1 - rho**2)
        self.z: Floats = lfilter([1.0], [1.0, -rho], innovations, axis=1)
        self._signal = self.z[:, : setting.s] @ sign_vector(setting.signs)
        draw = rng.random if self.binary else rng.standard_normal
        self._noise_x, self._noise_y = draw((2, rows))

    def values(self, variable: X | Y) -> Floats:
        linear = variable.nu * self._signal
        if isinstance(variable, X):
            return self._respond(linear, self._noise_x)
        x = (self.true_mean if variable.calibration else self.values)(X(variable.nu))
        return self._respond(linear + variable.theta * x, self._noise_y)

    def true_mean(self, variable: X | Y) -> Floats:
        """The mean given Z."""
        linear = variable.nu * self._signal
        mean_x = self._mean_at(linear)
        if isinstance(variable, X):
            return mean_x
        if self.binary and not variable.calibration:
            return mean_x * expit(linear + variable.theta) + (1 - mean_x) * expit(linear)
        return self._mean_at(linear + variable.theta * mean_x)

    def _mean_at(self, linear: Floats) -> Floats:
        return expit(linear) if self.binary else linear

    def _respond(self, linear: Floats, noise: Floats) -> Floats:
        return (noise < expit(linear)).astype(float) if self.binary else linear + noise
