"""The centre and the spread of a law, measured against a claimed one.

If T has the distribution function F, its normal score Φ⁻¹(F(T)) is standard normal. A wrong
variance or a shift moves the scores' first two moments far more than it moves the Kolmogorov
distance. The scores are cut at ±3, so their intervals hold for every law.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from verify.arrays import Floats
from verify.engine.estimate import Estimate, gap
from verify.engine.evidence.moments import MomentName, Scope
from verify.engine.quantities import intervals
from verify.engine.reading import MomentReading
from verify.engine.sampling.looks import MISS, MISS_PER_LOOK, TREND_MISS

CUT = 3.0
_LEAST_ATOM = 1e-9
# Given one F_n, an error counts as no more than this. A rare wild draw is the distance's business.
_LARGEST_ERROR = 0.15

_CLAIMED: dict[MomentName, float] = {"centre": 0, "spread": 1}

Scores = tuple[Floats, Floats]  # and their squares
_Moments = Callable[[float], tuple[Estimate, Estimate]]  # of those two, from the chance of missing


def _density(z: Any) -> Any:
    return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _mean_square(variance: Any) -> Any:
    """Of a centred normal variable, once it is cut."""
    at = CUT / np.sqrt(variance)
    return variance * (1 - 2 * ndtr(-at) - 2 * at * _density(at)) + 2 * CUT**2 * ndtr(-at)


_CLAIMED_SQUARE = float(_mean_square(1.0))
_SQUARE_PER_VARIANCE = float(1 - 2 * ndtr(-CUT) - 2 * CUT * _density(CUT))  # its derivative
_VARIANCES = np.append(0.0, np.geomspace(1e-2, 1e2, 2001))
_SQUARES = np.append(0.0, _mean_square(_VARIANCES[1:]))


def scores_of(at: Floats, before: Floats) -> Scores:
    """From P(W ≤ t) and P(W < t) at each value t.

    An atom of the law spans a range of scores and gets their average, so that the claim gives the
    same two moments for every law.
    """
    scores = ndtri(at).clip(-CUT, CUT)
    squares = scores * scores
    if at is not before and (atoms := at - before > _LEAST_ATOM).any():
        upper, lower = (_integrals(ends[atoms]) for ends in (at, before))
        first, second = (upper - lower) / (at - before)[atoms]
        scores[atoms], squares[atoms] = first.clip(-CUT, CUT), second.clip(0, CUT**2)
    return scores, squares


def _integrals(level: Floats) -> Floats:
    """Of the cut score and of its square, up to this level and give or take a constant."""
    z = ndtri(level).clip(-CUT, CUT)
    beyond = level - ndtr(z)
    return np.array([z * beyond - _density(z), z * z * beyond + ndtr(z) - z * _density(z)])


def moments_of(scores: Scores, paired: Scores | None = None) -> _Moments:
    """`paired` are scores of the same replicates that are known to have the claimed law."""
    plain = (
        intervals.bounded_mean(scores[0], -CUT, CUT),
        intervals.bounded_mean(scores[1], 0, CUT**2),
    )
    if paired is None:
        return lambda miss: (plain[0](miss), plain[1](miss))
    first = intervals.bounded_mean(scores[0] - paired[0], -2 * CUT, 2 * CUT)
    claimed = _CLAIMED_SQUARE
    second = intervals.bounded_mean(
        scores[1] - paired[1] + claimed, claimed - CUT**2, claimed + CUT**2
    )
    return lambda miss: (
        first(miss / 2).narrowed_by(*plain[0](miss / 2)[1:]),
        second(miss / 2).narrowed_by(*plain[1](miss / 2)[1:]),
    )


def in_the_worst_direction(
    directions: Sequence[_Moments], scope: Scope, slack: float = 0.0
) -> tuple[MomentReading, ...]:
    """A law of numbers has one direction. `slack` is the error of the claimed law's own moments."""

    def at(miss: float) -> list[tuple[Estimate, Estimate]]:
        pairs = (moments(miss / len(directions)) for moments in directions)
        return [_centre_and_spread(*(_widened(each, slack) for each in pair)) for pair in pairs]

    wide, narrow, found = at(MISS), at(TREND_MISS), []
    for k, (name, claimed) in enumerate(_CLAIMED.items()):
        gaps, sharp = (
            np.array([gap(each[k], claimed) for each in all_]) for all_ in (wide, narrow)
        )
        largest = (Estimate(*map(float, each.max(axis=0))) for each in (gaps, sharp))
        found.append(MomentReading(name, scope, wide[gaps[:, 0].argmax()][k], *largest))
    return tuple(found)


def _widened(estimate: Estimate, by: float) -> Estimate:
    return Estimate(estimate.value, estimate.low - by, estimate.high + by)


def _centre_and_spread(mean: Estimate, square: Estimate) -> tuple[Estimate, Estimate]:
    size = gap(mean, 0)
    variances = square.value - size.value**2, square.low - size.high**2, square.high - size.low**2
    return mean, _uncut(Estimate(*variances))


def _uncut(variance: Estimate) -> Estimate:
    """The variance of a normal law that has this variance once it is cut."""
    value, low = np.interp(variance[:2], _SQUARES, _VARIANCES)
    high = np.interp(variance.high, _SQUARES, _VARIANCES, right=math.inf)
    return Estimate(float(value), float(low), float(high))


def summary_given_each(scores: Scores) -> Floats:
    """From a row of inner draws for each F_n, a row of what `over_draws` needs.

    The square of a row's average, less that average's variance, has no bias from the inner noise.
    """
    inner = scores[0].shape[-1]
    mean, square = (each.mean(axis=-1) for each in scores)
    noises = [
        (np.einsum("ij,ij->i", each, each) / inner - average**2) / (inner - 1)
        for each, average in zip(scores, (mean, square), strict=True)
    ]
    of_the_spread = ((square - _CLAIMED_SQUARE) ** 2 - noises[1]) / _SQUARE_PER_VARIANCE**2
    inners = np.full(len(mean), inner)
    return np.column_stack([mean, square - mean**2, mean**2 - noises[0], of_the_spread, inners])


def over_draws(rows: Floats) -> tuple[MomentReading, ...]:
    """The gap is the root mean square, over the draws of F_n, of the error given each."""
    centre, spread = (
        Estimate(
            float(np.median(column)),
            float(intervals.quantile_floor(column, 0.5, MISS_PER_LOOK)),
            float(intervals.quantile_ceiling(column, 0.5, MISS_PER_LOOK)),
        )
        for column in rows[:, :2].T
    )
    most_noise = (CUT**2 / 2 / _SQUARE_PER_VARIANCE) ** 2 / (rows[:, 4].min() - 1)
    found = []
    for name, median, squares in zip(
        _CLAIMED, (centre, _uncut(spread)), rows[:, 2:4].T, strict=True
    ):
        mean = intervals.bounded_mean(
            squares.clip(max=_LARGEST_ERROR**2), -most_noise, _LARGEST_ERROR**2
        )
        roots = (
            Estimate(*(math.sqrt(max(x, 0)) for x in mean(miss))) for miss in (MISS, TREND_MISS)
        )
        found.append(MomentReading(name, "conditional", median, *roots))
    return tuple(found)
