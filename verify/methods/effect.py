"""The slope θ of the partially linear model Y = θ·X + g(Z) + noise, from the two residuals."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from verify.arrays import Floats
from verify.methods.clusters import Clustering


class Effect(NamedTuple):
    """(estimate - θ) / standard_error is referred to Student's law with `df`, which may be ∞.

    The first two have an entry for each replicate.
    """

    estimate: Any
    standard_error: Any
    df: float

    def bounds(self, tail: float) -> tuple[Any, Any]:
        """A lower and an upper bound, each of which misses θ with this chance."""
        quantile = ndtri(tail) if math.isinf(self.df) else stdtrit(self.df, tail)
        margin = -quantile * self.standard_error
        return self.estimate - margin, self.estimate + margin


def estimate_effect(r_x: Floats, r_y: Floats) -> Effect:
    """Σ r_x·r_y / Σ r_x² over the last axis, with the sandwich's standard error."""
    squares = np.vecdot(r_x, r_x)
    estimate = np.vecdot(r_x, r_y) / squares
    scores = r_x * (r_y - estimate[..., None] * r_x)
    return Effect(estimate, np.sqrt(np.vecdot(scores, scores)) / squares, math.inf)


def estimate_clustered_effect(r_x: Floats, r_y: Floats, clustering: Clustering) -> Effect:
    """The same for one data set, with the standard error of the jackknife over clusters."""
    squares, estimate = r_x @ r_x, estimate_effect(r_x, r_y).estimate
    scores, shares = clustering.totals(r_x, np.stack([r_y - estimate * r_x, r_x]), power=1)
    left = squares - shares
    if left.min() <= 1e-9 * squares:  # One cluster holds all that is known of θ.
        return Effect(estimate, math.inf, 1.0)
    effective_clusters = float(shares.sum() ** 2 / (shares @ shares))
    return Effect(estimate, np.linalg.norm(scores / left), max(effective_clusters - 1, 1))
