"""Bootstrap statistics of a variable with a few values. F_n is the sample, and only counts matter.

So a draw costs the same at any n. No statistic here is its limit at any finite n: each lives on a
lattice that depends on the sample.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from scipy import stats

from verify.arrays import Floats


class Parts(NamedTuple):
    a: Floats
    w: Floats
    b: Floats


@dataclass(frozen=True)
class FewValues:
    """The values 1, 2^power, ..., k^power, with chances in proportion to decay, decay², ..."""

    count: Annotated[int, "number of values"]
    decay: Annotated[float, "ratio of successive chances"]
    power: Annotated[float, "power of j"]

    def __str__(self) -> str:
        return (
            f"the values j^{self.power:.3g} for j up to {self.count}, with chances in proportion "
            f"to {self.decay:.3g}^j"
        )

    @property
    def values(self) -> Floats:
        return np.arange(1.0, self.count + 1) ** self.power

    def shares(
        self, rng: np.random.Generator, n: int, size: int, inner: int
    ) -> tuple[Floats, Floats]:
        """Of each value in the samples and in their resamples.

        Each sample has every value once and n - k independent draws, so none is constant.
        """
        chances = self.decay ** np.arange(self.count)
        counts = 1 + rng.multinomial(n - self.count, chances / chances.sum(), (size, 1))
        return counts / n, rng.multinomial(n, counts / n, (size, inner)) / n

    def mean_and_sd(self, shares: Floats) -> tuple[Floats, Floats]:
        mean = shares @ self.values
        return mean, np.sqrt(np.maximum(shares @ self.values**2 - mean**2, 0))


@dataclass(frozen=True)
class Bootstrapped:
    """The resampled mean, which tends to a normal law, or Pearson's statistic, to a χ² law.

    It gives F(W_n), where F is the limit's distribution function. That leaves the Kolmogorov
    distance as it was and makes every limit uniform.
    """

    statistic: str
    law: FewValues

    def __str__(self) -> str:
        return f"the bootstrap's {self.statistic} for {self.law}"

    def __call__(self, rng: np.random.Generator, n: int, size: int, inner: int) -> Floats:
        sample, resample = self.law.shares(rng, n, size, inner)
        if self.statistic == "Pearson statistic":
            pearson = n * ((resample - sample) ** 2 / sample).sum(axis=-1)
            return stats.chi2.cdf(pearson, self.law.count - 1)
        sd = self.law.mean_and_sd(sample)[1]
        return stats.norm.cdf(np.sqrt(n) * ((resample - sample) @ self.law.values) / sd)


@dataclass(frozen=True)
class Studentised:
    """The bootstrap's t statistic for the mean to a power, as a_n·W_n + b_n.

    W_n is the standardised mean, a_n puts the resample's own standard error in place of the
    sample's, and b_n is what the delta method leaves.
    """

    exponent: Annotated[float, "power of the mean"]
    law: FewValues

    def __str__(self) -> str:
        return f"the bootstrap's t statistic for mean^{self.exponent:.3g}, for {self.law}"

    def __call__(self, rng: np.random.Generator, n: int, size: int, inner: int) -> Parts:
        sample, resample = self.law.shares(rng, n, size, inner)
        (mean, sd), (new_mean, new_sd) = map(self.law.mean_and_sd, (sample, resample))
        step = (resample - sample) @ self.law.values
        new_sd = np.where(new_sd > 1e-6, new_sd, sd)  # a constant resample has no t of its own
        k = self.exponent
        change = mean**k * np.expm1(k * np.log1p(step / mean))
        t = np.sqrt(n) * change / (k * new_mean ** (k - 1) * new_sd)
        a, w = sd / new_sd * (mean / new_mean) ** (k - 1), np.sqrt(n) * step / sd
        return Parts(a, w, t - a * w)
