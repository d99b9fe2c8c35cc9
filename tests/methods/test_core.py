"""The batched statistics against the paper's formulas, one replicate at a time."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

from tests.methods.data import ALTERNATIVES, FAMILIES, known_fit
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit, fit_regressions
from verify.methods.gcm import gcm_test, gcm_variance
from verify.methods.mx2 import mx2_test

pytestmark = pytest.mark.filterwarnings("error")
CORES = {
    "gcm": gcm_test,
    "mx2": mx2_test,
    "dcrt": partial(dcrt_test, n_resamples=99, rng=0),
    "ndcrt": partial(dcrt_test, n_resamples=99, rng=0, normalize=True),
    "limit": partial(dcrt_test, n_resamples=math.inf, rng=0),
}
every_core = pytest.mark.parametrize("core", CORES.values(), ids=CORES)


def normal_pvalue(statistic, alternative):
    tails = {"greater": norm.sf(statistic), "less": norm.cdf(statistic)}
    return tails.get(alternative, 2 * min(tails.values()))


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("family", FAMILIES)
def test_statistics_follow_the_formulas(family, alternative):
    fit = known_fit(family, (2, 3, 25))
    gcm, mx2, dcrt = (CORES[name](fit, alternative) for name in ("gcm", "mx2", "dcrt"))
    for k in np.ndindex(2, 3):
        r_x, r_y = fit.x[k] - fit.mean_x[k], fit.y[k] - 1
        total = sum(r_x * r_y) / 5
        assert_allclose(dcrt.statistic[k], total)
        for outcome, sd in (
            (gcm, np.std(r_x * r_y)),
            (mx2, np.mean(fit.variance_x[k] * r_y**2) ** 0.5),
        ):
            assert_allclose(outcome.statistic[k], total / sd)
            assert_allclose(outcome.pvalue[k], normal_pvalue(total / sd, alternative))


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_the_limit_of_gaussian_resampling_is_the_mx2_test(alternative):
    fit = known_fit("gaussian", (20, 30))
    limit = CORES["limit"](fit, alternative)
    assert_allclose(limit.pvalue, mx2_test(fit, alternative).pvalue, rtol=1e-7)
    assert not limit.resampled.any()


def test_equal_products_have_no_variance():
    assert gcm_variance(np.full(1000, 0.1)) == 0
    assert_allclose(gcm_variance(np.array([1 - 1e-4, 1 + 1e-4])), 1e-8, rtol=1e-6)


@every_core
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("model", ["intercept", "glm"])
@pytest.mark.parametrize("constant", ["x", "y"])
def test_a_constant_replicate_is_no_rejection(core, family, model, constant):
    data = known_fit(family, (3, 40))
    getattr(data, constant)[1] = 0
    z = np.random.default_rng(1).normal(size=(3, 40, 1))
    fit = fit_regressions(data.x, data.y, z, x_model=model, y_model=model, x_family=family)
    outcome = core(fit, "greater")
    assert_array_equal(outcome.degenerate, [False, True, False])
    assert outcome.pvalue[1] == 1
    assert np.isfinite(outcome.statistic).all()


@every_core
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("broken", ["mean_x", "mean_y"])
def test_a_nan_mean_is_not_hidden(core, family, broken):
    fit = known_fit(family, (3, 40))
    means = fit.expand(getattr(fit, broken)).copy()
    means[1, 7] = np.nan
    outcome = core(replace(fit, **{broken: means}), "two-sided")
    assert_array_equal(np.isnan(outcome.pvalue), [False, True, False])
    assert not outcome.degenerate.any()


@every_core
def test_a_nan_mean_is_not_hidden_by_a_constant_y(core):
    outcome = core(Fit(np.arange(4.0), np.zeros(4), np.nan, 0.0, 1.0), "less")
    assert np.isnan(outcome.pvalue)


@every_core
def test_one_y_may_serve_many_replicates(core):
    fit = known_fit("binomial", (4, 60))
    shared, repeated = replace(fit, y=fit.y[0]), replace(fit, y=np.tile(fit.y[0], (4, 1)))
    assert_allclose(core(shared, "less").pvalue, core(repeated, "less").pvalue)
