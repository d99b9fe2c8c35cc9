"""Kernels give the same answers compiled and uncompiled, so the first call is a call like any."""

import os
import subprocess
import sys
import warnings

import numpy as np
import pytest
from scipy.special import expit

import verify
from verify.compiler import Kernel
from verify.estimators import GLM, KernelRidge, Lasso
from verify.methods.resampling.laws import LAWS

FAMILIES = ["gaussian", "binomial", "poisson"]


@pytest.fixture
def both_ways(monkeypatch):
    def run(call):
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            compiled = call()
            with monkeypatch.context() as patch:
                patch.setattr(Kernel, "__call__", Kernel.uncompiled)
                with warnings.catch_warnings(action="error", category=RuntimeWarning):
                    return call(), compiled

    return run


def sample(family, n, p, strength=0.7):
    rng = np.random.default_rng([n, p])
    z = rng.normal(size=(n, p))
    eta = strength * z[:, 0]
    if family == "binomial":
        return z, (rng.random(n) < expit(eta)).astype(float)
    return z, rng.poisson(np.exp(eta)) if family == "poisson" else eta + rng.normal(size=n)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("model", "n", "p"),
    [(Lasso, 200, 5), (Lasso, 12, 15), (Lasso, 1100, 2), (GLM, 200, 5), (GLM, 9, 8)],
)
def test_fits(both_ways, model, family, n, p):
    z, y = sample(family, n, p)
    plain, compiled = both_ways(lambda: model(family).fit(z, y).predict(z))
    np.testing.assert_allclose(plain, compiled, rtol=1e-9, atol=1e-9)


def test_kernel_ridge(both_ways):
    z, y = sample("gaussian", 200, 1)
    plain, compiled = both_ways(lambda: KernelRidge().fit(expit(z), y).predict(expit(z)))
    np.testing.assert_allclose(plain, compiled, rtol=1e-9)


@pytest.mark.parametrize("squares", [False, True])
@pytest.mark.parametrize(
    ("family", "means"),
    [("binomial", [0, 0.01, 0.14, 0.3, 0.5, 0.7, 0.99, 1]), ("poisson", [0, 0.01, 1, 12, 39, 90])],
)
def test_a_seed_gives_the_same_resamples(both_ways, family, means, squares):
    mean, weights = np.array(means, float), np.linspace(-1, 2, len(means))
    plain, compiled = both_ways(
        lambda: LAWS[family].sums(weights, mean, 300, np.random.default_rng(0), squares)
    )
    np.testing.assert_allclose(plain, compiled, atol=1e-9)


@pytest.mark.parametrize("family", FAMILIES[1:])
@pytest.mark.parametrize("n", [1, 5, 200])
def test_tails_from_the_centre_to_beyond_the_support(both_ways, family, n):
    rng = np.random.default_rng(n)
    totals = np.array([0, 1e-9, 0.1, 1, 3, 10, 1e3, np.inf, np.nan])[:, None] * np.ones(2)
    weights, mean = (
        np.tile(each, (len(totals), 1)) for each in (rng.normal(size=n), rng.random(n))
    )
    signs = np.array([1.0, -1.0])
    plain, compiled = both_ways(lambda: LAWS[family].tails(totals, signs, weights, mean))
    np.testing.assert_allclose(plain, compiled, rtol=1e-7)


@pytest.mark.parametrize("test", ["gcm", "dcrt", "mx2", "maxway"])
def test_p_values(both_ways, test):
    z, x = sample("binomial", 120, 3)
    y = z[:, 0] + np.random.default_rng(1).normal(size=120)
    plain, compiled = both_ways(lambda: getattr(verify, test)(x, y, z, rng=0).pvalue)
    assert plain == pytest.approx(compiled, rel=1e-9)


def test_first_calls_on_small_data_compile_nothing(tmp_path):
    code = """
import numpy as np, verify
rng = np.random.default_rng(0)
z = rng.normal(size=(200, 5))
x, y = z[:, 0] + rng.normal(size=(2, 200))
verify.gcm(x, y, z)
verify.dcrt(x > 0, y > 0, z)
verify.dcrt(rng.poisson(3, 200), y, z, x_family="poisson", x_model="glm")
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)
    assert list(tmp_path.iterdir())
    assert not list(tmp_path.rglob("*.nbi"))
