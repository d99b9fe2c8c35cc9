"""How x or y scatters about its mean. No draw leaves the range of the data.

Each law turns one uniform number for each row into a draw, so that any dependence between rows can
be put in through those numbers.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri, softmax

from verify.arrays import Floats, Ints

FEW_VALUES, MOST_VALUES = 20, 1000
# The shares of the rows that make a tie too common, or a bound too near, for added residuals.
COMMON_TIE, COMMON_END, OVERFLOW = 0.05, 0.01, 0.01
CENTRES = 100  # of the tilted laws
OVERHANG = 8  # widths by which the centres go past the extreme values
WIDTHS = 2 ** np.linspace(-1, 1, 7)  # relative to the usual one
NARROWEST, SWEEPS = 0.06, 25


@dataclass(frozen=True)
class Resampled:
    """A row's mean, plus its own spread times a standardised residual from any row."""

    mean: Floats
    spread: Floats
    pool: Floats  # sorted
    bounds: tuple[float, float]
    whole: bool  # the data are whole numbers, and so are the draws

    @classmethod
    def fitted(cls, values: Floats, mean: Floats, residuals: Floats, spread: Floats) -> Self:
        pool = np.sort(residuals / spread)
        pool -= pool.mean()
        size = math.sqrt(np.mean(residuals**2) / np.mean(spread**2) / (np.mean(pool**2) or 1))
        return cls(mean, size * spread, pool, (values.min(), values.max()), not (values % 1).any())

    def draw(self, rng: np.random.Generator, chances: Floats) -> Floats:
        values = (
            self.mean + self.spread * self.pool[(chances * (len(self.pool) - 1e-6)).astype(int)]
        )
        if self.whole:  # Rounding at random keeps the mean.
            values = np.floor(values + rng.random(len(values)))
        return values.clip(*self.bounds)

    def suits(self, values: Floats) -> bool:
        """Whether the data have no common value, and few draws would need to be clipped."""
        counts, n = np.unique(values, return_counts=True)[1], len(values)
        tied = counts.max() > max(2, COMMON_TIE * n) or counts[[0, -1]].max() > 2 + COMMON_END * n
        low, high = (self.pool.searchsorted((end - self.mean) / self.spread) for end in self.bounds)
        # Any sample's range leaves out about 2/n of its law.
        outside = 1 - np.mean(high - low) / n > OVERFLOW + 3 / n
        return not (len(counts) <= min(FEW_VALUES, n / 2) or tied or outside)


@dataclass(frozen=True)
class Tilted:
    """The data's own values, with chances that are tilted until each row has its mean.

    A value's chance is its weight, times a bell curve in its normal score. The bell's centre sets
    the mean. The weights give each value, such as zero, its observed share of all rows. This is
    Bernoulli's law for two values, and close to the log-normal one for log-normal data.
    """

    mean: Floats
    values: Floats
    ladder: Floats  # each law's distribution function plus its number, end to end
    below: Ints  # a row follows this law, or with the chance `above` the next one
    above: Floats
    deviation: Floats  # each row's mean absolute deviation

    @classmethod
    def fitted(cls, data: Floats, mean: Floats, spread: Floats | None = None) -> Self:
        """With `spread`, a row's bell is widened until its law varies about that much."""
        ratio = np.ones(len(data))
        if spread is not None:
            ratio = spread / np.maximum(cls.fitted(data, mean).deviation, 1e-6 * data.std())
        nearest = np.abs(np.log(ratio / np.median(ratio) / WIDTHS[:, None])).argmin(axis=0)
        widths, kinds = np.unique(WIDTHS[nearest], return_inverse=True)

        values, shares, scores = _distinct(data)
        bells = _bells(scores, widths * _unexplained(np.interp(data, values, scores), mean))
        weights = np.log(shares) + scores**2 / 2
        for _ in range(SWEEPS):
            laws = softmax(bells + weights, axis=1)
            below, above = _places(laws @ values, kinds, mean)
            use = np.bincount(np.append(below, below + 1), np.append(1 - above, above), len(laws))
            weights = weights + np.log(shares / np.maximum(use @ laws / len(data), shares / 20))

        def by_row(each_law: Floats) -> Floats:
            return (1 - above) * each_law[below] + above * each_law[below + 1]

        means = laws @ values
        deviations = np.vecdot(laws, np.abs(values - means[:, None]))
        ladder = laws.cumsum(axis=1).clip(0, 1) + np.arange(len(laws))[:, None]
        return cls(by_row(means), values, ladder.ravel(), below, above, by_row(deviations))

    def draw(self, rng: np.random.Generator, chances: Floats) -> Floats:
        law, count = self.below + (rng.random(len(chances)) < self.above), len(self.values)
        return self.values[
            (self.ladder.searchsorted(law + chances) - law * count).clip(0, count - 1)
        ]


Noise = Resampled | Tilted


def _distinct(data: Floats) -> tuple[Floats, Floats, Floats]:
    """The values, thinned to quantiles if there are very many, their shares and normal scores."""
    if len(np.unique(data)) > MOST_VALUES:
        data = np.quantile(data, (np.arange(MOST_VALUES) + 0.5) / MOST_VALUES, method="nearest")
    values, counts = np.unique(data, return_counts=True)
    shares = counts / len(data)
    return values, shares, ndtri(shares.cumsum() - shares / 2)


def _unexplained(scores: Floats, mean: Floats) -> float:
    """The scores' standard deviation about a curve in the mean."""
    ranks = np.searchsorted(np.sort(mean), mean) / len(mean)
    curves = np.vander(ndtri(ranks + 0.5 / len(mean)), 3)
    return max(float(np.std(scores - curves @ np.linalg.lstsq(curves, scores)[0])), NARROWEST)


def _bells(scores: Floats, widths: Floats) -> Floats:
    """Their logarithms at the scores: a row for each centre, one width after another."""
    centres = np.linspace(scores[0] - OVERHANG * widths, scores[-1] + OVERHANG * widths, CENTRES).T
    return np.concatenate(-(((scores - centres[..., None]) / widths[:, None, None]) ** 2) / 2)


def _places(means: Floats, kinds: Ints, wanted: Floats) -> tuple[Ints, Floats]:
    """Where each row's mean lies among those of the laws of its width."""
    places = np.empty(len(wanted))
    for kind, own in enumerate(np.maximum.accumulate(means.reshape(-1, CENTRES), axis=1)):
        rows = kinds == kind
        places[rows] = np.interp(wanted[rows], own, np.arange(CENTRES))
    below = np.minimum(places.astype(int), CENTRES - 2)
    return below + CENTRES * kinds, places - below
