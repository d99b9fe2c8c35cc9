"""The ways to call a public test, a few that hold every pair of options, and a law for each."""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

import verify
from verify.arrays import Floats
from verify.estimators import GLM
from verify.methods.inputs.dataset import read_dataset, split_in_half

TESTS = ("gcm", "mx2", "dcrt", "maxway")
ESTIMATORS = ("glm", "lasso", "post-lasso", "kernel-ridge", "scikit-learn", "known")
FAMILIES = ("gaussian", "binomial", "poisson")
VARIANCES = ("family", "pooled", "squared-residual", "known")
FITTINGS = ("in sample", "cross-fitted", "unlabelled", "cross-fitted, unlabelled")
ALTERNATIVES = ("two-sided", "greater", "less")

_CENTRES, _REACHES = np.array([50, 3e4, 0.02]), np.array([20, 1.5e4, 0.007])
CODES = (3, 7)  # of a binary X


class Sample(NamedTuple):
    """x, z and the moments of x go on past y, with the unlabelled rows."""

    x: Floats
    y: Floats
    z: Floats
    mean_x: Floats
    mean_y: Floats
    variance_x: Floats


@dataclass(frozen=True)
class Options:
    test: str
    estimator: str
    family: str  # of X
    variance: str | None  # None where the test has no such option
    fitting: str

    def __str__(self) -> str:
        return ", ".join(filter(None, astuple(self)))

    @property
    def is_possible(self) -> bool:
        """The call is accepted, and each option has an effect."""
        if (self.variance is None) != (self.test in ("gcm", "maxway")):
            return False
        if self.test == "dcrt" and self.family != "gaussian" and self.variance != "family":
            return False
        is_ruled_out = self.family == "poisson" or self.is_crossed or self.estimator == "known"
        return not (self.test == "maxway" and is_ruled_out)

    @property
    def is_crossed(self) -> bool:
        return "cross-fitted" in self.fitting

    @property
    def x_estimator(self) -> str:
        """Kernel ridge could give a count or a binary X impossible means, and then fits Y alone."""
        is_unfit = self.estimator == "kernel-ridge" and self.family != "gaussian"
        return "glm" if is_unfit else self.estimator

    def draw(self, rng: np.random.Generator, n: int) -> Sample:
        is_smoothed = self.estimator == "kernel-ridge"  # which needs means that are 0 at z = 0
        u = rng.uniform(-1, 1, (n * (1 + ("unlabelled" in self.fitting)), 1 if is_smoothed else 3))
        z = (1 + u) / 2 if is_smoothed else _CENTRES + _REACHES * u
        first, last, uneven = u[:, 0], u[:, -1], 1 + 0.9 * np.sign(u[:, 0])
        if self.family == "binomial":
            chance, span = expit(first + last / 2 - 0.3), CODES[1] - CODES[0]
            x, mean_x = (CODES[0] + span * p for p in (rng.random(len(u)) < chance, chance))
            variance_x = span**2 * chance * (1 - chance)
        elif self.family == "poisson":
            mean_x = variance_x = np.exp(1 + 0.7 * first + 0.3 * last)
            x = rng.poisson(mean_x)
        else:
            is_pooled = self.test == "maxway" or self.variance in ("family", "pooled")
            variance_x = 15**2 * (np.ones(len(u)) if is_pooled else uneven)
            mean_x = 15 * z[:, 0] if is_smoothed else 120 + 45 * first + 15 * u[:, 1]
            x = rng.normal(mean_x, np.sqrt(variance_x))
        mean_y = (z[:, 0] / 4 if is_smoothed else first - last / 4 - 4)[:n]
        needs_even = self.variance == "pooled" and self.family != "gaussian"
        y = rng.normal(mean_y, np.sqrt(1 if needs_even else uneven[:n]) / 4)
        return Sample(1.0 * x, y, z, mean_x, mean_y, variance_x)

    def call(self, sample: Sample, **more: Any) -> Any:
        n = len(sample.y)
        options = {
            "x_model": _model(self.x_estimator, self.family, sample.mean_x[:n]),
            "y_model": _model(self.estimator, "gaussian", sample.mean_y),
            "x_family": "poisson" if self.family == "poisson" else "auto",
            "unlabeled": (sample.x[n:], sample.z[n:]) if len(sample.x) > n else None,
        }
        if self.variance:
            is_known = self.variance == "known"
            options["variance"] = sample.variance_x[:n] if is_known else self.variance
        if self.is_crossed:
            options["cross_fit"] = 2
        if self.test in ("dcrt", "maxway"):
            # On a coarse lattice it resamples after all, and unseeded resamples would not repeat.
            options |= {"n_resamples": math.inf, "rng": 0}
        return getattr(verify, self.test)(sample.x[:n], sample.y, sample.z[:n], **options | more)

    def as_tested(self, sample: Sample) -> Sample:
        """Without unlabelled rows Maxway sets half aside. Only that choice is the package's."""
        if self.test != "maxway" or len(sample.x) > len(sample.y):
            return sample
        half = split_in_half(read_dataset(sample.x, sample.y, sample.z, None, "auto", "auto"))
        rows = np.argsort(~np.isin(sample.y, half.y.values), kind="stable")
        x, y, z, mean_x, mean_y, variance_x = (part[rows] for part in sample)
        return Sample(x, y[: half.n], z, mean_x, mean_y[: half.n], variance_x)


def _model(estimator: str, family: str, known: Floats) -> Any:
    if estimator == "scikit-learn":
        return GLM(family)
    return known if estimator == "known" else estimator


def pairs_in(options: Options) -> set[Any]:
    return set(combinations([each for each in enumerate(astuple(options)) if each[1]], 2))


def covering(possible: list[Options]) -> Iterator[Options]:
    """Each in turn holds the most pairs that none before it has."""
    pairs = {options: pairs_in(options) for options in possible}
    left = set().union(*pairs.values())
    while left:
        yield (best := max(pairs, key=lambda options: len(pairs[options] & left)))
        left -= pairs[best]


_ALL = (Options(*row) for row in product(TESTS, ESTIMATORS, FAMILIES, (None, *VARIANCES), FITTINGS))
POSSIBLE = [options for options in _ALL if options.is_possible]
