from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from tests.estimators import data
from verify.estimators import GLM
from verify.estimators.core import fit_glm
from verify.estimators.families import FAMILIES

pytestmark = pytest.mark.parametrize("family", data.FAMILY_NAMES)


def law(family):
    return getattr(sm.families, family.title())()


@pytest.mark.parametrize(("n", "p"), [(30, 1), (200, 13), (2500, 3)])
def test_agrees_with_statsmodels(family, n, p):
    z, y = data.sample(family, n, p)
    expected = sm.GLM(y, sm.add_constant(z), law(family)).fit(tol=1e-12)
    model = GLM(family).fit(z, y)
    assert_allclose([model.intercept_, *model.coef_], expected.params, rtol=1e-7, atol=1e-9)
    assert_allclose(model.predict(z), expected.fittedvalues, rtol=1e-7)
    assert model.notes_ == ()


@pytest.mark.parametrize("p", [0, 4])
def test_an_offset_agrees_with_statsmodels(family, p):
    z, y = data.sample(family, 200, 5)
    z, offset = z[:, :p], 2 - z[:, -1]
    design = np.column_stack([np.ones(200), z])
    expected = sm.GLM(y, design, law(family), offset=offset).fit(tol=1e-12)
    fit = fit_glm(z, y, family, offset)
    assert_allclose([fit.intercept, *fit.coef], expected.params, rtol=1e-7)


def test_redundant_columns_get_zero(family):
    z, y = data.sample(family)
    padded = np.column_stack([z, z[:, 0], np.full(80, 0.1), z[:, 1] - 3 * z[:, 2] + 1e6])
    assert_allclose(GLM(family).fit(padded, y).coef_, [*GLM(family).fit(z, y).coef_, 0, 0, 0])


def test_badly_scaled_columns_give_the_same_means(family):
    rng = np.random.default_rng(0)
    years = rng.integers(1990, 2020, size=(200, 1)).astype(float)
    tidy = ((years - 2005) / 10) ** [1, 2, 3]
    raw = years ** [1, 2, 3] * [1e-200, 1, 1e200]
    y = data.respond(rng, tidy[:, 2] / 2, family)
    expected = GLM(family).fit(tidy, y).predict(tidy)
    assert_allclose(GLM(family).fit(raw, y).predict(raw), expected, atol=1e-6)


def test_heavy_tailed_columns_solve_the_score_equations(family):
    rng = np.random.default_rng(0)
    z = rng.standard_cauchy((300, 3))
    y = data.respond(rng, z[:, 0], family)
    residual = y - GLM(family).fit(z, y).predict(z)
    assert_allclose(np.append(residual @ z, residual.sum()) / np.abs(y).sum(), 0, atol=1e-8)


def test_the_family_record_agrees_with_statsmodels(family):
    _, y = data.sample(family)
    mean, ours, theirs = np.linspace(0.1, 0.9, len(y)), FAMILIES[family], law(family)
    assert_allclose(ours.link(mean), theirs.link(mean))
    assert_allclose(ours.inverse_link(y), theirs.link.inverse(y))
    assert_allclose(ours.variance(mean), theirs.variance(mean))
    assert_allclose(ours.deviance(y, mean), theirs.resid_dev(y, mean) ** 2)


def test_a_fit_owes_nothing_to_earlier_fits_or_to_other_threads(family):
    rng = np.random.default_rng(0)
    z, y = rng.normal(size=(200, 1000, 6)), rng.integers(2, size=(200, 1000))
    z[::3, :, 2] = z[::3, :, 0]  # These leave part of the workspace as they found it.
    in_turn = [fit_glm(*pair, family).coef for pair in zip(z, y, strict=True)]
    with ThreadPoolExecutor(4) as pool:
        fits = list(pool.map(fit_glm, z[::-1], y[::-1], [family] * len(z)))
    np.testing.assert_allclose([fit.coef for fit in fits[::-1]], in_turn, atol=1e-10)
