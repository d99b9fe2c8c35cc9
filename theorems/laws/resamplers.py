"""Laws of X given Z for the dCRT's `resample`, with exact tails where the terms are alike.

The terms are alike when |weight|·sd is the same in every row. Elsewhere `tail` gives NaN, and the
test resamples.
"""

import math

import numpy as np
from scipy import stats
from scipy.special import gammaincc, stdtr

from verify.arrays import Floats
from verify.methods.resampling.laws import Gaussian

_MOST_JUMPS = 16  # more have a chance below 1e-13


class ShiftedExponential:
    """X = mean + sd·(E - 1), with E standard exponential."""

    def draw(self, mean: Floats, variance: Floats, size: int, rng: np.random.Generator) -> Floats:
        sd = np.sqrt(variance)
        draws = rng.standard_exponential((*mean.shape[:-1], size, mean.shape[-1]))
        draws *= sd[..., None, :]
        draws += (mean - sd)[..., None, :]
        return draws

    def tail(
        self, statistic: Floats, weights: Floats, mean: Floats, variance: Floats, normalize: bool
    ) -> Floats:
        """The plain statistic is a difference of gamma variables, one for each sign of weight."""
        if normalize:
            return np.full(np.shape(statistic), np.nan)
        n, minus = weights.shape[-1], np.asarray((weights < 0).sum(axis=-1))
        gap = np.asarray(statistic * math.sqrt(n) / _scale(weights, variance) + n - 2 * minus)
        tails = np.array(gammaincc(n, np.maximum(gap, 0)))
        for index in map(tuple, np.argwhere((minus > 0) & ~np.isnan(gap))):
            tails[index] = _gamma_difference_tail(n - minus[index], minus[index], gap[index])
        return tails

    @staticmethod
    def critical_value(n: int, level: float) -> float:
        """The upper quantile of T/S when the terms are alike and all weights positive."""
        return float(stats.gamma.isf(level, n) - n) / math.sqrt(n)


class RareJumps:
    """X = mean ± sd·√n with chance 1/n, and otherwise its mean. Its kurtosis is n."""

    def draw(self, mean: Floats, variance: Floats, size: int, rng: np.random.Generator) -> Floats:
        n = mean.shape[-1]
        chances = [1 / (2 * n), 1 - 1 / n, 1 / (2 * n)]
        jumps = rng.choice([-1, 0, 1], (*mean.shape[:-1], size, n), p=chances)
        return mean[..., None, :] + np.sqrt(n * variance)[..., None, :] * jumps

    def tail(
        self, statistic: Floats, weights: Floats, mean: Floats, variance: Floats, normalize: bool
    ) -> Floats:
        """The plain statistic is a sum of a binomial number of fair signs."""
        if normalize:
            return np.full(np.shape(statistic), np.nan)
        n, jumps = weights.shape[-1], np.arange(_MOST_JUMPS)
        needed = np.ceil((np.asarray(statistic / _scale(weights, variance))[..., None] + jumps) / 2)
        return stats.binom.sf(needed - 1, jumps, 1 / 2) @ stats.binom.pmf(jumps, n, 1 / n)


class StudentisedNormal(Gaussian):
    """Gaussian X, whose normalised statistic is √(n/(n-1)) times Student's t."""

    def tail(
        self, statistic: Floats, weights: Floats, mean: Floats, variance: Floats, normalize: bool
    ) -> Floats:
        if not normalize:
            return super().tail(statistic, weights, mean, variance, normalize)
        n = weights.shape[-1]
        tails = stdtr(n - 1, -statistic * math.sqrt(1 - 1 / n))
        return np.where(np.isnan(_scale(weights, variance)), np.nan, tails)

    @staticmethod
    def critical_value(n: int, level: float) -> float:
        """The upper quantile of the normalised statistic when the terms are alike."""
        return float(stats.t.isf(level, n - 1)) / math.sqrt(1 - 1 / n)


def _scale(weights: Floats, variance: Floats) -> Floats:
    """The terms' common standard deviation, or NaN if they have none."""
    scales = np.abs(weights) * np.sqrt(variance)
    least = scales.min(axis=-1)
    return np.where((least == scales.max(axis=-1)) & (least > 0), least, np.nan)


def _gamma_difference_tail(plus: int, minus: int, gap: float) -> float:
    """P(Gamma(plus) - Gamma(minus) ≥ gap).

    A unit Poisson process has a negative binomial number of arrivals within a Gamma(minus) time.
    """
    if gap < 0:
        return 1 - _gamma_difference_tail(minus, plus, -gap)
    if minus == 0:
        return float(gammaincc(plus, gap))
    arrivals = np.arange(plus)
    return float(stats.nbinom.pmf(arrivals, minus, 0.5) @ gammaincc(plus - arrivals, gap))
