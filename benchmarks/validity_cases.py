"""Laws and calls for `validity.py`: those that break a hypothesis, and those that do not."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit, ndtri
from scipy.stats import rankdata
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, SplineTransformer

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


def sparse_counts(rng: Rng, mean: float, shape: float = 0.5) -> Data:
    """Negative binomial, with variance μ + μ²/shape."""
    z = rng.normal(size=(500, 2))
    x, y = rng.poisson(mean * np.exp(z[:, 0] / 2) * rng.gamma(shape, 1 / shape, (2, 500)))
    return x, y, z


def long_tails(rng: Rng, sigma: float, treated: int = 0) -> Data:
    z, (x, y) = rng.normal(size=(500, 2)), rng.lognormal(0, sigma, (2, 500))
    return rng.permutation(500) < treated if treated else x, y + z[:, 0], z


def unequal_clusters(count: int) -> np.ndarray:
    """Sizes at the quantiles of a log-normal law: from 1 to 51 rows for 30 clusters."""
    sizes = np.ceil(6 * np.exp(ndtri((np.arange(count) + 0.5) / count)))
    return np.repeat(np.arange(count), sizes.astype(int))


def clustered(rng: Rng, labels: np.ndarray, columns: int = 3, theta: float = 0.0) -> Data:
    """A coin for each cluster, a random effect in y, and covariates that belong to the cluster."""
    count = labels.max() + 1
    z = np.column_stack([rng.normal(size=len(labels)), rng.normal(size=(count, columns))[labels]])
    x = (rng.random(count) < 0.5)[labels]
    return x, rng.normal(z[:, 0] + theta * x + rng.normal(size=count)[labels], 0.7), z


def series(rng: Rng, rho: float = 0.8) -> Data:
    x, y = lfilter([1.0], [1.0, -rho], rng.normal(size=(2, 400)))[:, 100:]
    return x, y, rng.normal(size=300)


def stacked(rng: Rng) -> Data:
    x, y, z = linear(rng, 150, 5, 0.3)
    rows = np.tile(np.arange(150), 3)
    return x[rows], y[rows], z[rows]


def oversampled(rng: Rng) -> Data:
    """The rows with a rare y are drawn again until the classes are even."""
    z = rng.normal(size=(300, 3))
    x, y = rng.normal(z[:, 0]), rng.random(300) < expit(z[:, 0] - 2)
    rows = np.append(np.arange(300), rng.choice(np.flatnonzero(y), 300 - 2 * y.sum()))
    rng.shuffle(rows)
    return x[rows], y[rows], z[rows]


def original_rows(x: Any, y: Any, z: Any) -> Data:
    rows = np.sort(np.unique(x, return_index=True)[1])
    return x[rows], y[rows], z[rows]


def sites(rng: Rng, count: int = 25) -> Data:
    site = np.arange(400) * count // 400
    x, y = rng.normal(rng.normal(0, 0.6, count)[site], size=(2, 400))
    return x, y, pd.DataFrame({"site": pd.Categorical(site), "age": rng.normal(size=400)})


def bowl(rng: Rng) -> Data:
    """A square along a direction to which no one column contributes much."""
    z = rng.normal(size=(500, 6))
    index = z.sum(axis=1) / math.sqrt(6)
    x, y = rng.normal(index + 0.3 * index**2, size=(2, 500))
    return x, y, z


def gaps(rng: Rng) -> Data:
    z = rng.normal(size=(400, 1))
    x, y = rng.normal(z[:, 0], size=(2, 400))
    return x, y, np.where(rng.random((400, 1)) < 0.25, np.nan, z)


def separable(rng: Rng) -> Data:
    z = rng.normal(size=(60, 28))
    return rng.random(60) < expit(z[:, 0]), rng.normal(z[:, 1]), z


def levels(rng: Rng, n: int, shares: tuple[float, ...], theta: float = 0.0) -> Data:
    """Two multinomial logistic laws with the same covariate."""
    z = rng.normal(size=(n, 2))
    scores = np.log(shares) + z[:, :1] * np.linspace(-0.7, 0.7, len(shares))
    x = (scores + rng.gumbel(size=scores.shape)).argmax(axis=1)
    y = (scores + theta * np.eye(len(shares))[x] + rng.gumbel(size=scores.shape)).argmax(axis=1)
    return pd.Categorical(x), pd.Categorical(y), z


def in_order(rng: Rng, keys: str, theta: float = 0.0) -> Data:
    """Independent rows, sorted. x is a score from 0 to 3."""
    z = rng.normal(size=400)
    x = np.digitize(rng.normal(z / 2), [-1, 0, 1])
    columns = {"x": x, "y": rng.normal(z + theta * x), "z": z}
    order = np.lexsort([columns[key] for key in keys[::-1]])
    return x[order], columns["y"][order], z[order]


def after(change: Callable[..., Data], law: Callable[[Rng], Data]) -> Callable[[Rng], Data]:
    return lambda rng: change(*law(rng))


def with_spline(x: Any, y: Any, z: Any) -> Data:
    return x, y, np.column_stack([z, SplineTransformer().fit_transform(z[:, :1])])


def with_products(x: Any, y: Any, z: Any) -> Data:
    return x, y, PolynomialFeatures().fit_transform(z)


def merged(x: Any, y: Any, z: Any) -> Data:
    return *(pd.Categorical(np.minimum(np.asarray(v), 2)) for v in (x, y)), z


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
FOREST = RandomForestRegressor(30, random_state=0)
IMPUTING = make_pipeline(SimpleImputer(), Ridge())
THIRTY = unequal_clusters(30)
exposure, thirty = partial(counts, slope=1.0), partial(clustered, labels=THIRTY)
few_counts, few_treated = (
    partial(sparse_counts, mean=0.05),
    partial(long_tails, sigma=1, treated=15),
)
rare_levels = partial(levels, n=300, shares=(0.4, 0.35, 0.15, 0.05, 0.05))
crowded = partial(linear, n=100, p=40, nu=0.3)

# Every null is true.
UNSOUND = {
    "the paper's default law, gcm": Case(paper, gcm()),
    "the paper's default law, dcrt": Case(paper, dcrt()),
    "binary at 1% and 2%, gcm": Case(rare, gcm()),
    "negative binomial as Poisson, dcrt": Case(overdispersed, dcrt(x_family="poisson")),
    "negative binomial as Poisson, mx2": Case(overdispersed, mx2(x_family="poisson")),
    "shared exposure, gcm": Case(exposure, gcm()),
    "subjects seen twice, glm": Case(subjects, gcm("glm")),
    "unequal variances, one-sided dcrt": Case(unequal_variances, dcrt(alternative="greater")),
    "forests in sample, gcm": Case(smooth, gcm(FOREST), 0.15),
    "a curve along the fits, glm": Case(bowl, gcm("glm")),
    "a line left in, intercept": Case(partial(linear, n=200, p=5, nu=0.34), gcm("intercept")),
    "40 columns on 100 rows, glm": Case(crowded, gcm("glm")),
    "gaps in a confounder, imputed": Case(gaps, gcm(IMPUTING)),
    "sparse counts, gcm": Case(few_counts, gcm("glm", **POISSON)),
    "15 treated and a long tail, gcm": Case(few_treated, gcm("glm")),
    "two long tails, gcm": Case(partial(long_tails, sigma=1.5), gcm("glm")),
    "30 clusters taken as rows, gcm": Case(thirty, gcm("glm")),
    "stacked three times, gcm": Case(stacked, gcm("glm")),
    "a rare class oversampled, gcm": Case(oversampled, gcm("glm")),
    "two series, gcm": Case(series, gcm("glm")),
    "folds that hide sites, glm": Case(sites, gcm("glm", cross_fit=KFold(5))),
    "five clusters, gcm": Case(
        after(lambda x, y, z: (x, y, z.age), partial(sites, count=5)),
        gcm("glm", cluster=np.arange(400) // 80),
    ),
    "a fit that separates, glm": Case(separable, gcm("glm")),
    "rare levels, gcm": Case(rare_levels, gcm("glm")),
}

# True nulls on which one data set seldom shows the fault.
BLIND = {"the paper's default law, maxway": Case(paper, maxway())}

# For each unsound case, what its warning says to do, on the same law.
REMEDIES = {
    "the paper's default law, post-lasso": Case(paper, gcm("post-lasso")),
    "binary at 1% and 2%, dcrt": Case(rare, dcrt()),
    "negative binomial, gcm": Case(overdispersed, gcm(x_family="poisson")),
    "shared exposure, a spline": Case(after(with_spline, exposure), gcm("glm")),
    "shared exposure, Poisson families": Case(exposure, gcm(**POISSON)),
    "subjects seen twice, cluster": Case(subjects, gcm("glm", cluster=np.arange(200) // 2)),
    "unequal variances, one-sided gcm": Case(unequal_variances, gcm(alternative="greater")),
    "forests, cross_fit=5": Case(smooth, gcm(FOREST, cross_fit=5), 0.15),
    "a curve along the fits, products": Case(after(with_products, bowl), gcm("glm")),
    "a line left in, glm": Case(partial(linear, n=200, p=5, nu=0.34), gcm("glm")),
    "40 columns on 100 rows, post-lasso": Case(crowded, gcm("post-lasso")),
    "gaps in a confounder, dropped": Case(gaps, gcm(IMPUTING, missing="drop")),
    "sparse counts, dcrt on x > 0": Case(
        after(lambda x, y, z: (x > 0, y, z), few_counts), dcrt("glm", y_family="poisson")
    ),
    "15 treated and a long tail, dcrt": Case(few_treated, dcrt("glm")),
    "two long tails, ranks": Case(
        after(lambda x, y, z: (rankdata(x), y, z), partial(long_tails, sigma=1.5)), gcm("glm")
    ),
    "30 clusters, declared": Case(thirty, gcm("glm", cluster=THIRTY)),
    "stacked three times, the original rows": Case(after(original_rows, stacked), gcm("glm")),
    "oversampled, the original rows": Case(after(original_rows, oversampled), gcm("glm")),
    "two series, ten blocks": Case(series, gcm("glm", cluster=np.arange(300) // 30)),
    "folds that hide sites, no folds": Case(sites, gcm("glm")),
    "folds that hide sites, cross_fit=5": Case(sites, gcm("glm", cross_fit=5)),
    "sites as clusters and in z": Case(sites, gcm("glm", cluster=np.arange(400) // 16)),
    "five clusters, in z": Case(partial(sites, count=5), gcm("glm")),
    "a fit that separates, lasso": Case(separable, partial(verify.gcm, y_model="glm")),
    "rare levels, merged": Case(after(merged, rare_levels), gcm("glm")),
}


def _null_and_alternative(name: str, law: Any, test: Any, *thetas: float) -> dict[str, Case]:
    return {f"{name}, θ = {t:g}": Case(partial(law, theta=t), test) for t in (0, *thetas)}


_three = partial(levels, n=300, shares=(0.4, 0.3, 0.3))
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
    "counts of mean 0.3, gcm": Case(partial(sparse_counts, mean=0.3), gcm("glm", **POISSON)),
    "two log-normal tails, gcm": Case(partial(long_tails, sigma=1.0), gcm("glm")),
    **_null_and_alternative("sorted by y", partial(in_order, keys="y"), gcm("glm"), 1),
    **_null_and_alternative("sorted by x and y", partial(in_order, keys="xy"), gcm("glm"), 1),
    **_null_and_alternative("sorted by z", partial(in_order, keys="z"), gcm("glm"), 1),
    **_null_and_alternative("three levels each, glm", _three, gcm("glm"), 0.7),
    **_null_and_alternative("30 clusters, lasso", thirty, gcm(cluster=THIRTY), 1.5),
    "30 clusters, 6 covariates": Case(partial(thirty, columns=6), gcm("glm", cluster=THIRTY)),
    "30 clusters, cross_fit=5": Case(thirty, gcm("glm", cluster=THIRTY, cross_fit=5)),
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
