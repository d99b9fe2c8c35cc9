"""Maximum likelihood for a GLM: Newton's method on an orthonormal basis of the columns."""

import math
from typing import Any, NamedTuple

import numpy as np

from verify.arrays import Floats, Ints
from verify.estimators.kernels import factor
from verify.estimators.kernels.compiler import entry, inner
from verify.estimators.kernels.likelihood import GAUSSIAN, POISSON, link, score
from verify.estimators.kernels.memory import aligned, whole_lines
from verify.estimators.kernels.vectors import add_multiple, add_rows, copy, dot, dot_rows, fill
from verify.loops import each, summed

CONVERGED, SEPARATED, UNSETTLED = 0, 1, 2

_MAX_STEPS = 100
_MAX_HALVINGS = 50


class Workspace(NamedTuple):
    basis: Floats  # orthogonal rows of mean square 1; the first is constant
    loadings: Floats  # row k: the k-th column kept, in that basis
    kept: Ints  # which column that is
    places: Ints  # 0, 1, 2, ...
    root: Floats
    by_variable: Floats
    by_row: Floats


def workspace(n: int, p: int) -> Workspace:
    size = min(p, n) + 1
    basis = np.empty((size, n))
    basis[0] = 1.0
    return Workspace(
        basis=basis,
        loadings=np.empty((size, size)),
        kept=np.empty(size, np.int64),
        places=np.arange(size, dtype=np.int64),
        root=aligned(factor.room(size)),
        by_variable=np.empty((4, whole_lines(size))),
        by_row=np.empty((4, n)),
    )


def _seconds(z: Floats, *_: Any) -> float:
    replicates, n, p = z.shape
    return 6e-5 * replicates * (p + 5) ** 2 * (1 + n / 2000)


@entry("the GLM", _seconds)
def fit_each(
    z: Floats,
    y: Floats,
    offset: Floats,
    family: int,
    work: Workspace,
    coef: Floats,
    eta: Floats,
    outcome: Ints,
) -> None:
    """Fit every replicate along the first axis of `z` and `y`.

    Writes the coefficients (intercept first, 0 for a redundant column), the linear predictor,
    and as `outcome` the status and the rank.
    """
    for r in range(len(y)):
        rank = _orthogonalise(z[r], work)
        along = work.by_variable[0][:rank]
        outcome[r, 0] = _maximise(y[r], offset, family, work, along, eta[r])
        outcome[r, 1] = rank
        fill(coef[r], 0.0)
        for k in range(rank - 1, 0, -1):
            slope = along[k] / work.loadings[k, k]
            coef[r, 1 + work.kept[k]] = slope
            add_multiple(along[:k], -slope, work.loadings[k])
        coef[r, 0] = along[0]


@inner
def _orthogonalise(z: Floats, work: Workspace) -> int:
    """Gram-Schmidt, passing over columns that earlier ones explain; returns the rank."""
    n, p = z.shape
    rank, shares = 1, work.by_variable[1]
    for j in range(p):
        if rank == n:
            break
        column, loadings, earlier = work.basis[rank], work.loadings[rank], work.places[:rank]
        peak = 0.0
        for i in each(n):
            column[i] = z[i, j] - z[0, j]
            peak += abs(column[i])
        peak = summed(peak)
        if peak == 0:
            continue
        unit = peak / n  # Working in this unit keeps squares from overflowing.
        for i in each(n):
            column[i] /= unit
        fill(loadings[:rank], 0.0)
        loadings[0] = z[0, j]
        length = math.sqrt(dot(column, column) / n)
        noise = max(1e-9 * length, 2e-15 * abs(z[0, j]) / unit)
        for _ in range(2):  # A second pass restores what cancellation took.
            dot_rows(shares, work.basis, earlier, column)
            add_rows(column, work.basis, 0, earlier, shares, -1 / n)
            add_multiple(loadings[:rank], unit / n, shares)
            before, length = length, math.sqrt(dot(column, column) / n)
            if length > 0.1 * before:
                break
        if length > noise:
            for i in each(n):
                column[i] /= length
            loadings[rank], work.kept[rank] = length * unit, j
            rank += 1
    return rank


@inner
def _maximise(
    y: Floats, offset: Floats, family: int, work: Workspace, along: Floats, eta: Floats
) -> int:
    n, rank = len(y), len(along)
    basis, places, ones = work.basis, work.places[:rank], work.basis[0]
    gradient, step, column = work.by_variable[1], work.by_variable[2], work.by_variable[3]
    residual, variance = work.by_row[0], work.by_row[1]
    weighted, move = work.by_row[2], work.by_row[3]
    mean = dot(y, ones) / n
    fill(along, 0.0)
    along[0] = link(family, mean) - dot(offset, ones) / n
    copy(eta, offset)
    add_multiple(eta, along[0], ones)
    loss = score(family, y, eta, ones, residual, variance)
    if family == GAUSSIAN:
        dot_rows(gradient, basis, places, residual)
        add_multiple(along, 1 / n, gradient)
        add_rows(eta, basis, 0, places, gradient, 1 / n)
        return CONVERGED
    enough = 1e-9 * (mean if family == POISSON and mean > 0 else 1.0)
    for _ in range(_MAX_STEPS):
        total = max(dot(variance, ones), 1e-300)
        for k in range(rank):
            for i in each(n):
                weighted[i] = variance[i] * basis[k, i] / total
            dot_rows(column, basis, places[: k + 1], weighted)
            factor.append(work.root, k, column)
        dot_rows(gradient, basis, places, residual)
        decrement = factor.solve(work.root, rank, gradient, step) / total
        fill(move, 0.0)
        add_rows(move, basis, 0, places, step, 1 / total)
        # Near the maximum the full step is right, and the loss is too coarse to confirm it.
        settled = decrement < enough
        share, before = 1.0, loss
        for _ in range(0 if settled else _MAX_HALVINGS):
            copy(weighted, eta)
            add_multiple(weighted, share, move)
            loss = score(family, y, weighted, ones, residual, variance)
            if loss <= before + 1e-12 * (n + abs(before)):
                break
            share /= 2
        # Under separation the likelihood levels off while the predictor still runs away.
        if settled and dot(move, move) > 0.25:
            return SEPARATED
        add_multiple(eta, share, move)
        add_multiple(along, share / total, step)
        if settled:
            return CONVERGED
    return UNSETTLED
