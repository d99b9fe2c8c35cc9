"""Noise of many shapes, each with mean 0 and variance 1."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats


class Noise(NamedTuple):
    kurtosis: float
    draw: Callable[[np.random.Generator, tuple[int, ...]], Floats]


def _event(chance: float) -> Noise:
    variance = chance * (1 - chance)
    return Noise(
        1 / variance - 3,
        lambda rng, shape: ((rng.random(shape) < chance) - chance) / math.sqrt(variance),
    )


def _gamma(rng: np.random.Generator, order: int, shape: tuple[int, ...]) -> Floats:
    """For a small whole order this takes a third of the time of NumPy's own."""
    return -np.log(math.prod(1 - rng.random(shape) for _ in range(order)))


# The plainest come first, since a search simplifies a law towards them.
NOISES = {
    "normal": Noise(3, lambda rng, shape: rng.standard_normal(shape)),
    "uniform": Noise(1.8, lambda rng, shape: (rng.random(shape) - 0.5) * math.sqrt(12)),
    "fair-coin": _event(1 / 2),
    "one-in-four": _event(1 / 4),
    "Poisson(1)": Noise(4, lambda rng, shape: rng.poisson(1, shape) - 1.0),
    "Gamma(2)": Noise(6, lambda rng, shape: (_gamma(rng, 2, shape) - 2) / math.sqrt(2)),
    "Student t(6)": Noise(
        6, lambda rng, shape: rng.standard_normal(shape) / np.sqrt(_gamma(rng, 3, shape) / 2)
    ),
    "one-in-ten": _event(1 / 10),
    "exponential": Noise(9, lambda rng, shape: rng.standard_exponential(shape) - 1),
    "one-in-fifty": _event(1 / 50),
}
