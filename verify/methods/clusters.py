"""Sums within clusters, and the part of them that the fits absorbed.

A fit leans towards a cluster that is large or has unusual covariates, and so hides some of its
variance. For least squares with hat matrix H, the block H_gg of cluster g says how much.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import orth

from verify.arrays import Floats, Ints

# Caps the correction where a penalised fit has left what least squares would have removed.
LARGEST_LEVERAGE = 0.95
# A leverage of 1 belongs to a coefficient of the cluster's own, which no other row feels.
OWN_COEFFICIENT = 1 - 1e-8


def cluster_totals(terms: Floats, clusters: Ints | None) -> Floats:
    """The sums over the last axis within clusters 0, 1, ...; without any, each row is its own."""
    if clusters is None:
        return terms
    order = np.argsort(clusters, kind="stable")
    starts = np.flatnonzero(np.diff(clusters[order], prepend=-1))
    return np.add.reduceat(terms[..., order], starts, axis=-1)


@dataclass(frozen=True)
class Clustering:
    """Each row's cluster, and for the clusters of each size their rows and H_gg's eigensystem."""

    labels: Ints
    blocks: list[tuple[Ints, Floats, Floats]]

    @classmethod
    def of(cls, labels: Ints, columns: Floats | None) -> Self:
        """H projects on an intercept and the columns. None says that nothing was fitted."""
        if columns is None:
            return cls(labels, [])
        varying = columns[:, np.ptp(columns, axis=0) > 0]
        design = np.column_stack([np.ones(len(labels)), varying - varying.mean(axis=0)])
        basis = orth(design / np.linalg.norm(design, axis=0), rcond=1e-9)
        order, sizes, blocks = np.argsort(labels, kind="stable"), np.bincount(labels), []
        for size in np.unique(sizes):
            rows = order[sizes[labels[order]] == size].reshape(-1, size)
            directions, lengths, _ = np.linalg.svd(basis[rows], full_matrices=False)
            leverage = np.where(lengths**2 > OWN_COEFFICIENT, 0, lengths**2)
            blocks.append((rows, directions, leverage.clip(0, LARGEST_LEVERAGE)))
        return cls(labels, blocks)

    def totals(self, first: Floats, second: Floats, power: float) -> Floats:
        """first'(I - H_gg)^(-power)·second in each cluster g, for residuals of shape (..., n).

        The power 1/2 is Bell and McCaffrey's correction of a variance. With the power 1, each
        total is what Σ first·second loses when least squares is refitted without that cluster.
        """
        restored = np.array(second)
        for rows, directions, leverage in self.blocks:
            along = np.einsum("gik,...gi->...gk", directions, second[..., rows])
            along *= (1 - leverage) ** -power - 1
            restored[..., rows] += np.einsum("gik,...gk->...gi", directions, along)
        return cluster_totals(first * restored, self.labels)
