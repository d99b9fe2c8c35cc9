"""Sequences that tend to a continuous law given F_n, because each fault in them shrinks with n.

Both trials give F(W_n), where F is the limit's distribution function. That leaves the Kolmogorov
distance as it was and makes every limit uniform, so one quantity serves a whole family.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from scipy import stats

from verify.arrays import Floats

from .triangular import power_of_n

LIMITS = {
    "normal": stats.norm(),
    "exponential": stats.expon(),
    "Cauchy": stats.cauchy(),
    "uniform": stats.uniform(),
    "Weibull(1/2)": stats.weibull_min(1 / 2),  # this density and the next are unbounded
    "arcsine": stats.arcsine(),
}
SOURCES = ("Fₙ", "Wₙ", "fresh noise")


@dataclass(frozen=True)
class Approximation:
    """A draw from the limit, with three faults of the order of h = n**-rate.

    F_n moves its location and its log scale by up to drift·h. It is rounded to a multiple of
    mesh·h. And with chance stray·h, F_n replaces it by the constant n.
    """

    limit: Annotated[str, "limiting law"]
    rate: Annotated[float, "rate at which h falls"] = 1
    drift: Annotated[float, "move by Fₙ, over h"] = 0
    mesh: Annotated[float, "rounding step, over h"] = 0
    stray: Annotated[float, "chance of the value n, over h"] = 0

    def __str__(self) -> str:
        faults = {
            f"moved by Fₙ by up to {self.drift:g}h": self.drift,
            f"rounded to a multiple of {self.mesh:g}h": self.mesh,
            f"set to n by Fₙ with chance {self.stray:g}h": self.stray,
        }
        present = [words for words, size in faults.items() if size]
        step = [f"where h = 1/{power_of_n(self.rate)}"] if present else []
        return ", ".join([f"Wₙ is {self.limit}", *present, *step])

    def draw(self, rng: np.random.Generator, n: int, size: int, inner: int) -> Floats:
        h = n**-self.rate
        location, log_scale = self.drift * h * rng.uniform(-1, 1, (2, size, 1))
        w = location + np.exp(log_scale) * LIMITS[self.limit].rvs((size, inner), random_state=rng)
        if self.mesh:
            w = np.round(w / (self.mesh * h)) * self.mesh * h
        w[rng.random(size) < self.stray * h] = n
        return w

    def __call__(self, rng: np.random.Generator, n: int, size: int, inner: int) -> Floats:
        return LIMITS[self.limit].cdf(self.draw(rng, n, size, inner))


class Mapped(NamedTuple):
    a: Floats
    b: Floats
    uniform: Floats  # F(a·W + b)


@dataclass(frozen=True)
class Perturbed:
    """a_n·W_n + b_n, where a_n = 1 + scale·s·h and b_n = shift·s·h, with h = n**-rate.

    The source s is W_n itself, or a standard normal that F_n holds or does not. Where s is within
    wild·h of 1/2, b_n is n instead.
    """

    w: Approximation
    source: Annotated[str, "source of s"] = SOURCES[0]
    rate: Annotated[float, "rate at which aₙ and bₙ settle"] = 1
    scale: Annotated[float, "size of aₙ − 1"] = 0
    shift: Annotated[float, "size of bₙ"] = 0
    wild: Annotated[float, "chance that bₙ = n, scaled"] = 0

    def __str__(self) -> str:
        step = power_of_n(self.rate)
        a = f"1 + {self.scale:g}s/{step}" if self.scale else "1"
        b = f"{self.shift:g}s/{step}" if self.shift else "0"
        wild = f", or n if |s − 1/2| < {self.wild:g}/{step}" if self.wild else ""
        return f"{self.w}; with s from {self.source}, aₙ = {a} and bₙ = {b}{wild}"

    def parts(
        self, rng: np.random.Generator, n: int, size: int, inner: int
    ) -> tuple[Floats, Floats, Floats]:
        w, h = self.w.draw(rng, n, size, inner), n**-self.rate
        shape = (size, 1 if self.source == "Fₙ" else inner)
        s = w if self.source == "Wₙ" else rng.standard_normal(shape)
        b = np.where(abs(s - 1 / 2) < self.wild * h, n, self.shift * s * h)
        return 1 + self.scale * s * h, w, b

    def __call__(self, rng: np.random.Generator, n: int, size: int, inner: int) -> Mapped:
        a, w, b = self.parts(rng, n, size, inner)
        return Mapped(a, b, LIMITS[self.w.limit].cdf(a * w + b))
