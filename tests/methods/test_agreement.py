"""Agreement with R: glmnet and the authors' package symcrt, within the reference's tolerances."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.stats import norm

import verify
from tests.reference import r_values, synthetic_data
from verify.estimators import Lasso, PostLasso
from verify.methods.dcrt import resampled_statistics
from verify.methods.fit import fit_regressions
from verify.methods.resampling.laws import LAWS

DATA = ["wide", "scaled", "binary", "counts", "semi_supervised"]
FITS = [(name, model) for name in DATA for model in ("glm", "lasso", "post_lasso")]
FITS.remove(("wide", "glm"))
TOLERANCE = {"glm": {"rel": 1e-5}, "lasso": {"abs": 0.05}, "post_lasso": {"abs": 0.15}}


class RowModuloTen:
    def get_n_splits(self, *_):
        return 10

    def split(self, z, y=None):
        fold = np.arange(len(z)) % 10
        return [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(10)]


def load(name, model):
    """The data, the options that repeat R's fit, and R's values."""
    table = synthetic_data(name)
    expected = r_values(name)
    z, seen = table.drop(columns=["x", "y"]), table.y.notna()
    options = {"unlabeled": None if seen.all() else (table.x[~seen], z[~seen])}
    for variable in "xy":
        family = options[f"{variable}_family"] = expected[f"{variable}_family"]
        kind = {"lasso": Lasso, "post_lasso": PostLasso}.get(model)
        options[f"{variable}_model"] = kind(family, cv=RowModuloTen()) if kind else model
    return (table.x[seen], table.y[seen], z[seen]), options, expected


@pytest.mark.parametrize(("name", "model"), FITS)
def test_every_value_matches(name, model):
    data, options, expected = load(name, model)
    resampling = {"n_resamples": 40_000, "rng": 0, **options}
    results = {
        "gcm": verify.gcm(*data, **options),
        "mx2": verify.mx2(*data, **options),
        "dcrt": verify.dcrt(*data, **resampling),
    }
    if "ndcrt_pvalue" in expected[model]:
        results["ndcrt"] = verify.dcrt(*data, normalize=True, **resampling)
    for key, value in expected[model].items():
        test, quantity = key.split("_")
        found = getattr(results[test], quantity)
        if quantity == "statistic":
            assert found == approx(value, **TOLERANCE[model]), key
        elif test == "gcm":  # As close as its statistic must be.
            assert norm.isf(found / 2) == approx(norm.isf(value / 2), **TOLERANCE[model]), key
        else:
            assert found == approx(value, abs=0.02), key


def test_maxway_matches():
    data, options, expected = load("semi_supervised", "lasso")
    result = verify.maxway(*data, **options)
    assert result.statistic == approx(expected["maxway"]["statistic"], abs=0.15)
    assert norm.isf(result.pvalue / 2) == approx(
        norm.isf(expected["maxway"]["pvalue"] / 2), abs=0.15
    )


@pytest.mark.parametrize("model", ["glm", "lasso", "post_lasso"])
@pytest.mark.parametrize("name", ["binary", "counts"])
def test_the_saddlepoint_is_within_a_tenth_of_a_million_resamples(name, model):
    """At the data's statistic, and down to p = 0.001, where the count's own error is 3%."""
    data, options, _ = load(name, model)
    limit = verify.dcrt(*data, n_resamples=math.inf, **options)
    assert limit.method == "saddlepoint"
    fit = fit_regressions(*map(np.asarray, data), **options)
    null = resampled_statistics(fit, 10**6, rng=0)
    assert limit.pvalue == approx(np.mean(abs(null) >= abs(limit.statistic)), rel=0.1)
    levels = np.array([0.5, 0.05, 0.01, 0.001])
    for sign in (1, -1):
        for level, quantile in zip(levels, np.quantile(sign * null, 1 - levels), strict=True):
            tail = LAWS["binomial"].tail(quantile, sign * fit.r_y, fit.mean_x, None, False)
            assert tail == approx(level, rel=0.1)
