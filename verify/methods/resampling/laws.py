"""Laws of X given Z, from which the dCRT resamples.

A law has `draw`, and may have

    tail(statistic, weights, mean, variance, normalize) -> P(resampled statistic >= statistic)

where `statistic` and the result have shape (...), and `weights`, which is r_y, `mean` and
`variance` have shape (..., n). Negating the weights negates either statistic, so this one method
gives every tail: the lower is tail(-t, -weights), and the two-sided is tail(|t|, weights) +
tail(|t|, -weights). Where `tail` returns NaN, the test resamples instead.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import ndtr

from verify.arrays import Floats
from verify.methods.moments import standardize, weighted_variance


class Resampler(Protocol):
    """What `resample` must offer."""

    def draw(self, mean: Floats, variance: Floats, size: int, rng: np.random.Generator) -> Floats:
        """Draws of X with shape (..., size, n), given moments of shape (..., n)."""


class Gaussian:
    """X ~ N(mean, variance), under which the plain statistic is exactly normal."""

    def draw(self, mean: Floats, variance: Floats, size: int, rng: np.random.Generator) -> Floats:
        draws = rng.standard_normal(_shape_of_draws(mean, size))
        draws *= np.sqrt(variance)[..., None, :]
        draws += mean[..., None, :]
        return draws

    def tail(
        self, statistic: Floats, weights: Floats, mean: Floats, variance: Floats, normalize: bool
    ) -> Floats:
        if normalize:
            return np.full(np.shape(statistic), np.nan)
        return ndtr(-standardize(statistic, weighted_variance(weights, variance)))


@dataclass(frozen=True)
class Counts:
    """X ~ Bernoulli(mean) if `binary`, else Poisson(mean). The mean fixes the variance."""

    binary: bool

    def draw(self, mean: Floats, variance: Floats, size: int, rng: np.random.Generator) -> Floats:
        shape, mean = _shape_of_draws(mean, size), mean[..., None, :]
        return (rng.random(shape) < mean if self.binary else rng.poisson(mean, shape)).astype(float)

    def tail(
        self, statistic: Floats, weights: Floats, mean: Floats, variance: Floats, normalize: bool
    ) -> Floats:
        """A saddlepoint approximation, and NaN where that cannot be trusted."""
        if normalize:
            return np.full(np.shape(statistic), np.nan)
        return self.tails(np.asarray(statistic)[..., None], np.ones(1), weights, mean)[..., 0]

    def tails(self, thresholds: Floats, signs: Floats, weights: Floats, mean: Floats) -> Floats:
        """P(sign·T >= threshold) for several signs and thresholds, which share their work."""
        from verify.methods.resampling.saddlepoint import saddlepoint_tails

        totals = _rows(thresholds * np.sqrt(weights.shape[-1]))
        tails = saddlepoint_tails(totals, signs, _rows(weights), _rows(mean), self.binary)
        return tails.reshape(thresholds.shape)

    def sums(
        self, weights: Floats, mean: Floats, size: int, rng: np.random.Generator, squares: bool
    ) -> Floats:
        """The sums of (X - mean)·weights and, if asked, of their squares; shape (2, ..., size)."""
        from verify.methods.resampling.count_sums import count_sums

        sums = count_sums(_rows(weights), _rows(mean), self.binary, size, rng, squares)
        return sums.reshape(2, *weights.shape[:-1], size)


LAWS: dict[str, Resampler] = {
    "gaussian": Gaussian(),
    "binomial": Counts(binary=True),
    "poisson": Counts(binary=False),
}


def _shape_of_draws(mean: Floats, size: int) -> tuple[int, ...]:
    return (*mean.shape[:-1], size, mean.shape[-1])


def _rows(values: Floats) -> Floats:
    """A read-only contiguous matrix: with one array type, each kernel is compiled once."""
    rows = np.ascontiguousarray(values, dtype=float).reshape(-1, values.shape[-1])
    rows.flags.writeable = False
    return rows
