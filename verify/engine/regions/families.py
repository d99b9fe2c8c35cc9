"""The exponential families that a region is made of, each indexed by its mean."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import kl_div


class Family(NamedTuple):
    means: tuple[float, float]  # an open interval
    divergence: Callable[[Any, Any], Any]  # Kullback and Leibler's, of one observation
    stabilised: Callable[[Any], Any]  # a scale on which an observation's information is 1
    mean_at: Callable[[Any], Any]  # the inverse of that
    total: Callable[..., Any]  # (rng, mean, count, shape) gives sums of `count` observations


def _successes(rng: np.random.Generator, mean: float, count: int, shape: Any) -> Any:
    if count == 1:  # several times as quick
        return (rng.random(shape) < mean).astype(np.int64)
    return rng.binomial(count, mean, shape)


FAMILIES = {
    "bernoulli": Family(
        (0, 1),
        lambda one, other: kl_div(one, other) + kl_div(1 - one, 1 - other),
        lambda mean: 2 * np.arcsin(np.sqrt(mean)),
        lambda place: np.sin(place / 2) ** 2,
        _successes,
    ),
    "poisson": Family(
        (0, math.inf),
        kl_div,
        lambda mean: 2 * np.sqrt(mean),
        lambda place: (place / 2) ** 2,
        lambda rng, mean, count, shape: rng.poisson(count * mean, shape),
    ),
    "exponential": Family(
        (0, math.inf),
        lambda one, other: kl_div(1, one / other),
        np.log,
        np.exp,
        lambda rng, mean, count, shape: rng.gamma(count, mean, shape),
    ),
    "normal": Family(
        (-math.inf, math.inf),
        lambda one, other: (one - other) ** 2 / 2,
        np.positive,
        np.positive,
        lambda rng, mean, count, shape: rng.normal(count * mean, math.sqrt(count), shape),
    ),
}


@dataclass(frozen=True)
class Observations:
    """Independent observations of unknown mean: one parameter of a region for `evidence.certify`.

    Parameters
    ----------
    family
        Their law. The normal one has variance 1.
    between
        The least and the greatest mean. Each must be a mean of the family, so a Bernoulli mean
        lies strictly between 0 and 1.
    count
        How many there are in a replicate: a number, or a function of n. By default there are n.
    total
        Pass True to give the trial only their sum, of shape (size,), which is much quicker.
        Otherwise it gets them all, with shape (size, count).
    """

    family: Literal["bernoulli", "poisson", "exponential", "normal"]
    _: KW_ONLY
    between: tuple[float, float]
    count: int | Callable[[int], int] | None = None
    total: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.family, str) or self.family not in FAMILIES:
            raise ValueError(f"family must be one of {', '.join(FAMILIES)}; got {self.family!r}")
        ends = list(self.between) if np.iterable(self.between) else []
        if len(ends) != 2 or not all(isinstance(end, Real) for end in ends):
            raise TypeError(f"between is two means, as in (0.1, 0.9); got {self.between!r}")
        least, most = FAMILIES[self.family].means
        for end in ends:
            if not least < end < most:
                raise ValueError(
                    f"{end} is no mean of the {self.family} family, whose means lie strictly "
                    f"between {least} and {most}"
                )
        if ends[0] >= ends[1]:
            raise ValueError(
                f"between={self.between!r} is an empty range. Give the smaller mean first, or for "
                "a single law draw the observations inside the trial"
            )
        object.__setattr__(self, "between", tuple(map(float, ends)))

    def count_at(self, n: int) -> int:
        count = self.count(n) if callable(self.count) else n if self.count is None else self.count
        if not isinstance(count, Integral) or count < 1:
            raise ValueError(f"count must be a positive whole number, got {count!r} at n = {n}")
        return int(count)

    def draw(self, rng: np.random.Generator, mean: float, n: int, size: int) -> Any:
        count, total = self.count_at(n), FAMILIES[self.family].total
        return total(rng, mean, count, size) if self.total else total(rng, mean, 1, (size, count))
