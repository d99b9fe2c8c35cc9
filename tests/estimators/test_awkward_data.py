"""Data on which a fit is degenerate still give a finite result that says what happened."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import KFold

from tests.estimators import data
from verify.estimators import GLM, Lasso, PostLasso
from verify.estimators.core import LassoFit, refit

families = pytest.mark.parametrize("family", data.FAMILY_NAMES)
lassos = pytest.mark.parametrize("model", [Lasso, PostLasso])


def says(fit, words):
    return any(words in note for note in fit.notes_)


@families
@lassos
@pytest.mark.parametrize("column", [[1, 1, -1, -1], [7, 7, 7, 7]], ids=["orthogonal", "constant"])
def test_selecting_nothing_gives_the_mean(family, model, column):
    z, y = np.resize(column, (40, 1)), np.resize([0, 1], 40)
    fit = model(family).fit(z, y)
    assert_allclose(fit.predict(z), 0.5)
    assert says(fit, "selected no columns")


@families
@pytest.mark.parametrize("model", [GLM, Lasso, PostLasso])
@pytest.mark.parametrize("value", [0, 1])
def test_a_constant_response(family, model, value):
    z, _ = data.sample(family)
    fit = model(family).fit(z, np.full(len(z), value))
    assert_allclose(fit.predict(z), value, atol=1e-10)
    assert says(fit, "constant")


@families
@lassos
@pytest.mark.parametrize("cv", [10, KFold(10)], ids=["default folds", "both in one fold"])
@pytest.mark.parametrize("p", [3, 100])
def test_two_positives_among_66_rows(family, model, cv, p):
    z, y = data.sample(family, 66, p)[0], np.arange(66) < 2
    fit = model(family, cv).fit(z, y)
    assert fit.predict(z).sum() == pytest.approx(2)
    assert not says(fit, "converge")


@pytest.mark.parametrize("model", [GLM, PostLasso])
def test_complete_separation(model):
    z, _ = data.sample("binomial")
    fit = model("binomial").fit(z, z[:, 0] > 0)
    assert_allclose(fit.predict(z), z[:, 0] > 0, atol=1e-8)
    assert says(fit, "separated")


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_a_group_of_zeros_is_separation(family):
    z, y = np.repeat([[0], [1]], 8, axis=0), [0] * 14 + [1, 1]
    fit = GLM(family).fit(z, y)
    assert_allclose(fit.predict([[0], [1]]), [0, 0.25], atol=1e-8)
    assert says(fit, "separated")


def test_a_far_row_is_not_separation():
    z, y = data.sample("binomial", p=2)
    z[0, 0], y[0] = 500, 1
    assert GLM("binomial").fit(z, y).notes_ == ()


@pytest.mark.parametrize("p", [7, 12])
def test_a_saturated_refit(p):
    z, y = data.sample("gaussian", 8, p)
    fit = refit(z, y, LassoFit("gaussian", 0.0, np.ones(p), (), alpha=0.1, step=50))
    assert_allclose(fit.predict(z), y)
    assert "saturated" in fit.notes[0]


def test_a_post_lasso_that_saturates():
    """The response is exact in the columns, which all count, and the folds test on seen rows."""
    z, y = data.sample("gaussian", 6, 5)
    fit = PostLasso(cv=[(np.arange(6), np.arange(6))]).fit(z, y)
    assert_allclose(fit.predict(z), y)
    assert says(fit, "saturated")


@families
@lassos
def test_constant_and_repeated_columns_change_nothing(family, model):
    z, y = data.sample(family)
    untidy = np.column_stack([np.full(len(z), 0.1), z, -2 * z[:, 0]])
    expected = model(family).fit(z, y).predict(z)
    assert_allclose(model(family).fit(untidy, y).predict(untidy), expected, rtol=1e-5, atol=1e-6)


def test_fewer_rows_than_folds_leaves_one_out():
    z, y = data.sample("gaussian", 7, 2)
    assert Lasso().fit(z, y).alpha_ == pytest.approx(Lasso(cv=KFold(7)).fit(z, y).alpha_)
