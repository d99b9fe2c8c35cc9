"""Sequences W_n whose law given F_n really depends on F_n.

A draw has a row for each F_n and a column for each draw given it.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from verify.arrays import Floats

from .terms import EXPONENTIAL, Sparse, Terms


class Group(NamedTuple):
    """The terms of a row that share a law and a weight."""

    terms: Terms
    length: int
    scale: float  # the largest weight that F_n can give them

    def moment(self, order: float, central: bool = True) -> float:
        """Of one term, at the largest weight."""
        return self.scale**order * self.terms.moment(order, self.terms.mean if central else 0.0)


@dataclass(frozen=True)
class Row:
    """Row n of a triangular array, through its sum. Expectations are given F_n."""

    n: int
    groups: tuple[Group, Group]
    weights: Floats  # (size, groups), as shares of each group's scale
    total: Floats  # (size, inner)

    def moment_sum(self, order: float, *, central: bool = True) -> Floats:
        return self.weights**order @ [g.length * g.moment(order, central) for g in self.groups]

    def lyapunov_ratio(self, delta: float) -> Floats:
        return self.moment_sum(2 + delta) / self.moment_sum(2) ** (1 + delta / 2)

    @property
    def least_variance(self) -> Floats:
        """Of any one term."""
        return (self.weights**2 * [group.moment(2) for group in self.groups]).min(axis=1)

    def moment_condition(self, delta: float) -> Floats:
        """Σ E|W_in| ** (1 + δ) / n ** (1 + δ), which the weak law asks to vanish."""
        return self.moment_sum(1 + delta, central=False) / float(self.n) ** (1 + delta)

    def sufficient_condition(self, delta: float) -> Floats:
        """max E|W_in| ** (1 + δ) / n ** δ."""
        moments = [group.moment(1 + delta, central=False) for group in self.groups]
        return (self.weights ** (1 + delta) * moments).max(axis=1) / float(self.n) ** delta

    @property
    def centred(self) -> Floats:
        mean = self.weights @ [g.length * g.scale * g.terms.mean for g in self.groups]
        return self.total - mean[:, None]

    @property
    def centred_average(self) -> Floats:
        return self.centred / self.n

    @property
    def standardised(self) -> Floats:
        return self.centred / np.sqrt(self.moment_sum(2))[:, None]


@dataclass(frozen=True)
class WeightedArray:
    """Independent terms in two groups, each with a weight that F_n draws from [1/spread, 1].

    The first n**crowd / 2 terms, rounded up, are `leading` and drift with n: their second moments
    are multiplied by n**growth, and each is replaced by 0 except with probability n**-rarity. The
    others follow `rest`. With a spread of 1, F_n holds nothing.
    """

    leading: Annotated[Terms, "leading terms"]
    rest: Annotated[Terms, "other terms"]
    crowd: Annotated[float, "power of n in the number of leading terms"] = 1
    growth: Annotated[float, "power of n in their second moment"] = 0
    rarity: Annotated[float, "power of 1/n in their chance"] = 0
    spread: Annotated[float, "spread of the weights"] = 2

    def __str__(self) -> str:
        many = {0.0: "One term is", 1.0: "Half the terms are"}
        parts = [f"{many.get(self.crowd, power_of_n(self.crowd) + '/2 terms are')} {self.leading}"]
        if self.growth:
            parts.append(f"times {power_of_n(self.growth / 2)}")
        if self.rarity:
            parts.append(f"kept with chance 1/{power_of_n(self.rarity)}")
        weights = f"; Fₙ draws weights from 1/{self.spread:g} to 1" if self.spread > 1 else ""
        return f"{', '.join(parts)}; the rest are {self.rest}{weights}"

    def groups(self, n: int) -> tuple[Group, Group]:
        length = math.ceil(n**self.crowd / 2)
        leading = Sparse(self.leading, n**-self.rarity) if self.rarity else self.leading
        return Group(leading, length, n ** (self.growth / 2)), Group(self.rest, n - length, 1.0)

    def __call__(self, rng: np.random.Generator, n: int, size: int, inner: int = 1) -> Row:
        groups, weights = self.groups(n), rng.uniform(1 / self.spread, 1, (size, 2))
        first, second = (
            weight[:, None] * group.scale * group.terms.sums(rng, group.length, (size, inner))
            for weight, group in zip(weights.T, groups, strict=True)
        )
        return Row(n, groups, weights, first + second)

    def largest_moment_sum(self, order: float, n: int) -> float:
        """Of the central moments, over every F_n."""
        return sum(group.length * group.moment(order) for group in self.groups(n))

    def largest_lyapunov_ratio(self, n: int) -> float:
        """A bound on the third-moment ratio for every F_n: that of the worse group on its own."""
        return max(g.moment(3) / g.moment(2) ** 1.5 / math.sqrt(g.length) for g in self.groups(n))


def power_of_n(exponent: float) -> str:
    return "n" if exponent == 1 else f"n^({Fraction(exponent).limit_denominator(100)})"


def scaled_minimum(rng: np.random.Generator, n: int, size: int, inner: int) -> Floats:
    """n times the least of n uniforms on (0, 1/λ), where F_n draws λ within 1/√n of 1."""
    rate = 1 + rng.uniform(-1, 1, (size, 1)) / math.sqrt(n)
    return -n * np.expm1(-rng.standard_exponential((size, inner)) / n) / rate


def scaled_minimum_distance(n: int) -> float:
    """A bound, for every F_n, on its Kolmogorov distance to the standard exponential.

    The rate moves exp(-t) by at most |log λ|/e, and 0 ≤ exp(-t) - (1 - t/n)^n ≤ t²exp(-t)/n.
    """
    return -math.log(1 - 1 / math.sqrt(n)) / math.e + 4 / (math.e**2 * n)


class ClippedNormal:
    """The law of max(N(0, 1), 0), which has an atom of 1/2 at 0."""

    def cdf(self, points: Floats) -> Floats:
        return np.where(points < 0, 0.0, ndtr(points))

    def ppf(self, levels: Floats) -> Floats:
        return np.maximum(ndtri(levels), 0)


def clipped_sum(rng: np.random.Generator, n: int, size: int, inner: int) -> tuple[Floats, Floats]:
    """A standardised sum of exponentials cut off at 0, and a shift of ±1/√n that F_n holds."""
    sums = WeightedArray(EXPONENTIAL, EXPONENTIAL)(rng, n, size, inner).standardised
    return np.maximum(sums, 0), signs(rng, (size, 1)) / math.sqrt(n)


def one_sided_normal(rng: np.random.Generator, n: int, size: int, inner: int) -> Floats:
    """ξ·|e| for a fair sign ξ that F_n holds. It is standard normal only when pooled."""
    return signs(rng, (size, 1)) * np.abs(rng.standard_normal((size, inner)))


def signs(rng: np.random.Generator, shape: int | tuple[int, ...]) -> Floats:
    return rng.choice([-1.0, 1.0], shape)


def normal_scale_distance(variance: float) -> float:
    """The Kolmogorov distance from N(0, variance) to N(0, 1), reached where the densities cross."""
    crossing = math.sqrt(variance * math.log(variance) / (variance - 1) / 2)
    return abs(math.erf(crossing) - math.erf(crossing / math.sqrt(variance))) / 2
