"""Errors with mean 0 and variance 1, whose skew, tails and discreteness can be chosen."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from hypothesis import strategies as st

from verify.arrays import Floats

NoiseKind = Literal["two-point", "uniform", "normal", "gamma", "Student"]


@dataclass(frozen=True)
class Noise:
    """An error of the given kind and fourth moment.

    The kurtosis is at least 1 for two points, where 1 is a fair sign and more makes the upper
    point rare. It exceeds 3 for a gamma or Student law, and is 9/5 or 3 for a uniform or normal.
    """

    kind: NoiseKind
    kurtosis: float

    def __call__(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        if self.kind == "two-point":
            chance = (1 - math.sqrt(1 - 4 / (self.kurtosis + 3))) / 2
            return ((rng.random(shape) < chance) - chance) * math.sqrt(self.kurtosis + 3)
        if self.kind == "uniform":
            return rng.uniform(-math.sqrt(3), math.sqrt(3), shape)
        if self.kind == "normal":
            return rng.standard_normal(shape)
        if self.kind == "gamma":
            order = 6 / (self.kurtosis - 3)
            return (rng.standard_gamma(order, shape) - order) / math.sqrt(order)
        freedom = 4 + 6 / (self.kurtosis - 3)
        return rng.standard_t(freedom, shape) * math.sqrt(1 - 2 / freedom)

    def __str__(self) -> str:
        if self.kind in ("uniform", "normal"):
            return f"{self.kind} errors"
        return f"{self.kind} errors of kurtosis {self.kurtosis:.3g}"


SIGN_NOISE = Noise("two-point", 1)
UNIFORM_NOISE = Noise("uniform", 9 / 5)
NORMAL_NOISE = Noise("normal", 3)


def bounded_noises(excess: float) -> st.SearchStrategy[Noise]:
    """Uniform errors, or two points whose kurtosis is at most `excess` above a fair sign's."""
    return st.just(UNIFORM_NOISE) | st.builds(Noise, st.just("two-point"), st.floats(1, 1 + excess))


def noises(excess: float) -> st.SearchStrategy[Noise]:
    """Errors of every kind, with a kurtosis at most `excess` above the least of that kind."""
    kinds = st.sampled_from(["gamma", "Student"])
    tailed = st.builds(Noise, kinds, st.floats(3.1, 3 + excess))
    return st.just(NORMAL_NOISE) | tailed | bounded_noises(excess)
