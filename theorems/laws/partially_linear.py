"""Generalised partially linear models, and their local alternatives.

Y given (X, Z) follows an exponential family with natural parameter βX + g(Z). A direction
h = (h_β, h_g) at sample size n means β = h_β/√n and g = g_0 + h_g/√n.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from verify.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class Response(NamedTuple):
    """An exponential family, through functions of its natural parameter."""

    family: str
    log_partition: Callable[[Floats], Floats]
    mean: Callable[[Floats], Floats]
    variance: Callable[[Floats], Floats]
    draw: Callable[[np.random.Generator, Floats], Floats]


GAUSSIAN = Response(
    "gaussian",
    log_partition=lambda eta: eta**2 / 2,
    mean=lambda eta: eta,
    variance=np.ones_like,
    draw=lambda rng, eta: eta + rng.standard_normal(eta.shape),
)
LOGISTIC = Response(
    "binomial",
    log_partition=lambda eta: np.log1p(np.exp(eta)),
    mean=expit,
    variance=lambda eta: expit(eta) * expit(-eta),
    draw=lambda rng, eta: (rng.random(eta.shape) * (1 + np.exp(-eta)) < 1).astype(float),
)
POISSON = Response(
    "poisson",
    log_partition=np.exp,
    mean=np.exp,
    variance=np.exp,
    draw=lambda rng, eta: rng.poisson(np.exp(eta)).astype(float),
)


@dataclass(frozen=True)
class Line:
    intercept: float = 0.0
    slope: float = 0.0

    def __call__(self, z: Floats) -> Floats:
        return self.intercept + self.slope * z

    def plus(self, multiple: float, other: "Line") -> "Line":
        return Line(
            self.intercept + multiple * other.intercept, self.slope + multiple * other.slope
        )


@dataclass(frozen=True)
class Direction:
    beta: float = 0.0
    g: Line = Line()

    def __call__(self, x: Floats, z: Floats) -> Floats:
        """√n times the change in the natural parameter."""
        return self.beta * x + self.g(z)


class Sample(NamedTuple):
    """Each of shape (replicates, n)."""

    x: Floats
    y: Floats
    z: Floats


@dataclass(frozen=True)
class PartiallyLinear:
    """Z is uniform on (-1, 1) and X is mean_x(Z) ± scale_x(Z), by a fair coin.

    Scores and information are taken at the null point β = 0, g = g_0.
    """

    response: Response
    mean_x: Line = Line()
    scale_x: Line = Line(1.0)
    g_0: Line = Line()

    def draw(self, rng: np.random.Generator, n: int, size: int, h: Direction) -> Sample:
        z = rng.uniform(-1, 1, (size, n))
        x = self.mean_x(z) + self.scale_x(z) * (2 * rng.integers(0, 2, z.shape, np.int8) - 1)
        return Sample(x, self.response.draw(rng, self._natural(x, z, h, n)), z)

    def mean_y(self, z: Floats, h: Direction, n: int) -> Floats:
        """E[Y|Z] in the direction h."""
        above, below = (self.response.mean(self._natural(x, z, h, n)) for x in self._atoms(z))
        return (above + below) / 2

    def least_favourable(self, h: Direction) -> Direction:
        """The null direction nearest to h: g takes over the part of βX that Z predicts."""
        return Direction(0.0, h.g.plus(h.beta, self.mean_x))

    def log_ratios(self, sample: Sample, h: Direction, against: Direction) -> Floats:
        """Each row's log likelihood ratio between two directions."""
        x, y, z = sample
        top, bottom = (self._natural(x, z, each, x.shape[-1]) for each in (h, against))
        log_partition = self.response.log_partition
        return y * (top - bottom) - log_partition(top) + log_partition(bottom)

    def score(self, sample: Sample, h: Direction) -> Floats:
        return h(sample.x, sample.z) * (sample.y - self.response.mean(self.g_0(sample.z)))

    def efficient_score(self, sample: Sample) -> Floats:
        return self.score(sample, self.efficient_direction)

    @property
    def efficient_direction(self) -> Direction:
        """The direction X - E[X|Z]."""
        return Direction(1.0, Line().plus(-1, self.mean_x))

    @property
    def information(self) -> float:
        """The efficient information s² = E[Var(X|Z)·Var(Y|Z)]."""
        return self.covariance(self.efficient_direction, self.efficient_direction)

    def covariance(
        self, first: Callable[[Floats, Floats], Floats], second: Callable[[Floats, Floats], Floats]
    ) -> float:
        """The covariance of first(X, Z)·(Y - E[Y|Z]) with second(X, Z)·(Y - E[Y|Z])."""
        z = _NODES
        products = sum(first(x, z) * second(x, z) for x in self._atoms(z))
        return float(_WEIGHTS @ (products * self.response.variance(self.g_0(z)))) / 4

    def drift(self, weight: Callable[[Floats, Floats], Floats], h: Direction) -> float:
        """The limiting mean in the direction h of the standardised Σ weight(X, Z)·(Y - E[Y|Z])."""
        return self.covariance(weight, h) / math.sqrt(self.covariance(weight, weight))

    def _atoms(self, z: Floats) -> tuple[Floats, Floats]:
        return self.mean_x(z) + self.scale_x(z), self.mean_x(z) - self.scale_x(z)

    def _natural(self, x: Floats, z: Floats, h: Direction, n: int) -> Floats:
        step = 1 / math.sqrt(n)
        return step * h.beta * x + self.g_0.plus(step, h.g)(z)


def hidden_mean(rng: np.random.Generator, chance: float, shape: tuple[int, ...]) -> Floats:
    """1 + N(0, 1) - Bernoulli(chance)/chance: the mean is 0, but looks like 1 in a small sample."""
    return 1 + rng.standard_normal(shape) - (rng.random(shape) < chance) / chance
