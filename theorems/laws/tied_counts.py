"""A law whose dCRT statistic takes few values, so that its size can be summed exactly."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from scipy.stats import binom, poisson

from verify.arrays import Floats


@dataclass(frozen=True)
class TiedCounts:
    """X is Bernoulli or Poisson, and independently Y is 0 or 1 with equal chances.

    With the fit 0 for Y, the statistic is the centred total of X over the k rows where Y = 1.
    """

    family: Literal["binomial", "poisson"]
    mean: Fraction

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> tuple[Floats, Floats]:
        mean, shape = float(self.mean), (size, n)
        x = rng.random(shape) < mean if self.family == "binomial" else rng.poisson(mean, shape)
        return x.astype(float), rng.integers(2, size=shape).astype(float)

    def size(
        self, n: int, alternative: str, n_resamples: int, level: float, fitted: Fraction
    ) -> float:
        """P(p ≤ level) when X is centred at, and resampled with, the `fitted` mean."""
        most = sum((1 + count) / (1 + n_resamples) <= level for count in range(n_resamples + 1)) - 1
        size = 0.0
        for k in range(1, n + 1):  # With k = 0 every resample ties, and p = 1.
            true = self._total(k, self.mean)
            resampled = self._total(k, fitted)
            totals = np.arange(int(max(true.isf(1e-15), resampled.isf(1e-15))) + 1)
            centred = totals * fitted.denominator - k * fitted.numerator  # whole, so ties are exact
            score = {"greater": centred, "less": -centred, "two-sided": abs(centred)}[alternative]
            as_extreme = np.minimum((score >= score[:, None]) @ resampled.pmf(totals), 1)
            rejection = true.pmf(totals) @ binom.cdf(most, n_resamples, as_extreme)
            size += binom.pmf(k, n, 0.5) * rejection
        return float(size)

    def _total(self, k: int, mean: Fraction) -> Any:
        return binom(k, float(mean)) if self.family == "binomial" else poisson(k * float(mean))
