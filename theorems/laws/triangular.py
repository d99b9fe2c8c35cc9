"""Sequences W_n whose law given F_n really depends on F_n.

A draw has a row for each F_n and a column for each draw given it.
"""

import math
from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats

from .terms import Terms

_GROUPS = 2


@dataclass(frozen=True)
class Row:
    """Row n of a triangular array, through its sum."""

    terms: Terms
    n: int
    weights: Floats  # (size, groups)
    total: Floats  # (size, inner)

    def moment_sum(self, order: float) -> Floats:
        """Σ E[|W_in - E[W_in | F_n]| ** order | F_n], for each F_n."""
        return self.n * self.terms.central_moment(order) * (self.weights**order).mean(axis=1)

    def lyapunov_ratio(self, delta: float) -> Floats:
        return self.moment_sum(2 + delta) / self.moment_sum(2) ** (1 + delta / 2)

    @property
    def centred(self) -> Floats:
        return self.total - self.n * self.terms.mean * self.weights.mean(axis=1, keepdims=True)

    @property
    def standardised(self) -> Floats:
        return self.centred / np.sqrt(self.moment_sum(2))[:, None]


@dataclass(frozen=True)
class WeightedArray:
    """W_in = w_i·V_i with V_i independent. F_n gives each half of the row a weight in [1, 2]."""

    terms: Terms
    trivial: bool = False  # F_n holds nothing, and the weights are 1 and 2

    def __call__(self, rng: np.random.Generator, n: int, size: int, inner: int = 1) -> Row:
        if n % _GROUPS:
            raise ValueError(f"n must be even, got {n}")
        shape = (size, _GROUPS)
        weights = np.broadcast_to([1.0, 2.0], shape) if self.trivial else rng.uniform(1, 2, shape)
        sums = self.terms.sums(rng, n // _GROUPS, (*shape, inner))
        return Row(self.terms, n, weights, np.einsum("sg,sgi->si", weights, sums))

    def largest_moment_sum(self, order: float, n: int) -> float:
        return n * 2**order * self.terms.central_moment(order)

    def largest_lyapunov_ratio(self, n: int) -> float:
        """A bound on the third-moment ratio for every F_n: mean(w³)/mean(w²)^1.5 is at most √2."""
        moment = self.terms.central_moment
        return math.sqrt(_GROUPS / n) * moment(3) / moment(2) ** 1.5


def scaled_minimum(rng: np.random.Generator, n: int, size: int, inner: int) -> Floats:
    """n times the least of n uniforms on (0, 1/λ), where F_n draws λ within 1/√n of 1."""
    rate = 1 + rng.uniform(-1, 1, (size, 1)) / math.sqrt(n)
    return -n * np.expm1(-rng.standard_exponential((size, inner)) / n) / rate


def scaled_minimum_distance(n: int) -> float:
    """A bound, for every F_n, on its Kolmogorov distance to the standard exponential.

    The rate moves exp(-t) by at most |log λ|/e, and 0 ≤ exp(-t) - (1 - t/n)^n ≤ t²exp(-t)/n.
    """
    return -math.log(1 - 1 / math.sqrt(n)) / math.e + 4 / (math.e**2 * n)


def signs(rng: np.random.Generator, shape: int | tuple[int, ...]) -> Floats:
    return rng.choice([-1.0, 1.0], shape)


def normal_scale_distance(variance: float) -> float:
    """The Kolmogorov distance from N(0, variance) to N(0, 1), reached where the densities cross."""
    crossing = math.sqrt(variance * math.log(variance) / (variance - 1) / 2)
    return abs(math.erf(crossing) - math.erf(crossing / math.sqrt(variance))) / 2
