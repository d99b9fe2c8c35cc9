"""What a test returns for a batch of replicates."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtr

from verify.arrays import Bools, Floats
from verify.methods.moments import standardize
from verify.methods.small_arrays import where

ALTERNATIVES = ("two-sided", "greater", "less")
# A tail too small for a float is still not zero.
SMALLEST_PVALUE = float(np.finfo(float).tiny)


@dataclass(frozen=True)
class Outcome:
    """Arrays with one entry for each replicate.

    A `degenerate` sample has no variation and the p-value 1. `resampled` is true where the
    p-value came from counting resamples. A NaN in the fit gives a NaN p-value.
    """

    statistic: Floats
    pvalue: Floats
    degenerate: Bools
    resampled: Bools | bool = False


def settle(
    statistic: Floats, pvalue: Floats, variance: Floats, resampled: Bools | bool = False
) -> Outcome:
    """Apply the rules that all tests share, given the variance of the unscaled statistic."""
    sound = np.isfinite(statistic) & np.isfinite(variance) & (variance >= 0)
    degenerate = sound & (variance == 0)
    pvalue = where(degenerate, 1.0, np.minimum(np.maximum(pvalue, SMALLEST_PVALUE), 1.0))
    return Outcome(statistic, where(sound, pvalue, np.nan), degenerate, resampled)


def oriented(statistic: Floats, alternative: str) -> Floats:
    """The statistic on the scale where larger is more extreme."""
    if alternative == "greater":
        return statistic
    if alternative == "less":
        return -statistic
    if alternative == "two-sided":
        return np.abs(statistic)
    raise ValueError(f"alternative must be one of {ALTERNATIVES}; got {alternative!r}")


def normal_test(total: Floats, variance: Floats, alternative: str) -> Outcome:
    """Compare total / √variance with N(0, 1)."""
    statistic = standardize(total, variance)
    tails = 2 if alternative == "two-sided" else 1
    return settle(statistic, tails * ndtr(-oriented(statistic, alternative)), variance)


def student_test(total: Floats, variance: Floats, df: int, alternative: str) -> Outcome:
    """Compare total / √variance with Student's t law."""
    statistic = standardize(total, variance)
    tail = stdtr(df, -oriented(statistic, alternative))
    return settle(statistic, 2 * tail if alternative == "two-sided" else tail, variance)
