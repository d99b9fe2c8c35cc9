"""The slope θ of the partially linear model Y = θ·X + g(Z) + noise, from the two residuals."""

import math
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.methods.clusters import Clustering


class Effect(NamedTuple):
    """(estimate - θ) / standard_error is referred to Student's law with `df`, which may be ∞."""

    estimate: float
    standard_error: float
    df: float


def estimate_effect(r_x: Floats, r_y: Floats, clustering: Clustering | None = None) -> Effect:
    """Σ r_x·r_y / Σ r_x², with the sandwich's standard error, or the jackknife's over clusters."""
    squares = float(r_x @ r_x)
    estimate = float(r_x @ r_y) / squares
    noise = r_y - estimate * r_x
    if clustering is None:
        return Effect(estimate, float(np.linalg.norm(r_x * noise)) / squares, math.inf)
    scores, shares = clustering.totals(r_x, np.stack([noise, r_x]), power=1)
    left = squares - shares
    if left.min() <= 1e-9 * squares:  # One cluster holds all that is known of θ.
        return Effect(estimate, math.inf, 1.0)
    effective_clusters = float(shares.sum() ** 2 / (shares @ shares))
    return Effect(estimate, float(np.linalg.norm(scores / left)), max(effective_clusters - 1, 1))
