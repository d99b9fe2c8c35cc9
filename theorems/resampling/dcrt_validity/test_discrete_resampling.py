"""The dCRT's validity for a binary or Poisson X, in each range that has its own way to resample.

The claim holds given Y and Z, so each law fixes them, and only X is random.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pytest
from scipy import stats

from verify.checks import Distance, Probability, at_most, exactly, instance
from verify.methods.dcrt import dcrt_test, resampled_statistics
from verify.methods.fit import Fit

from .statement import VALIDITY

RESAMPLES = 7


@dataclass(frozen=True)
class Design:
    """The means of X rise evenly over the rows. Y is positive, whole and skewed, with the fit 0."""

    family: str
    n: int
    means: tuple[float, float]
    largest_y: int = 997  # enough values for the statistic to be nearly continuous

    @cached_property
    def mean(self):
        return np.linspace(*self.means, self.n)

    @cached_property
    def y(self):
        spread = np.arange(1, self.n + 1) * math.sqrt(2) % 1  # even, and unrelated to the means
        return np.ceil(self.largest_y * (0.1 + 0.9 * spread**2))

    def draw_x(self, rng, size):
        shape = (size, self.n)
        is_binary = self.family == "binomial"
        return 1.0 * (rng.random(shape) < self.mean if is_binary else rng.poisson(self.mean, shape))

    def fit(self, x):
        variance = self.mean * (1 - self.mean) if self.family == "binomial" else self.mean
        return Fit(x, self.y, self.mean, 0.0, variance, self.family)

    @cached_property
    def at_least(self):
        """P(Σ X·Y ≥ k) for k = 0, 1, ..., by inverting the sum's generating function."""
        reach = self.mean @ self.y + 12 * math.sqrt(self.mean @ self.y**2)
        length = 2 ** math.ceil(math.log2(reach))
        roots = np.exp(-2j * np.pi * np.arange(length) / length)
        function = np.ones(length // 2 + 1, complex)
        for mean, y in zip(self.mean, self.y.astype(int), strict=True):
            step = mean * (roots[np.arange(len(function)) * y % length] - 1)
            function *= 1 + step if self.family == "binomial" else np.exp(step)
        return np.fft.irfft(function)[::-1].cumsum()[::-1]

    def exact_pvalue(self, x, alternative):
        total, centre = x @ self.y, self.mean @ self.y
        high = low = total
        if alternative == "two-sided":
            high, low = centre + abs(total - centre), centre - abs(total - centre)
        upper = self.at_least.take(np.ceil(high - 1e-6).astype(int), mode="clip")
        lower = 1 - self.at_least.take(np.floor(low + 1e-6).astype(int) + 1, mode="clip")
        return {"greater": upper, "less": lower}.get(alternative, np.minimum(upper + lower, 1))


RESAMPLED = {
    "rare successes": Design("binomial", 20, (0.05, 0.15)),
    "common successes": Design("binomial", 8, (0.16, 0.5)),
    "likely successes": Design("binomial", 8, (0.55, 0.9)),
    "small counts": Design("poisson", 4, (0.3, 2)),
    "large counts": Design("poisson", 3, (41, 90)),
}
LIMITING = {
    "many binary rows": Design("binomial", 100, (0.1, 0.6)),
    "few binary rows": Design("binomial", 40, (0.2, 0.5)),
    "many counts": Design("poisson", 60, (0.2, 1)),
    "few counts": Design("poisson", 20, (0.4, 1)),
    "a lattice": Design("binomial", 8, (0.2, 0.5), largest_y=1),
    "a long lattice": Design("binomial", 60, (0.6, 0.9), largest_y=1),
}


@instance(VALIDITY)
@pytest.mark.parametrize("name", RESAMPLED)
def test_the_rank_among_resamples(evidence, name):
    """$Y$ is fixed, positive and skewed, and $X$ is binary or Poisson with known means. The data's
    statistic, plain or normalised, is ranked among 7 resamples, with ties broken at random."""
    design = RESAMPLED[name]

    def trial(rng, n, size):
        x = design.draw_x(rng, size)
        products, ranks = (x - design.mean) * design.y, {}
        for normalize in (False, True):
            statistic = products.sum(axis=1) / math.sqrt(n)
            statistic /= products.std(axis=1) if normalize else 1
            others = resampled_statistics(
                design.fit(x[0]), size * RESAMPLES, rng, normalize=normalize
            )
            excess = others.reshape(size, RESAMPLES) - statistic[:, None]
            above, tied = (excess > 1e-7).sum(axis=1), (abs(excess) <= 1e-7).sum(axis=1)
            ranks[normalize] = (above + (1 + tied) * rng.random(size)) / (1 + RESAMPLES)
        return ranks

    uniform = exactly(0, resolution=0.012, because="The data and the resamples are exchangeable.")
    distances = [
        Distance(
            f"Distance of the {kind} rank from uniform", of, to=stats.uniform(), within=uniform
        )
        for kind, of in (("plain", lambda r: r[False]), ("normalised", lambda r: r[True]))
    ]
    evidence.check(trial, *distances, n=design.n, block=8192)


@instance(VALIDITY)
@pytest.mark.parametrize("name", LIMITING)
def test_infinitely_many_resamples(evidence, name):
    """$Y$ is fixed, positive and skewed, and $X$ is binary or Poisson with known means. With
    infinitely many resamples the p-value is the statistic's exact tail, which is valid at every
    level. The test finds it by the saddlepoint approximation, or where that does not apply from
    9,999 resamples. It strays if it is off by over 0.005, beyond five standard errors of those."""
    design = LIMITING[name]

    def trial(rng, n, size):
        x, strays = design.draw_x(rng, size), np.zeros(size, bool)
        for alternative in ("greater", "less", "two-sided"):
            found = dcrt_test(design.fit(x), alternative, n_resamples=math.inf, rng=rng)
            exact = design.exact_pvalue(x, alternative)
            noise = found.resampled * np.sqrt(abs(exact * (1 - exact)) / 9999)
            strays |= ~(abs(found.pvalue - exact) <= 0.005 + 5 * noise)
        return strays

    never = at_most(0, resolution=0.02, because="The p-value should be the exact tail.")
    evidence.check(trial, Probability("The p-value strays", within=never), n=design.n)
