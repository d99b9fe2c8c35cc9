"""Confidence intervals that hold at every number of replicates. `miss` covers both sides."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import betainccinv, betaincinv
from scipy.stats import binom
from scipy.stats import t as student

from verify.arrays import Floats
from verify.engine.estimate import Estimate

_STAKES = 0.9 * 2 ** (-np.arange(20) / 2)  # the shares of its wealth that each bettor risks
_HALVINGS = 32
_BETS = 40 * 2 ** ((4 - np.arange(34)) / 2)  # on each unit of a value; they suit normal scores


def clopper_pearson(count: Any, total: int, miss: float) -> tuple[Any, Any]:
    """Straight from the beta function: statsmodels takes 0.5 ms a call, and Ky Fan makes twenty."""
    low = betaincinv(count, total - count + 1, miss / 2)
    high = betainccinv(count + 1, total - count, miss / 2)
    return np.where(count == 0, 0.0, low)[()], np.where(count == total, 1.0, high)[()]


def dkw_radius(total: int, miss: float) -> float:
    """How far an empirical distribution function strays from the true one (Massart's constant)."""
    return math.sqrt(math.log(2 / miss) / (2 * total))


def kolmogorov_distance(at: Floats, before: Floats) -> Floats:
    """From a law's P(W ≤ t) and P(W < t) at each value t of a sample, in order on the last axis.

    SciPy's statistic assumes a continuous law; left limits make this one right for atoms too.
    """
    steps = np.linspace(0, 1, at.shape[-1] + 1)
    return np.maximum((steps[1:] - at).max(axis=-1), (before - steps[:-1]).max(axis=-1))


def quantile_floor(values: Floats, level: float, miss: float) -> Floats:
    """An order statistic that exceeds the true quantile with probability at most miss / 2."""
    return _order_statistic(values, int(binom.ppf(miss / 2, values.shape[-1], level)))


def quantile_ceiling(values: Floats, level: float, miss: float) -> Floats:
    """An order statistic below the true quantile with probability at most miss / 2."""
    return _order_statistic(values, int(binom.isf(miss / 2, values.shape[-1], level)) + 1)


def sample_quantile(values: Floats, level: float) -> Floats:
    return np.quantile(values, level, axis=-1, method="inverted_cdf")


def _order_statistic(values: Floats, rank: int) -> Floats:
    if 1 <= rank <= values.shape[-1]:
        return np.partition(values, rank - 1, axis=-1)[..., rank - 1]
    return np.full(values.shape[:-1], -np.inf if rank < 1 else np.inf)


def ky_fan_distance(values: Floats, tail: Callable[[int], float] | None = None) -> float:
    """The least ε at which `tail(count of values above ε)` is at most ε.

    By default `tail` gives the share of the values. With an end of a binomial interval instead,
    the result is the same end of an interval for the distance. It can miss only if the binomial
    interval misses at the true distance, so trying every ε costs nothing.

    >>> ky_fan_distance(np.array([0.0, 0.1, 0.1, 100])), ky_fan_distance(np.full(4, 0.3))
    (0.25, 0.3)
    """
    total = len(values)
    chance = tail or (lambda count: count / total)
    # Letting k values exceed ε needs ε ≥ falling[k] and ε ≥ chance(k). One falls, one rises.
    falling = np.append(np.sort(values)[::-1], 0.0)
    k = bisect_left(range(total + 1), True, key=lambda k: chance(k) >= falling[k])
    return float(min(chance(k), falling[k - 1] if k else math.inf))


def bernstein_radius(variance: float, span: float, total: int, miss: float) -> float:
    """Maurer and Pontil's empirical Bernstein bound, for a mean of values within `span`."""
    log = math.log(4 / miss)
    return math.sqrt(2 * variance * log / total) + 7 * span * log / (3 * (total - 1))


def bounded_mean(values: Floats, low: float, high: float) -> Callable[[float], Estimate]:
    """The mean of values between `low` and `high`, given a chance of missing at any look at all.

    A bettor who stakes c against the mean m multiplies their wealth by 1 + c·(X − m) at each value.
    If m is the mean that is a fair game, to which Ville's inequality applies. Where x ≥ −u > −1,
    log(1 + x) ≥ x − x²·(−log(1 − u) − u)/u², so two moments of the values bound the wealth.
    """
    mean, variance = float(values.mean()), float(values.var())

    def radius(room: float, miss: float) -> float:
        room = max(room, 1e-3)  # a larger one is safe, and loses no digits below
        bets = _BETS[_BETS * room < 1]
        curvature = (-np.log1p(-bets * room) - bets * room) / room**2
        needed = curvature * variance + math.log(2 * len(_BETS) / miss) / len(values)
        with np.errstate(invalid="ignore"):  # NaN for a bettor who beats no mean
            radii = 2 * needed / (bets + np.sqrt(bets**2 - 4 * curvature * needed))
        return float(np.fmin.reduce(radii, initial=math.inf))

    return lambda miss: Estimate(
        mean,
        max(mean - radius(mean - low, miss), low),
        min(mean + radius(high - mean, miss), high),
    )


def paired_difference(ups: Any, downs: Any, total: int, miss: float) -> tuple[Any, Any]:
    """For the mean of values that are 1 in `ups` replicates, −1 in `downs`, and otherwise 0.

    A bettor who stakes c against the mean m multiplies their wealth by 1 − c + c·(1 + D)/(1 + m)
    at each value D. If m is the mean that is a fair game, so by Ville's inequality the average
    wealth of several bettors seldom reaches 2/miss, at any look at all. The counts may be arrays.
    """
    wins, losses = np.array([[ups, downs], [downs, ups]])[..., None]

    def log_wealth(mean: Floats) -> Floats:
        gains = _STAKES / (1 + mean)
        logs = losses * np.log1p(-_STAKES) + wins * np.log1p(2 * gains - _STAKES)
        return logs + (total - wins - losses) * np.log1p(gains - _STAKES)

    low, high = _least_unbeaten(log_wealth, -1, (wins - losses) / total, miss)
    return low, -high


def paired_chance(
    ups: int, downs: int, total: int, hits: int, each: int, miss: float
) -> tuple[float, float]:
    """For the mean of D, as in `paired_difference`, plus a chance that is not known.

    Each replicate also has `each` independent tries of that chance, with `hits` in all. A bettor
    multiplies their wealth by 1 + c·D, and by 1 + c·(B − m)/each for each try B. Since
    1 + a ≤ exp(a), the product's mean is at most 1 if m is the sum of the two means.
    """
    tries = total * each
    wins, losses, hit = np.array([[ups, downs], [downs, ups], [hits, tries - hits]])[..., None]

    def log_wealth(mean: Floats) -> Floats:
        logs = wins * np.log1p(_STAKES) + losses * np.log1p(-_STAKES)
        logs = logs + hit * np.log1p(_STAKES * (1 - mean) / each)
        return logs + (tries - hit) * np.log1p(-_STAKES * mean / each)

    average = np.clip((wins - losses) / total + hit / tries, 0, 1)
    low, high = _least_unbeaten(log_wealth, 0, average, miss)
    return float(low), float(1 - high)


def _least_unbeaten(
    log_wealth: Callable[[Floats], Floats], lowest: float, average: Floats, miss: float
) -> Floats:
    """The mean below which the bettors, who lie along the last axis, have grown rich."""
    low, high = np.full(average.shape, float(lowest)), np.maximum(average, lowest + 1e-6)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        wealth = np.logaddexp.reduce(log_wealth(middle), axis=-1, keepdims=True)
        is_beaten = wealth > math.log(2 * len(_STAKES) / miss)
        low, high = np.where(is_beaten, middle, low), np.where(is_beaten, high, middle)
    return low[..., 0]


def fieller(top: Floats, bottom: Floats, miss: float) -> tuple[float, float]:
    """The ratios r for which Student's test accepts that top − r·bottom has mean 0."""
    top_unit, bottom_unit = np.abs(top).max(), np.abs(bottom).max()
    top, bottom = top / top_unit, bottom / bottom_unit
    noise = student.isf(miss / 2, len(top) - 1) ** 2 / len(top)
    if (curvature := bottom.mean() ** 2 - noise * bottom.var(ddof=1)) <= 0:
        return -math.inf, math.inf
    # Solved for the step from the estimate, which loses no digits when the two nearly cancel.
    ratio = top.mean() / bottom.mean()
    variance, covariance = noise * np.cov(top - ratio * bottom, bottom)[0]
    reach = math.sqrt(covariance**2 + curvature * variance)
    low, high = (ratio + (sign * reach - covariance) / curvature for sign in (-1, 1))
    return float(low * top_unit / bottom_unit), float(high * top_unit / bottom_unit)
