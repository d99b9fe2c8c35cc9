"""Classical limits and rates that are true. Each statistic is drawn from its exact law at n."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from verify.checks import Mean, Quantile, Vanishing, big_o, falls_as, tends_to

CELLS = np.array([0.2, 0.3, 0.1, 0.4])


class LimitLaw(NamedTuple):
    """`limit(scale=u)` is the limit in other units."""

    trial: Callable[..., Any]
    limit: Callable[..., Any] = stats.norm
    is_conditional: bool = False


class InUnits(NamedTuple):
    """A rate, or a limit of 0 for values whose usual size is 1. `quantity` takes the scale."""

    trial: Callable[..., Any]
    quantity: Callable[..., Any]


def exponential_mean(rng, n, size):
    return rng.gamma(n, 1 / n, size)


def largest_chance(rng, n, size):
    """One less the largest of n uniforms."""
    return -np.expm1(np.log(rng.random(size)) / n)


def standardised(count, n, chance):
    return (count - n * chance) / np.sqrt(n * chance * (1 - chance))


def wilks(rng, n, size):
    mean = exponential_mean(rng, n, size)
    return 2 * n * (mean - 1 - np.log(mean))


def pearson(rng, n, size):
    return ((rng.multinomial(n, CELLS, size) - n * CELLS) ** 2 / (n * CELLS)).sum(axis=1)


def log_odds(rng, n, size):
    count = rng.binomial(n, 0.4, size)
    return np.sqrt(n * 0.24) * (np.log((count + 0.5) / (n - count + 0.5)) - np.log(0.4 / 0.6))


def normal_maximum(rng, n, size):
    centre = stats.norm.isf(1 / n)
    return (stats.norm.isf(largest_chance(rng, n, size)) - centre) * n * stats.norm.pdf(centre)


def two_cells(rng, n, size):
    return (rng.multinomial(n, CELLS, size) - n * CELLS)[:, :2] / np.sqrt(n)


def mean_and_variance(rng, n, size):
    variance = rng.chisquare(n - 1, size) / (n - 1)
    return np.column_stack([rng.standard_normal(size), np.sqrt(n) * (variance - 1)])


def both_extremes(rng, n, size):
    return n * rng.dirichlet([1, 1, n - 1], size)[:, :2]


def bootstrap_of_a_mean(rng, n, size, inner):
    mean = exponential_mean(rng, n, (size, 1))
    return np.sqrt(n) * mean * (exponential_mean(rng, n, (size, inner)) - 1)


def bootstrap_of_a_share(rng, n, size, inner):
    share = rng.binomial(n, 0.5, (size, 1)) / n
    return 2 * np.sqrt(n) * (rng.binomial(n, share, (size, inner)) / n - share)


def posterior(rng, n, size, inner):
    count = rng.binomial(n, 0.3, (size, 1))
    return np.sqrt(n / 0.21) * (rng.beta(1 + count, 1 + n - count, (size, inner)) - count / n)


def normal_vectors(covariance, scale):
    return stats.multivariate_normal(np.zeros(len(covariance)), np.array(covariance) * scale**2)


LAWS = {
    "exponential-mean": LimitLaw(
        lambda rng, n, size: n**0.5 * (exponential_mean(rng, n, size) - 1)
    ),
    "binomial": LimitLaw(lambda rng, n, size: standardised(rng.binomial(n, 0.3, size), n, 0.3)),
    "poisson-sum": LimitLaw(lambda rng, n, size: (rng.poisson(n, size) - n) / n**0.5),
    "t-statistic": LimitLaw(lambda rng, n, size: rng.standard_t(n - 1, size)),
    "sample-variance": LimitLaw(
        lambda rng, n, size: (rng.chisquare(n - 1, size) - n) / (2 * n) ** 0.5
    ),
    "uniform-median": LimitLaw(
        lambda rng, n, size: n**0.5 * (2 * rng.beta(n // 2 + 1, n // 2 + 1, size) - 1)
    ),
    "correlation": LimitLaw(
        lambda rng, n, size: n**0.5 * (2 * rng.beta(n / 2 - 1, n / 2 - 1, size) - 1)
    ),
    "exponential-rate": LimitLaw(
        lambda rng, n, size: n**0.5 * (1 / exponential_mean(rng, n, size) - 1)
    ),
    "log-odds": LimitLaw(log_odds),
    "wilks": LimitLaw(wilks, partial(stats.chi2, 1)),
    "pearson": LimitLaw(pearson, partial(stats.chi2, 3)),
    "f-statistic": LimitLaw(lambda rng, n, size: 5 * rng.f(5, n - 6, size), partial(stats.chi2, 5)),
    "uniform-minimum": LimitLaw(lambda rng, n, size: n * rng.beta(1, n, size), stats.expon),
    "waiting-time": LimitLaw(lambda rng, n, size: rng.geometric(1 / n, size) / n, stats.expon),
    "polya-urn": LimitLaw(
        lambda rng, n, size: rng.binomial(n, rng.beta(2, 3, size)) / n, partial(stats.beta, 2, 3)
    ),
    "exponential-maximum": LimitLaw(
        lambda rng, n, size: -np.log(n * largest_chance(rng, n, size)), stats.gumbel_r
    ),
    "normal-maximum": LimitLaw(normal_maximum, stats.gumbel_r),
    "pareto-maximum": LimitLaw(
        lambda rng, n, size: (n * largest_chance(rng, n, size)) ** (-2 / 3),
        partial(stats.invweibull, 1.5),
    ),
    "ratio-of-sums": LimitLaw(
        lambda rng, n, size: np.divide(*(exponential_mean(rng, n, (2, size)) - 1)), stats.cauchy
    ),
    "two-cells": LimitLaw(two_cells, partial(normal_vectors, [[0.16, -0.06], [-0.06, 0.21]])),
    "mean-and-variance": LimitLaw(mean_and_variance, partial(normal_vectors, [[1, 0], [0, 2]])),
    "both-extremes": LimitLaw(both_extremes, lambda scale: (stats.expon(scale=scale),) * 2),
    "bootstrap-of-a-mean": LimitLaw(bootstrap_of_a_mean, is_conditional=True),
    "bootstrap-of-a-share": LimitLaw(bootstrap_of_a_share, is_conditional=True),
    "posterior": LimitLaw(posterior, is_conditional=True),
}


def upper_decile(band):
    return partial(Quantile, "Error", abs, level=0.9, within=band)


RATES = {
    "error-of-a-mean": InUnits(
        lambda rng, n, size: exponential_mean(rng, n, size) - 1, upper_decile(falls_as(1 / 2))
    ),
    "error-of-an-endpoint": InUnits(largest_chance, upper_decile(falls_as(1))),
    "error-of-a-cauchy-median": InUnits(
        lambda rng, n, size: stats.cauchy.ppf(rng.beta(n // 2 + 1, n // 2 + 1, size)),
        upper_decile(falls_as(1 / 2, or_faster=True)),
    ),
    "risk-of-a-share": InUnits(
        lambda rng, n, size: (rng.binomial(n, 0.3, size) / n - 0.3) ** 2,
        partial(Mean, "Risk", within=falls_as(1)),
    ),
    "growth-of-a-maximum": InUnits(
        lambda rng, n, size: -np.log(largest_chance(rng, n, size)), upper_decile(big_o(np.log))
    ),
    "bounded-t-statistic": InUnits(
        lambda rng, n, size: rng.standard_t(n - 1, size), upper_decile(big_o())
    ),
}

ERRORS = {
    "weak-law": InUnits(
        lambda rng, n, size: exponential_mean(rng, n, size) - 1, partial(Vanishing, "Error")
    ),
    "bias-of-a-rate": InUnits(
        lambda rng, n, size: 1 / exponential_mean(rng, n, size) - 1,
        partial(Mean, "Bias", within=tends_to(0)),
    ),
}
