"""Laws of one term whose sums can be drawn exactly, at a cost that hardly grows with the count."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.stats import expon

from verify.arrays import Floats


class Terms(Protocol):
    @property
    def mean(self) -> float: ...

    def central_moment(self, order: float) -> float:
        """E|W - E W| ** order."""

    def sums(self, rng: np.random.Generator, count: int, shape: tuple[int, ...]) -> Floats:
        """Independent sums of `count` terms each."""


@dataclass(frozen=True)
class Bernoulli:
    mean: float

    def central_moment(self, order: float) -> float:
        return self.mean * (1 - self.mean) ** order + (1 - self.mean) * self.mean**order

    def sums(self, rng: np.random.Generator, count: int, shape: tuple[int, ...]) -> Floats:
        return rng.binomial(count, self.mean, shape).astype(float)


class Exponential:
    mean = 1.0

    def __init__(self) -> None:
        self._moments: dict[float, float] = {}

    def central_moment(self, order: float) -> float:
        if order not in self._moments:
            self._moments[order] = float(expon.expect(lambda w: abs(w - 1) ** order))
        return self._moments[order]

    def sums(self, rng: np.random.Generator, count: int, shape: tuple[int, ...]) -> Floats:
        return rng.standard_gamma(count, shape)


@dataclass(frozen=True)
class DyadicPareto:
    """W = 2**j with P(W ≥ 2**j) = 2**(-index·j), j = 0, 1, ... Moments exist below `index`."""

    index: float

    @property
    def mean(self) -> float:
        stay = 2**-self.index
        return (1 - stay) / (1 - 2 * stay) if self.index > 1 else np.inf

    def atoms(self) -> tuple[Floats, Floats]:
        """The first values and their probabilities, far enough for any sum that converges."""
        j = np.arange(300.0)
        return 2**j, (1 - 2**-self.index) * 2 ** (-self.index * j)

    def central_moment(self, order: float) -> float:
        if order >= self.index:
            return np.inf
        values, chances = self.atoms()
        return float(chances @ abs(values - self.mean) ** order)

    def sums(self, rng: np.random.Generator, count: int, shape: tuple[int, ...]) -> Floats:
        # Every term starts at 1 and doubles with a fixed chance, so only the counts are needed.
        total = np.full(shape, float(count)).ravel()
        places, doubling, value = np.arange(total.size), np.full(total.size, count), 1.0
        while places.size:
            doubling = rng.binomial(doubling, 2**-self.index)
            places, doubling = places[doubling > 0], doubling[doubling > 0]
            total[places] += value * doubling
            value *= 2
        return total.reshape(shape)
