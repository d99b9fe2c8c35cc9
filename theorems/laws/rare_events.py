"""A law with about one success in a sample, so that no normal limit applies."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import skellam

from verify.arrays import Floats

from .triangular import signs

# The limit of Σ (X - 1/n)·sign(Y): successes where Y is positive, less those where it is negative.
SIGNED_COUNT_LIMIT = skellam(1 / 2, 1 / 2)


@dataclass(frozen=True)
class RareEvents:
    """X is Bernoulli(1/n), and independently Y is ±n**y_power with equal chances."""

    y_power: float

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> tuple[Floats, Floats]:
        x = (rng.random((size, n)) < 1 / n).astype(float)
        return x, n**self.y_power * signs(rng, (size, n))
