"""The laws that several results of this folder share.

A limit is reached sooner where the squared noise varies little, so some laws have uniform noise or
a nearly balanced binary Y.
"""

import math

import numpy as np

from verify.laws import Draw, GeneralisedLinear, LinearVariable

from ..laws.confounded import Heteroskedastic, with_effect, with_noise_scaled, with_uniform_noise

GAUSSIAN = GeneralisedLinear(LinearVariable("gaussian", (2,)), LinearVariable("gaussian", (2,)))
BINARY = GeneralisedLinear(
    LinearVariable("binomial", (1,), -0.5), LinearVariable("binomial", (1,), 0.5)
)
POISSON = GeneralisedLinear(LinearVariable("poisson", (0.3,)), LinearVariable("binomial", (0.5,)))
OVERDISPERSED = GeneralisedLinear(
    LinearVariable("negative-binomial", (), -math.log(2)), LinearVariable("binomial", (0.5,))
)
HETEROSKEDASTIC = Heteroskedastic(0.8, 0.8, noise_x="uniform", noise_y="uniform")
NOISE = Heteroskedastic(0, 0, slope=0)
UNIFORM_NOISE = Heteroskedastic(0, 0, slope=0, noise_x="uniform", noise_y="uniform")


def hidden_dependence(rng: np.random.Generator, n: int, size: int) -> Draw:
    """Z = ±1, X = e and Y = 0.8Ze + 0.6f, whose product has mean 0 and variance 2.28."""
    draw = with_noise_scaled(NOISE(rng, n, size), y=0.6)
    return with_effect(draw, 0.8 * draw.z[..., 0])


def sparse(rng: np.random.Generator, n: int, size: int, columns: int) -> Draw:
    """X = 3Z₁ + U and Y = 3Z₂ + V, for correlated normal columns and uniform U and V."""
    x, y = LinearVariable("gaussian", (3,)), LinearVariable("gaussian", (0, 3))
    return with_uniform_noise(GeneralisedLinear(x, y, columns, 0.2)(rng, n, size), rng)


def growing(rng: np.random.Generator, n: int, size: int) -> Draw:
    return sparse(rng, n, size, columns=round(2 * n**0.25))
