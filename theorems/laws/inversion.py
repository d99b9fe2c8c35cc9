"""The law of the resampled statistic given the data, from its characteristic function.

Resampling pins a critical value to 0.01 only after some 100,000 draws for each data set. Inversion
needs sixteen passes over the rows and, unlike a saddlepoint tail, presumes nothing of the shape.
It does need a law without large atoms: the weights must not lie on a lattice, and a resample must
hold several successes.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import ndtr

from verify.arrays import Floats
from verify.methods.resampling.laws import LAWS

# The midpoint rule for Gil-Pelaez's integral. It folds the law at 2π/step = 12.6 standard
# deviations, and stops where a normal characteristic function is 1e-13.
_STEP = 0.5
_FREQUENCIES = _STEP * (np.arange(16) + 0.5)
_REACH = 6.0
_GRID = np.linspace(-4, 4, 161)


@dataclass(frozen=True)
class InvertedSum:
    """The law of Σ weights·(X - mean) for each replicate. Its variance should be near 1."""

    characteristic: Any  # complex, of shape (replicates, frequencies)

    @classmethod
    def of(cls, shape: str, weights: Floats, mean: Floats, variance: Floats) -> Self:
        """For independent X that are "binomial", "poisson" or shifted "exponential"."""
        if shape == "exponential":
            scales = weights * np.sqrt(variance)
            values = [1 / np.prod(1 - 1j * t * scales, axis=-1) for t in _FREQUENCIES]
            centre = scales.sum(axis=-1)
        else:
            values, centre = _of_counts(shape, weights, mean), np.vecdot(mean, weights)
        return cls(np.stack(values, axis=-1) * np.exp(-1j * centre[..., None] * _FREQUENCIES))

    def cdf(self, points: Floats) -> Floats:
        """At points of shape (replicates, k), or (k,) for all replicates alike."""
        waves = np.exp(-1j * np.clip(points, -_REACH, _REACH)[..., None] * _FREQUENCIES)
        terms = self.characteristic * _STEP / (math.pi * _FREQUENCIES)
        return np.clip(0.5 - (waves @ terms[..., None])[..., 0].imag, 0, 1)

    def distance_to_normal(self) -> Floats:
        return np.abs(self.cdf(_GRID) - ndtr(_GRID)).max(axis=-1)

    def critical_value(self, level: float) -> Floats:
        """The upper quantile, by bisection."""
        point, step = np.zeros((len(self.characteristic), 1)), _REACH
        while (step := step / 2) > 1e-5:
            point += step * np.sign(1 - level - self.cdf(point))
        return point[:, 0]


class InvertedBernoulli:
    """A law for the dCRT's `resample`: Bernoulli X, whose tail needs no saddlepoint."""

    def draw(self, mean: Floats, variance: Floats, size: int, rng: np.random.Generator) -> Floats:
        return LAWS["binomial"].draw(mean, variance, size, rng)

    def tail(
        self, statistic: Floats, weights: Floats, mean: Floats, variance: Floats, normalize: bool
    ) -> Floats:
        if normalize:
            return np.full(np.shape(statistic), np.nan)
        sd = np.sqrt(np.vecdot(variance, weights**2))[:, None]
        law = InvertedSum.of("binomial", weights / sd, mean, variance)
        return 1 - law.cdf(statistic[:, None] * math.sqrt(weights.shape[-1]) / sd)[:, 0]


def _of_counts(shape: str, weights: Floats, mean: Floats) -> list[Any]:
    """E exp(it·Σ weights·X) at each frequency t."""
    wave = np.exp(1j * _FREQUENCIES[0] * weights)
    turn, values = wave * wave, []
    wave *= mean
    for _ in _FREQUENCIES:
        change = wave - mean
        values.append(np.exp(change.sum(-1)) if shape == "poisson" else (1 + change).prod(-1))
        wave *= turn
    return values
