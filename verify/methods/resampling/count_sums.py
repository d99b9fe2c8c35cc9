"""Exact resampling of Σ (X - mean)·w for Bernoulli and Poisson X, without forming X.

One row of the data is drawn for all resamples at once. Throwing a Poisson number of balls into
equally likely cells leaves independent Poisson counts, one for each resample, so the work is
proportional to the mean. A Bernoulli variable is a cell that is not empty. A common success is
cheaper to decide by one random byte, with balls to make up the probability left over.
"""

import math
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.loops import add_at, each
from verify.methods.resampling.compiler import entry, inner

BALL_VALUES = 2**16
# Measured break-even points: a byte for each resample, and numpy's own Poisson sampler.
BYTES_ABOVE = 0.15
DIRECT_ABOVE = 40.0


def _seconds(
    weights: Floats, mean: Floats, binary: bool, size: int, _: Any, squares: bool
) -> float:
    """Most of it goes on the balls and the draws that are visited one by one."""
    if binary:
        rarer = np.minimum(mean, 1 - mean)
        visits = np.where(rarer > BYTES_ABOVE, 0.01, rarer)
    else:
        visits = np.where(mean > DIRECT_ABOVE, 2.0, mean * (5 if squares else 0.015))
    return float(1e-4 * weights.size + 7e-7 * size * visits.sum())


@entry("the resampling of counts", _seconds)
def count_sums(
    weights: Floats, mean: Floats, binary: bool, size: int, rng: np.random.Generator, squares: bool
) -> Floats:
    """Sums of the terms and of their squares, shape (2, replicates, size), for size ≤ 2¹⁶."""
    sums = np.empty((2, len(weights), size))
    # A ball is 16 random bits and a cell is `width` of their values. Spare cells are discarded.
    width = np.uint32(BALL_VALUES // size)
    cells = BALL_VALUES // width + 1
    for k in range(len(weights)):
        first, second = np.zeros(cells), np.zeros(cells)
        counts = np.zeros(cells, dtype=np.uint8)
        first_at_zero = second_at_zero = 0.0
        for i in range(weights.shape[1]):
            w, mu = weights[k, i], mean[k, i]
            if binary and mu > 0.5:  # Failures are rarer, and give the same term.
                w, mu = -w, 1 - mu
            if not 0 <= mu < np.inf:
                first_at_zero = np.nan
                break
            if mu > DIRECT_ABOVE:
                for m in range(size):
                    term = (rng.poisson(mu) - mu) * w
                    first[m] += term
                    second[m] += term * term
                continue
            first_at_zero -= mu * w
            second_at_zero += (mu * w) ** 2
            if binary:
                _add_bernoulli(first, second, counts, w, mu, width, rng, squares)
            else:
                _add_poisson(first, second, counts, w, mu, width, rng, squares)
        for m in each(size):
            sums[0, k, m] = first[m] + first_at_zero
            sums[1, k, m] = second[m] + second_at_zero
    return sums


@inner
def _add_bernoulli(
    first: Floats,
    second: Floats,
    counts: Any,
    w: float,
    mu: float,
    width: Any,
    rng: Any,
    squares: bool,
) -> None:
    gain = w * w * (1 - 2 * mu)
    if mu > BYTES_ABOVE:
        level = np.uint8(256 * mu)
        noise = _random_words(len(counts) // 8 + 1, rng).view(np.uint8)
        for cell in _throw(-math.log1p(-(256 * mu - level) / (256.0 - level)), width, rng):
            noise[cell] = 0
        for m in each(len(counts)):
            first[m] += w * (noise[m] < level)
        if squares:
            for m in each(len(counts)):
                second[m] += gain * (noise[m] < level)
        return
    balls = _throw(-math.log1p(-mu), width, rng)
    for cell in balls:
        fresh = counts[cell] == 0
        counts[cell] = 1
        first[cell] += w * fresh
        if squares:
            second[cell] += gain * fresh
    counts[:] = 0


@inner
def _add_poisson(
    first: Floats,
    second: Floats,
    counts: Any,
    w: float,
    mu: float,
    width: Any,
    rng: Any,
    squares: bool,
) -> None:
    balls = _throw(mu, width, rng)
    if not squares:
        add_at(first, balls, w)
        return
    for cell in balls:
        first[cell] += w
        second[cell] += w * w * (2.0 * counts[cell] + 1 - 2 * mu)
        counts[cell] += 1
    counts[:] = 0


@inner
def _throw(rate: float, width: Any, rng: Any) -> Any:
    """The cell of each ball, when a cell receives Poisson(rate) of them."""
    count = rng.poisson(rate * BALL_VALUES / width)
    balls = _random_words(count // 4 + 1, rng).view(np.uint16)[:count]
    inverse = 1.0 / width  # Multiplying vectorises and dividing does not; the half keeps it exact.
    for j in each(count):
        balls[j] = np.int32((balls[j] + 0.5) * inverse)
    return balls


@inner
def _random_words(count: int, rng: Any) -> Any:
    return rng.integers(np.uint64(0), np.uint64(2**64 - 1), count, np.uint64, True)
