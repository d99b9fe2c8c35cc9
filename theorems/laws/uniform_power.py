"""W = U^A on (0, 1), where U is uniform and F holds the exponent A, uniform on (1, 3)."""

from collections.abc import Callable

import numpy as np

from verify.arrays import Floats

_LEAST, _MOST = 1.0, 3.0


def draw_exponents(rng: np.random.Generator, size: int) -> Floats:
    return rng.uniform(_LEAST, _MOST, size)


def draw_given(rng: np.random.Generator, exponents: Floats, n: int) -> Floats:
    """A row of n draws of W for each exponent."""
    return rng.random((len(exponents), n)) ** exponents[:, None]


def moment(exponents: Floats, order: float) -> Floats:
    """E[W ** order | F]."""
    return 1 / (1 + order * exponents)


def tail(exponents: Floats, threshold: float) -> Floats:
    """P(W ≥ threshold | F)."""
    return 1 - np.clip(threshold, 0, 1) ** (1 / exponents)


def upper_quartile(of_exponent: Callable[[Floats], Floats]) -> float:
    """The upper quartile of a function of F, on a fine grid of exponents."""
    return float(np.quantile(of_exponent(np.linspace(_LEAST, _MOST, 4001)), 0.75))
