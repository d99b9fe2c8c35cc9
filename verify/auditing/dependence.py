"""How one variable's noise is shared between rows: within clusters, or along the stored order."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

from verify.arrays import Floats, Ints
from verify.methods.clusters import cluster_totals
from verify.methods.models import Splits, cluster_folds, cross_fit_splits, splits_of

FOLDS, BLOCKS = 5, 20  # a series is cut into blocks of neighbours, and those are dealt into folds
PERSISTENCES = (-0.8, -0.5, *(1 - np.geomspace(0.6, 0.01, 16)))
ROWS_TO_CALIBRATE = 8000


@dataclass(frozen=True)
class Dependence:
    """A `share` of the variance is common to a cluster, or else is an autoregression.

    In the second case, rows k apart have correlation share·persistenceᵏ.
    """

    n: int
    share: float = 0.0
    clusters: Ints | None = None
    persistence: float = 0.0
    constant: bool = False  # the variable has one value in each cluster

    @classmethod
    def within(cls, clusters: Ints, values: Floats, residuals: Floats) -> Self:
        whole = cls(len(values), 1.0, clusters, constant=True)
        if clusters.max() + 1 < len(values) and (whole.repeated(values) == values).all():
            return whole
        return cls(len(values), clusters=clusters)._fitted(residuals)[0]

    @classmethod
    def along(cls, residuals: Floats) -> Self:
        n = len(residuals)
        fits = [cls(n, persistence=persistence)._fitted(residuals) for persistence in PERSISTENCES]
        return max(fits, key=lambda fit: fit[1])[0]

    @property
    def is_serial(self) -> bool:
        return bool(self.share) and self.clusters is None

    def chances(self, rng: np.random.Generator) -> Floats:
        """Uniform numbers, joined by a Gaussian copula."""
        if not self.share:
            return rng.random(self.n)
        own, common = rng.normal(size=(2, self.n))
        if self.clusters is not None:
            common = common[self.clusters]
        else:
            common[1:] *= math.sqrt(1 - self.persistence**2)
            common = self._filtered(common)
        return ndtr(math.sqrt(self.share) * common + math.sqrt(1 - self.share) * own)

    def repeated(self, values: Floats) -> Floats:
        """For a variable with one value in each cluster, that of the cluster's first row."""
        if not self.constant or self.clusters is None:
            return values
        return values[np.unique(self.clusters, return_index=True)[1][self.clusters]]

    def averaged(self, values: Floats) -> Floats:
        """For a variable with one value in each cluster, the cluster's average."""
        if not self.constant or self.clusters is None:
            return values
        return (np.bincount(self.clusters, values) / np.bincount(self.clusters))[self.clusters]

    def design_effects(self, columns: Floats) -> Floats:
        """How many times the dependence multiplies the variance of each column's slope."""
        if not self.share:
            return np.ones(columns.shape[1])
        return np.maximum(1 + self.share * self._pull((columns - columns.mean(axis=0)).T), 1)

    def splits(self) -> Splits:
        """For cross-validation. Rows that depend on each other stay together."""
        if not self.share:
            return cross_fit_splits(self.n, FOLDS)
        blocks = np.arange(self.n) * BLOCKS // self.n
        return splits_of(cluster_folds(blocks if self.clusters is None else self.clusters, FOLDS))

    def calibrated(
        self, noise: Callable[[np.random.Generator, "Dependence"], Floats]
    ) -> "Dependence":
        """The copula under which `noise` has this dependence.

        A skewed or discrete variable is less correlated than the normal numbers behind it.
        """
        if not self.share or self.constant:
            return self

        def at(strength: float) -> Dependence:
            """Once the whole variance is shared, a series can only be made more persistent."""
            slower = abs(self.persistence) ** min(1, 2 - strength)
            persistence = math.copysign(slower, self.persistence)
            return replace(self, share=min(strength, 1), persistence=persistence)

        def pull(copula: Dependence) -> float:
            rng = np.random.default_rng(0)
            draws = np.array([noise(rng, copula) for _ in range(1 + ROWS_TO_CALIBRATE // self.n)])
            return float(np.average(self._pull(draws), weights=np.vecdot(draws, draws)))

        strengths = [0.001, 0.25, 0.5, 0.75, 1] + [1.4, 1.7, 1.9] * (self.clusters is None)
        pulls = np.maximum.accumulate([pull(at(strength)) for strength in strengths])
        return at(float(np.interp(self.share * self._weight(), pulls, strengths)))

    def _fitted(self, residuals: Floats) -> tuple[Self, float]:
        """The share that fits the products of residuals by least squares, and how well."""
        pull, weight = float(self._pull(residuals - residuals.mean())), self._weight()
        share = min(max(pull / weight, 0.0), 1.0) if weight else 0.0
        return replace(self, share=share), share * (2 * pull - share * weight)

    def _pull(self, rows: Floats) -> Floats:
        """Σ Cᵢⱼ·rᵢ·rⱼ / Σ rᵢ², over i ≠ j, where C is the correlation of the common part."""
        squares = np.vecdot(rows, rows)
        if self.clusters is not None:
            pairs = np.square(cluster_totals(rows, self.clusters)).sum(axis=-1) - squares
        else:
            pairs = 2 * (np.vecdot(rows, self._filtered(rows)) - squares)
        return pairs / np.where(squares > 0, squares, np.inf)

    def _weight(self) -> float:
        """Σ Cᵢⱼ² / n, over i ≠ j: the pull that is expected of a share of 1."""
        return float(replace(self, persistence=self.persistence**2)._pull(np.ones(self.n)))

    def _filtered(self, rows: Floats) -> Floats:
        return lfilter([1.0], [1.0, -self.persistence], rows)
