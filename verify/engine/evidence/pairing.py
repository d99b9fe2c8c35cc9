"""Whether a quantity really moved between two runs that saw the same data.

If a change is harmless, each replicate's old and new outcomes are exchangeable. Every test here
is valid under that alone, so it stays valid, with less power, should the data differ after all.
"""

import math
from typing import Any

import numpy as np
from scipy.stats import binom

from verify.engine.montecarlo.looks import MISS_PER_LOOK

# The number of pairs is wherever sequential sampling stopped, so each look gets its share.
FALSE_ALARM = MISS_PER_LOOK


def direction(old: Any, new: Any, level: float | None) -> int:
    """1 or -1 if the mean, or the quantile at `level`, rose or fell significantly; otherwise 0."""
    if level is not None:
        # Swapping within pairs leaves the pooled quantile alone, so the test stays exact.
        pooled = np.quantile(np.concatenate([old, new]), level, method="inverted_cdf")
        old, new = old > pooled, new > pooled
    steps = new.astype(float) - old
    if not steps.any():
        return 0
    chance = _mcnemar(steps) if new.dtype == bool else _sign_flip_bound(steps)
    return int(np.sign(steps.sum())) if chance <= FALSE_ALARM else 0


def _mcnemar(steps: Any) -> float:
    """The exact two-sided p-value: a discordant pair is as likely to rise as to fall."""
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    return 2 * float(binom.cdf(min(rises, falls), rises + falls, 0.5))


def _sign_flip_bound(steps: Any) -> float:
    """Hoeffding's bound on the two-sided p-value, given the steps' sizes."""
    return 2 * math.exp(-(steps.sum() ** 2) / (2 * np.square(steps).sum()))
