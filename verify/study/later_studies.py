"""Two studies that the published version of the paper added. Both fit GLMs, under the null."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import expit

from verify.arrays import Floats
from verify.engine import Streams
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit, fit_regressions
from verify.methods.gcm import gcm_test
from verify.study.design.grid import LATER
from verify.study.simulation import NORMALISED_RESAMPLES, Replicate


@dataclass(frozen=True)
class SparseData:
    """X and Y are mostly zero, so the GCM statistic is far from normal."""

    key: str = "sparse"
    n: int = 1000

    def replicate(self, seed: int, index: int, parts: Sequence[str]) -> dict[str, Replicate]:
        rng = Streams(seed, self.key).block(self.n, index)
        z = rng.standard_normal((self.n, 1))
        x, y = rng.binomial(1, expit(-4 + z[:, 0])), rng.poisson(np.exp(-3 + z[:, 0]))
        fit = _glm_fits(x, y, z, "binomial")
        options = {"normalize": True, "n_resamples": NORMALISED_RESAMPLES}
        replicate = Replicate()
        replicate.record(f"{self.n}/1/gcm", lambda: gcm_test(fit(), "two-sided").pvalue)
        replicate.record(f"{self.n}/1/ndcrt", _equal_tailed, fit, rng, options)
        return {LATER: replicate}


@dataclass(frozen=True)
class Asymmetry:
    """Y depends on Z far more than X does, so it matters which of them the dCRT resamples."""

    key: str = "asymmetry"
    n: int = 200

    def replicate(self, seed: int, index: int, parts: Sequence[str]) -> dict[str, Replicate]:
        rng = Streams(seed, self.key).block(self.n, index)
        replicate, options = Replicate(), {"n_resamples": math.inf}
        for p in range(10, 19, 2):
            z = rng.standard_normal((self.n, p))
            x, y = (rng.poisson(np.exp(-1 + slope * z.sum(axis=1))) for slope in (0.1, 0.6))
            fit = _glm_fits(x, y, z, "poisson")
            swapped = _swapped(fit)
            replicate.record(f"{self.n}/{p}/dcrt_resampling_x", _equal_tailed, fit, rng, options)
            replicate.record(
                f"{self.n}/{p}/dcrt_resampling_y", _equal_tailed, swapped, rng, options
            )
        return {LATER: replicate}


LATER_STUDIES = (SparseData(), Asymmetry())


def _glm_fits(x: Any, y: Any, z: Floats, x_family: str) -> Callable[[], Fit]:
    """Fitted on first use, inside `Replicate.record`, so that a fit that fails is counted."""
    options: dict[str, Any] = {"x_family": x_family, "y_family": "poisson"}
    x, y = x.astype(float), y.astype(float)
    return cache(lambda: fit_regressions(x, y, z, x_model="glm", y_model="glm", **options))


def _swapped(fit: Callable[[], Fit]) -> Callable[[], Fit]:
    """The same fits with the Poisson Y in the place of X."""
    return lambda: Fit(fit().y, fit().x, fit().mean_y, fit().mean_x, fit().mean_y, "poisson")


def _equal_tailed(
    fit: Callable[[], Fit], rng: np.random.Generator, options: dict[str, Any]
) -> Floats:
    """Twice the smaller tail. The authors use this here, where the resampled law is skewed."""
    seed = rng.integers(2**63)  # both tails see the same resamples
    tails = [dcrt_test(fit(), side, rng=seed, **options).pvalue for side in ("less", "greater")]
    return np.minimum(2 * np.min(tails), 1.0)
