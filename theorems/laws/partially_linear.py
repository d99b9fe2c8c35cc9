"""Generalised partially linear models, and their local alternatives.

Y given (X, Z) follows an exponential family with natural parameter βX + g(Z). A direction
h = (h_β, h_g) at sample size n means β = h_β/√n and g = g_0 + h_g/√n.
"""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from verify.arrays import Floats

from .noise import SIGN_NOISE, Noise

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class ExponentialFamily(NamedTuple):
    """An exponential family, through functions of its natural parameter."""

    family: str
    log_partition: Callable[[Floats], Floats]
    mean: Callable[[Floats], Floats]
    variance: Callable[[Floats], Floats]
    draw: Callable[[np.random.Generator, Floats], Floats]


GAUSSIAN = ExponentialFamily(
    "gaussian",
    log_partition=lambda eta: eta**2 / 2,
    mean=lambda eta: eta,
    variance=np.ones_like,
    draw=lambda rng, eta: eta + rng.standard_normal(eta.shape),
)
LOGISTIC = ExponentialFamily(
    "binomial",
    log_partition=lambda eta: np.log1p(np.exp(eta)),
    mean=expit,
    variance=lambda eta: expit(eta) * expit(-eta),
    draw=lambda rng, eta: (rng.random(eta.shape) * (1 + np.exp(-eta)) < 1).astype(float),
)
POISSON = ExponentialFamily(
    "poisson",
    log_partition=np.exp,
    mean=np.exp,
    variance=np.exp,
    draw=lambda rng, eta: rng.poisson(np.exp(eta)).astype(float),
)


@dataclass(frozen=True)
class Cubic:
    """A polynomial in Z, of degree 3 at most."""

    intercept: float = 0.0
    slope: float = 0.0
    square: float = 0.0
    cube: float = 0.0

    def __call__(self, z: Floats) -> Floats:
        if self.square or self.cube:
            return self.intercept + z * (self.slope + z * (self.square + self.cube * z))
        return self.intercept + self.slope * z

    def plus(self, multiple: float, other: "Cubic") -> "Cubic":
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Cubic(*(mine + multiple * theirs for mine, theirs in pairs))


@dataclass(frozen=True)
class Direction:
    beta: float = 0.0
    g: Cubic = Cubic()

    def __call__(self, x: Floats, z: Floats) -> Floats:
        """√n times the change in the natural parameter."""
        return self.beta * x + self.g(z)


class PartiallyLinearRows(NamedTuple):
    """Each of shape (replicates, n)."""

    x: Floats
    y: Floats
    z: Floats


@dataclass(frozen=True)
class PartiallyLinear:
    """Z is uniform on (-1, 1) and X is mean_x(Z) + scale_x(Z)·noise, by default a fair sign.

    Scores and information are taken at the null point β = 0, g = g_0.
    """

    response: ExponentialFamily
    mean_x: Cubic = Cubic()
    scale_x: Cubic = Cubic(1.0)
    g_0: Cubic = Cubic()
    noise: Noise = SIGN_NOISE

    def draw(
        self, rng: np.random.Generator, n: int, size: int, h: Direction
    ) -> PartiallyLinearRows:
        z = rng.uniform(-1, 1, (size, n))
        x = self.mean_x(z) + self.scale_x(z) * self.noise(rng, z.shape)
        return PartiallyLinearRows(x, self.response.draw(rng, self.natural(x, z, h)), z)

    def mean_y(self, sample: PartiallyLinearRows, h: Direction) -> Floats:
        """E[Y|X,Z] in the direction h."""
        return self.response.mean(self.natural(sample.x, sample.z, h))

    def least_favourable(self, h: Direction) -> Direction:
        """The null direction nearest to h: g takes over the part of βX that Z predicts."""
        return Direction(0.0, h.g.plus(h.beta, self.mean_x))

    def log_ratios(self, sample: PartiallyLinearRows, h: Direction, against: Direction) -> Floats:
        """Each row's log likelihood ratio between two directions."""
        x, y, z = sample
        top, bottom = (self.natural(x, z, each) for each in (h, against))
        log_partition = self.response.log_partition
        return y * (top - bottom) - log_partition(top) + log_partition(bottom)

    def score(self, sample: PartiallyLinearRows, h: Direction) -> Floats:
        return h(sample.x, sample.z) * (sample.y - self.response.mean(self.g_0(sample.z)))

    def efficient_score(self, sample: PartiallyLinearRows) -> Floats:
        return self.score(sample, self.efficient_direction)

    @property
    def efficient_direction(self) -> Direction:
        """The direction X - E[X|Z]."""
        return Direction(1.0, Cubic().plus(-1, self.mean_x))

    @property
    def information(self) -> float:
        """The efficient information s² = E[Var(X|Z)·Var(Y|Z)]."""
        return self.covariance(self.efficient_direction, self.efficient_direction)

    def covariance(
        self, first: Callable[[Floats, Floats], Floats], second: Callable[[Floats, Floats], Floats]
    ) -> float:
        """The covariance of first(X, Z)·(Y - E[Y|Z]) with second(X, Z)·(Y - E[Y|Z]).

        Both must be linear in X. Then only its mean and variance count, and a fair sign will do.
        """
        z = _NODES
        atoms = self.mean_x(z) + self.scale_x(z), self.mean_x(z) - self.scale_x(z)
        products = sum(first(x, z) * second(x, z) for x in atoms)
        return float(_WEIGHTS @ (products * self.response.variance(self.g_0(z)))) / 4

    def drift(self, weight: Callable[[Floats, Floats], Floats], h: Direction) -> float:
        """The limiting mean in the direction h of the standardised Σ weight(X, Z)·(Y - E[Y|Z])."""
        return self.covariance(weight, h) / math.sqrt(self.covariance(weight, weight))

    def natural(self, x: Floats, z: Floats, h: Direction) -> Floats:
        """Y's natural parameter in the direction h."""
        step = 1 / math.sqrt(x.shape[-1])
        return step * h.beta * x + self.g_0.plus(step, h.g)(z)


def hidden_mean(rng: np.random.Generator, chance: float, shape: tuple[int, ...]) -> Floats:
    """1 + N(0, 1) - Bernoulli(chance)/chance: the mean is 0, but looks like 1 in a small sample."""
    return 1 + rng.standard_normal(shape) - (rng.random(shape) < chance) / chance
