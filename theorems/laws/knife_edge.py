"""Data on which a fit for X alone can hold a test statistic at any chosen value."""

import numpy as np

from verify.arrays import Floats


def nearly_constant_response(rng: np.random.Generator, n: int, size: int) -> tuple[Floats, Floats]:
    """X is standard normal, and independently Y is -1 with probability 1/n² and otherwise 1.

    The rare -1 keeps Y from equalling its mean, which the paper's hypotheses forbid.
    """
    y = np.where(rng.random((size, n)) < n**-2.0, -1.0, 1.0)
    return rng.standard_normal((size, n)), y


def chance_of_constant_response(n: int) -> float:
    return (1 - n**-2.0) ** n


def steering_mean(x: Floats, total: Floats | float) -> Floats:
    """The constant fit for which Σ (X - fit) / √n equals `total`."""
    return x.mean(axis=-1, keepdims=True) - total / np.sqrt(x.shape[-1])
