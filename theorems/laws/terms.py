"""Laws of one term whose sums can be drawn exactly, at a cost that hardly grows with the count."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import quad
from scipy.special import hyp1f1

from verify.arrays import Floats

Count = int | NDArray[np.int64]


class Terms(Protocol):
    @property
    def mean(self) -> float: ...

    def moment(self, order: float, about: float = 0.0) -> float:
        """E|W - about| ** order."""

    def sums(self, rng: np.random.Generator, count: Count, shape: tuple[int, ...]) -> Floats:
        """Independent sums of `count` terms each."""


@dataclass(frozen=True)
class Normal:
    mean = 0.0

    def __str__(self) -> str:
        return "standard normal"

    def moment(self, order: float, about: float = 0.0) -> float:
        central = 2 ** (order / 2) * math.gamma((order + 1) / 2) / math.sqrt(math.pi)
        return central * float(hyp1f1(-order / 2, 1 / 2, -(about**2) / 2))

    def sums(self, rng: np.random.Generator, count: Count, shape: tuple[int, ...]) -> Floats:
        return np.sqrt(count) * rng.standard_normal(shape)


@dataclass(frozen=True)
class Bernoulli:
    mean: float

    def __str__(self) -> str:
        return f"Bernoulli({self.mean:g})"

    def moment(self, order: float, about: float = 0.0) -> float:
        return self.mean * abs(1 - about) ** order + (1 - self.mean) * abs(about) ** order

    def sums(self, rng: np.random.Generator, count: Count, shape: tuple[int, ...]) -> Floats:
        return rng.binomial(count, self.mean, shape).astype(float)


@dataclass(frozen=True)
class Gamma:
    """With scale 1, so that the shape is the mean. The skewness is 2/√shape."""

    shape: float

    def __str__(self) -> str:
        return "exponential" if self.shape == 1 else f"gamma with shape {self.shape:g}"

    @property
    def mean(self) -> float:
        return self.shape

    def moment(self, order: float, about: float = 0.0) -> float:
        return _gamma_moment(self.shape, order, about)

    def sums(self, rng: np.random.Generator, count: Count, shape: tuple[int, ...]) -> Floats:
        return rng.standard_gamma(count * self.shape, shape)


@lru_cache
def _gamma_moment(shape: float, order: float, about: float) -> float:
    def integrand(log_w: float) -> float:  # on this scale the density has no pole at 0
        w = math.exp(log_w)
        return abs(w - about) ** order * math.exp(shape * log_w - w - math.lgamma(shape))

    return quad(integrand, -np.inf, 0)[0] + quad(integrand, 0, 7)[0]


EXPONENTIAL = Gamma(1)


@dataclass(frozen=True)
class DyadicPareto:
    """W = 2**j with P(W ≥ 2**j) = 2**(-index·j), j = 0, 1, ... Moments exist below `index`."""

    index: Annotated[float, "tail index"]

    def __str__(self) -> str:
        return f"dyadic Pareto with tail index {self.index:g}"

    @property
    def mean(self) -> float:
        stay = 2**-self.index
        return (1 - stay) / (1 - 2 * stay) if self.index > 1 else np.inf

    def atoms(self) -> tuple[Floats, Floats]:
        """The first 200 values and their probabilities."""
        j = np.arange(200.0)
        return 2**j, (1 - 2**-self.index) * 2 ** (-self.index * j)

    def moment(self, order: float, about: float = 0.0) -> float:
        if order >= self.index:
            return np.inf
        values, chances = self.atoms()
        parts, ratio = chances * abs(values - about) ** order, 2 ** (order - self.index)
        return float(parts.sum() + parts[-1] * ratio / (1 - ratio))  # the rest is geometric

    def sums(self, rng: np.random.Generator, count: Count, shape: tuple[int, ...]) -> Floats:
        # Every term starts at 1 and doubles with a fixed chance, so only the counts are needed.
        doubling = np.broadcast_to(count, shape).ravel()
        total, places, value = doubling.astype(float), np.arange(doubling.size), 1.0
        while places.size:
            doubling = rng.binomial(doubling, 2**-self.index)
            if not doubling.all():
                left = np.flatnonzero(doubling)
                places, doubling = places[left], doubling[left]
            total[places] += value * doubling
            value *= 2
        return total.reshape(shape)


@dataclass(frozen=True)
class Sparse:
    """A draw of `terms` with probability `chance`, and otherwise 0."""

    terms: Terms
    chance: float

    @property
    def mean(self) -> float:
        return self.chance * self.terms.mean

    def moment(self, order: float, about: float = 0.0) -> float:
        absent = (1 - self.chance) * abs(about) ** order
        return absent + self.chance * self.terms.moment(order, about)

    def sums(self, rng: np.random.Generator, count: Count, shape: tuple[int, ...]) -> Floats:
        return self.terms.sums(rng, rng.binomial(count, self.chance, shape), shape)
