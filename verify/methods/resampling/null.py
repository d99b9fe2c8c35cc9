"""The distribution of the resampled statistic given the data, and p-values from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from verify.arrays import Bools, Floats
from verify.methods.fit import Fit
from verify.methods.moments import empirical_variance, standardize, weighted_variance
from verify.methods.outcome import oriented
from verify.methods.resampling.laws import LAWS, Counts, Gaussian, Resampler

DEFAULT_RESAMPLES = 9999
# Statistics closer than this, in units of their own scale, differ by rounding and count as tied.
TIE = 1e-9
# Numbers held at once: draws of X, which should stay in the cache, and finished statistics.
DRAWS_PER_BATCH = 2**17
STATISTICS_PER_BATCH = 2**21
MOST_RESAMPLES_PER_BATCH = 2**14
SIGNS = {"greater": [1.0], "less": [-1.0], "two-sided": [1.0, -1.0]}


@dataclass(frozen=True)
class NullDistribution:
    """The law of shift + Σ (X - mean)·weights / √n, or of its normalised form, for X ~ law."""

    law: Resampler
    weights: Floats
    mean: Floats
    variance: Floats
    normalize: bool
    shift: Floats

    @classmethod
    def of(
        cls, fit: Fit, law: Resampler | None = None, *, normalize: bool = False, shift: Any = 0.0
    ) -> Self:
        """Resample the fit's X from the given law, or from its family's."""
        law = LAWS[fit.x_family] if law is None else law
        mean, variance = fit.expand(fit.mean_x), fit.expand(fit.variance_x)
        return cls(law, fit.r_y, mean, variance, normalize, np.broadcast_to(shift, fit.shape[:-1]))

    def pvalue(
        self, statistic: Floats, variance: Floats, alternative: str, n_resamples: float, rng: Any
    ) -> tuple[Floats, Bools]:
        """The p-values, and which of them came from resampling.

        `variance` is that of the unscaled statistic. Where it is zero the p-value means nothing.
        """
        scale = 1.0 if self.normalize else np.sqrt(np.abs(variance))
        threshold = oriented(statistic, alternative) - TIE * np.maximum(np.abs(statistic), scale)
        if math.isinf(n_resamples):
            pvalue, n_resamples = self._tail(threshold, alternative), DEFAULT_RESAMPLES
        else:
            pvalue = np.full(np.shape(statistic), np.nan)
        pending = np.isnan(pvalue) & (variance > 0) & np.isfinite(threshold)
        if not pending.any():
            return pvalue, pending
        rng = np.random.default_rng(rng)
        # A caller's law may hold parameters for each replicate, so it must see all of them.
        if pending.all() or not isinstance(self.law, Gaussian | Counts):
            counted = self._count(threshold, alternative, int(n_resamples), rng)
            return np.where(pending, counted, pvalue), pending
        chosen = self._select(pending)
        pvalue[pending] = chosen._count(threshold[pending], alternative, int(n_resamples), rng)
        return pvalue, pending

    def batches(self, n_resamples: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Resampled statistics in arrays of shape (..., size), so that memory stays bounded."""
        replicates, n = max(self.shift.size, 1), self.weights.shape[-1]
        normal = isinstance(self.law, Gaussian) and not self.normalize
        if normal or isinstance(self.law, Counts):
            step = min(STATISTICS_PER_BATCH // replicates, MOST_RESAMPLES_PER_BATCH)
        else:
            step = DRAWS_PER_BATCH // (replicates * n)
        step = max(step, 1)
        for done in range(0, n_resamples, step):
            size = min(step, n_resamples - done)
            statistics: Floats
            if normal:
                sd = np.sqrt(weighted_variance(self.weights, self.variance))
                statistics = sd[..., None] * rng.standard_normal((*sd.shape, size))
            else:
                total, squares = self._sums(size, rng)
                statistics = total / math.sqrt(n)
                if self.normalize:
                    statistics = standardize(statistics, empirical_variance(total, squares, n))
            statistics += self.shift[..., None]
            yield statistics

    def _sums(self, size: int, rng: np.random.Generator) -> Any:
        """For each resample, the sum of its products and, to normalise, of their squares."""
        if isinstance(self.law, Counts):
            return self.law.sums(self.weights, self.mean, size, rng, self.normalize)
        r_x = self.law.draw(self.mean, self.variance, size, rng) - self.mean[..., None, :]
        weights = self.weights[..., None]
        total = (r_x @ weights)[..., 0]
        if not self.normalize:
            return total, None
        return total, (np.square(r_x, out=r_x) @ np.square(weights))[..., 0]

    def _count(
        self, threshold: Floats, alternative: str, n_resamples: int, rng: np.random.Generator
    ) -> Floats:
        count = np.zeros(np.shape(threshold))
        for statistics in self.batches(n_resamples, rng):
            count += (oriented(statistics, alternative) >= threshold[..., None]).sum(axis=-1)
            count[np.isnan(statistics.sum(axis=-1))] = np.nan
        return (1 + count) / (1 + n_resamples)

    def _tail(self, threshold: Floats, alternative: str) -> Floats:
        """The limit of infinitely many resamples; NaN where the law does not give it."""
        tail = getattr(self.law, "tail", None)
        if tail is None:
            return np.full(np.shape(threshold), np.nan)
        signs = np.array(SIGNS[alternative])
        limits = threshold[..., None] - signs * self.shift[..., None]
        if isinstance(self.law, Counts) and not self.normalize:
            return np.array(self.law.tails(limits, signs, self.weights, self.mean).sum(axis=-1))
        total = np.zeros(np.shape(threshold))
        for side, sign in enumerate(signs):
            weights = self.weights if sign > 0 else -self.weights
            total += tail(limits[..., side], weights, self.mean, self.variance, self.normalize)
        return total

    def _select(self, chosen: Bools) -> Self:
        names = ("weights", "mean", "variance", "shift")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})
