"""Rates and means with their standard errors. A failed replicate counts as no rejection."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from verify.arrays import Bools, Floats
from verify.study.design.grid import ALPHA

CRITICAL = float(ndtri(1 - ALPHA / 2))
BOOTSTRAPS = 400


class CellEstimate(NamedTuple):
    value: float
    replicates: int
    se: float
    failed: int


def type_one_error(pvalues: Floats) -> CellEstimate:
    return _share(pvalues <= ALPHA, np.isnan(pvalues))


def oracle_power(statistics: Floats) -> CellEstimate:
    return _share(np.abs(statistics) > CRITICAL, np.isnan(statistics))


def calibrated_power(statistics: Floats, under_null: Floats) -> CellEstimate:
    """Power against the central 95% of a normal law fitted to the calibration statistics.

    The standard error resamples whole replicates and fits the cut-offs again each time. It thus
    holds their noise, and their covariance with the statistics, which share their random numbers.
    """
    count = len(statistics)
    rate = _power(statistics, under_null, np.ones((1, count)))[0]
    se = _power(statistics, under_null, _bootstrap_counts(count)).std(ddof=1)
    return CellEstimate(float(rate), count, float(se), int(np.isnan(statistics + under_null).sum()))


def mean(values: Floats) -> CellEstimate:
    """The mean of the values that exist; the others are counted."""
    known = values[~np.isnan(values)]
    if len(known) < 2:
        return CellEstimate(math.nan, len(values), math.nan, len(values) - len(known))
    se = known.std(ddof=1) / math.sqrt(len(known))
    return CellEstimate(float(known.mean()), len(values), float(se), len(values) - len(known))


def _share(rejected: Bools, failed: Bools) -> CellEstimate:
    rate, count = float(rejected.mean()), len(rejected)
    return CellEstimate(rate, count, math.sqrt(rate * (1 - rate) / count), int(failed.sum()))


def _power(statistics: Floats, under_null: Floats, counts: Floats) -> Floats:
    """The power for each row of `counts`, which says how often each replicate is taken."""
    known = ~np.isnan(under_null)
    values, weights = under_null[known], counts[:, known]
    with np.errstate(invalid="ignore"):
        centre = (weights @ values / weights.sum(axis=1))[:, None]
        variance = np.vecdot(weights, (values - centre) ** 2) / weights.sum(axis=1)
    rejected = np.abs(statistics - centre) > CRITICAL * np.sqrt(variance)[:, None]
    return np.vecdot(counts, rejected) / len(statistics)


@cache
def _bootstrap_counts(count: int) -> Floats:
    # A fixed stream keeps the tables a function of the replicates alone.
    rng = np.random.default_rng(count)
    return rng.multinomial(count, np.full(count, 1 / count), BOOTSTRAPS).astype(float)
