"""Laws and calls for `validity.py`: those that break a hypothesis, and those that do not."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.linear_model import Ridge

import verify

Data = tuple[Any, Any, Any]
Rng = np.random.Generator


class Case(NamedTuple):
    """`share` scales the number of data sets, for a slow model."""

    law: Callable[[Rng], Data]
    test: Callable[..., verify.Result]
    share: float = 1.0


def linear(rng: Rng, n: int, p: int, nu: float, theta: float = 0.0) -> Data:
    """The paper's Gaussian law: neighbouring columns correlated at 0.4, and five that confound."""
    noise = rng.normal(size=(n, p))
    noise[:, 1:] *= math.sqrt(1 - 0.4**2)
    z = lfilter([1.0], [1.0, -0.4], noise, axis=1)
    mean = nu * z[:, :5] @ [-1, 1, 1, -1, -1]
    x = rng.normal(mean)
    return x, rng.normal(mean + theta * x), z


def dominant_column(rng: Rng, n: int = 1000, p: int = 3, slope: float = 100.0) -> Data:
    z = rng.normal(size=(n, p))
    x, y = rng.normal(slope * z[:, 0] + z[:, 1], size=(2, n))
    return x, y, z


def binary(rng: Rng, n: int, rates: tuple[float, float], slope: float, theta: float = 0.0) -> Data:
    z = rng.normal(size=(n, 3))
    for_x, for_y = (math.log(rate / (1 - rate)) + slope * z[:, 0] for rate in rates)
    x = rng.random(n) < expit(for_x)
    return x, rng.random(n) < expit(for_y + theta * x), z


def counts(rng: Rng, slope: float, theta: float = 0.0) -> Data:
    z = rng.normal(size=(500, 3))
    x = rng.poisson(np.exp(slope * z[:, 0]))
    return x, rng.poisson(np.exp(slope * z[:, 0] + theta * x)), z


def overdispersed(rng: Rng) -> Data:
    """A negative binomial x, whose variance is μ + μ²."""
    z = rng.normal(size=(300, 3))
    return rng.negative_binomial(1, 1 / (1 + np.exp(1 + z[:, 0] / 2))), rng.normal(z[:, 0]), z


def subjects(rng: Rng) -> Data:
    subject = np.repeat(np.arange(100), 2)
    x, y = rng.normal(rng.normal(size=100)[subject], size=(2, 200))
    return x, y, pd.DataFrame({"subject": pd.Categorical(subject)})


def unequal_variances(rng: Rng) -> Data:
    z = rng.choice([-1.0, 1.0], 200)
    x, y = rng.normal(z, np.sqrt(1 + 0.8 * z), (2, 200))
    return x, y, z


def skewed(rng: Rng, theta: float = 0.0) -> Data:
    z = rng.lognormal(sigma=0.7, size=(500, 5))
    x = z[:, 0] + rng.exponential(size=500)
    return x, z[:, 0] + theta * x + rng.standard_t(5, 500), z


def smooth(rng: Rng, theta: float = 0.0) -> Data:
    z = rng.uniform(-2, 2, (300, 3))
    mean = np.sin(1.5 * z[:, 0]) + z[:, 1] ** 2 / 4
    x = rng.normal(mean)
    return x, rng.normal(mean + theta * (x - mean)), z


def call(test: Callable[..., verify.Result], model: Any = "lasso", **options: Any) -> Any:
    if test in (verify.dcrt, verify.maxway):
        options = {"n_resamples": 999, "rng": 0, **options}
    return partial(test, x_model=model, y_model=model, **options)


gcm, mx2, dcrt, maxway = (
    partial(call, test) for test in (verify.gcm, verify.mx2, verify.dcrt, verify.maxway)
)
paper = partial(linear, n=200, p=400, nu=0.34)
rare = partial(binary, n=1000, rates=(0.01, 0.02), slope=0.0)
common = partial(binary, n=400, rates=(0.4, 0.3), slope=0.8)
POISSON = {"x_family": "poisson", "y_family": "poisson"}
FOREST = RandomForestRegressor(random_state=0)

# Every null is true.
UNSOUND = {
    "the paper's default law, gcm": Case(paper, gcm()),
    "the paper's default law, dcrt": Case(paper, dcrt()),
    "binary at 1% and 2%, gcm": Case(rare, gcm()),
    "negative binomial as Poisson, dcrt": Case(overdispersed, dcrt(x_family="poisson")),
    "negative binomial as Poisson, mx2": Case(overdispersed, mx2(x_family="poisson")),
    "shared exposure, gcm": Case(partial(counts, slope=1.0), gcm()),
    "subjects seen twice, glm": Case(subjects, gcm("glm")),
    "unequal variances, one-sided dcrt": Case(unequal_variances, dcrt(alternative="greater")),
    "forests in sample, gcm": Case(smooth, gcm(FOREST), 0.15),
}

# True nulls on which one data set seldom shows the fault.
BLIND = {"the paper's default law, maxway": Case(paper, maxway())}

# What the notes say to use instead, on the same laws.
REMEDIES = {
    "the paper's default law, post-lasso": Case(paper, gcm("post-lasso")),
    "binary at 1% and 2%, dcrt": Case(rare, dcrt()),
    "negative binomial, gcm": Case(overdispersed, gcm(x_family="poisson")),
    "shared exposure, Poisson families": Case(partial(counts, slope=1.0), gcm(**POISSON)),
    "unequal variances, normalised dcrt": Case(
        unequal_variances, dcrt(alternative="greater", normalize=True)
    ),
}


def _null_and_alternative(name: str, law: Any, test: Any, *thetas: float) -> dict[str, Case]:
    return {f"{name}, θ = {t:g}": Case(partial(law, theta=t), test) for t in (0, *thetas)}


_tall, _small = partial(linear, n=1000, p=10, nu=0.3), partial(linear, n=60, p=5, nu=0.3)
SOUND = {
    "100·z₀ + z₁, lasso": Case(dominant_column, gcm()),
    "100·z₀ + z₁, post-lasso": Case(dominant_column, gcm("post-lasso")),
    **_null_and_alternative("200 × 400 unconfounded, gcm", partial(paper, nu=0), gcm(), 0.3),
    **_null_and_alternative("1000 × 10, dcrt", _tall, dcrt(), 0.1, 1),
    **_null_and_alternative("1000 × 10, maxway", _tall, maxway(), 0.15),
    **_null_and_alternative("1000 × 10, Ridge, gcm", _tall, gcm(Ridge()), 0.1),
    **_null_and_alternative("60 × 5, glm, mx2", _small, mx2("glm"), 0.5),
    **_null_and_alternative("binary, gcm", common, gcm(), 0.8),
    **_null_and_alternative("binary, glm, dcrt", common, dcrt("glm"), 0.8),
    **_null_and_alternative(
        "Poisson, glm, dcrt", partial(counts, slope=0.5), dcrt("glm", **POISSON), 0.1
    ),
    **_null_and_alternative("skewed and heavy-tailed, glm, mx2", skewed, mx2("glm"), 0.2),
}

_FLEXIBLE = {
    "forests of 30 trees": RandomForestRegressor(30, random_state=0),
    "boosting": GradientBoostingRegressor(random_state=0),
}
CROSS_FITTED = {
    f"{name}, cross_fit=5, θ = {theta:g}": Case(
        partial(smooth, theta=theta), gcm(model, cross_fit=5), share
    )
    for name, model in _FLEXIBLE.items()
    for theta, share in ((0, 0.5), (0.3, 0.1))
}
