"""Null laws for (X, Y, Z): X and Y both depend on Z, and are independent given it.

Calling a law with (rng, n, size) draws `size` samples of n rows, with their true moments given Z.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from verify.arrays import Floats


@dataclass(frozen=True)
class Draw:
    """x and y have shape (size, n) and z (size, n, p). A constant moment is a number."""

    x: Floats
    y: Floats
    z: Floats
    mean_x: Floats | float
    mean_y: Floats | float
    variance_x: Floats | float
    variance_y: Floats | float
    x_family: str = "gaussian"
    y_family: str = "gaussian"

    @property
    def n(self) -> int:
        return self.x.shape[-1]


@dataclass(frozen=True)
class LinearVariable:
    """A variable whose linear predictor is intercept + Σ slopes·Z, over Z's first columns.

    A Gaussian has variance 1. The negative binomial has the log link and twice its mean as
    variance; it names Poisson as its family, which fits the mean but not the variance.
    """

    law: Literal["gaussian", "binomial", "poisson", "negative-binomial"]
    slopes: tuple[float, ...]
    intercept: float = 0.0

    @property
    def family(self) -> str:
        return "poisson" if self.law == "negative-binomial" else self.law

    def draw(self, rng: np.random.Generator, z: Floats) -> tuple[Floats, Floats, Floats | float]:
        """The values, with their mean and variance given z."""
        linear = np.full(z.shape[:-1], float(self.intercept))
        for column, slope in enumerate(self.slopes):
            linear += slope * z[..., column]
        if self.law == "gaussian":
            return linear + rng.standard_normal(linear.shape), linear, 1.0
        if self.law == "binomial":
            mean = expit(linear)
            return (rng.random(mean.shape) < mean).astype(float), mean, mean * (1 - mean)
        mean = np.exp(linear)
        if self.law == "poisson":
            return rng.poisson(mean).astype(float), mean, mean
        return rng.negative_binomial(mean, 0.5).astype(float), mean, 2 * mean


@dataclass(frozen=True)
class GeneralisedLinear:
    """Z has standard normal columns, of which neighbours have the given AR(1) correlation."""

    x: LinearVariable
    y: LinearVariable
    columns: int | Callable[[int], int] = 1  # a number, or a function of n
    correlation: float = 0.0

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Draw:
        p = self.columns(n) if callable(self.columns) else self.columns
        z = rng.standard_normal((size, n, p))
        if self.correlation:
            z[..., 1:] *= math.sqrt(1 - self.correlation**2)
            z = lfilter([1.0], [1.0, -self.correlation], z)
        x, mean_x, variance_x = self.x.draw(rng, z)
        y, mean_y, variance_y = self.y.draw(rng, z)
        return Draw(x, y, z, mean_x, mean_y, variance_x, variance_y, self.x.family, self.y.family)
