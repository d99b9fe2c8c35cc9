"""No p-value is made of round-off, and awkward but genuine data still get one."""

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.tree import DecisionTreeRegressor

import verify
from tests.methods.data import TESTS, both, confounded, every_test, in_sample_tests
from verify.estimators import PostLasso

# These data are small or awkward on purpose, so a doubt about validity is no fault.
pytestmark = pytest.mark.filterwarnings("error", "ignore::verify.ValidityWarning")
X, Y, Z = confounded()
MODELS = ["glm", "lasso", "post-lasso"]


@every_test
@pytest.mark.parametrize("model", [*MODELS, LinearRegression()])
@pytest.mark.parametrize(
    "z",
    [Z, Z + 1e9, Z * [1e-9, 1, 1e9], Z.astype(np.float32), confounded(80, 300)[2]],
    ids=["plain", "shifted", "scaled", "single", "wide"],
)
def test_exact_linear_functions_of_z_are_refused(test, model, z):
    x, y = 0.3 * z[:, 0] - 1.7 * z[:, 1] + 2, 1.1 * z[:, 0] + 0.9 * z[:, 2]
    for data in ((x, y), (x, Y), (X, y)):
        with pytest.raises(ValueError, match=r"exact linear function of z|more rows|no residual"):
            test(*data, z, **both(model))


@every_test
def test_x_among_the_covariates_is_refused(test):
    with pytest.raises(ValueError, match="x is an exact linear function of z"):
        test(X > 0, Y, np.column_stack([Z, X > 0]))


@every_test
def test_small_residuals_that_are_real_are_kept(test):
    faint = test(Z[:, 0] + 1e-7 * X, Y + 1e9, Z, **both("glm"))
    assert faint.pvalue == pytest.approx(test(X, Y, Z, **both("glm")).pvalue, abs=1e-4)


@every_test
def test_a_model_that_interpolates_is_refused(test):
    with pytest.raises(ValueError, match="y_model=DecisionTreeRegressor reproduces y exactly"):
        test(X, Y, Z, y_model=DecisionTreeRegressor())


def test_known_means_that_leave_only_round_off_are_refused():
    with pytest.raises(ValueError, match="x_model reproduces x exactly"):
        verify.gcm(np.exp(Z[:, 0]) ** 2, Y, Z, x_model=np.exp(2 * Z[:, 0]))


def test_equal_products_are_refused():
    with pytest.raises(ValueError, match="has no variance"):
        verify.gcm([0.1, -0.1, 0.3], [0.3, -0.3, 0.1], **both(0))


@in_sample_tests
def test_residuals_that_never_meet_leave_nothing_to_test(test):
    group = Z[:, 0] > 0
    result = test(np.where(group, X, 0.1), np.where(group, 0.7, Y), group, **both("glm"))
    assert (result.pvalue, result.method) == (1, "degenerate")


@every_test
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("positives", [[5], [0, 1], [3, 13], [64, 65]])
@pytest.mark.parametrize("rare", ["x", "y", "xy"])
def test_rare_positives_give_a_result(test, model, positives, rare):
    data = dict(zip("xyz", confounded(66, 5), strict=True))
    for offset, name in enumerate(rare):
        data[name] = np.roll(np.isin(np.arange(66), positives), offset)
    if test is TESTS["maxway"] and len(positives) == 1:
        data["unlabeled"] = (data["x"][::-1], confounded(66, 5, seed=1)[2])
    result = test(**data, **both(model))
    assert np.isfinite(result.statistic)
    assert 0 < result.pvalue <= 1


@in_sample_tests
def test_a_post_lasso_that_selects_nothing_is_the_mean(test):
    x, y = (values - LinearRegression().fit(Z, values).predict(Z) for values in (X, Y))
    z = Z + 0.01 * np.column_stack([x, y, x])
    result = test(x, y, z, **both("post-lasso"))
    assert result.statistic == pytest.approx(test(x, y).statistic)
    assert "y_model='post-lasso': the lasso selected no columns" in str(result)


@every_test
@pytest.mark.parametrize("model", ["glm", "post-lasso"])
def test_a_fit_that_separates_says_so(test, model):
    result = test(X, Z[:, 0] > 0, Z, y_model=model)
    assert (result.statistic, result.pvalue, result.method) == (0, 1, "degenerate")
    assert "separated" in str(result)


@in_sample_tests
def test_a_post_lasso_that_saturates_says_so(test):
    x, y, z = confounded(8, 60)
    rows = np.arange(8)  # Judged on its own rows, the smallest penalty wins.
    result = test(x, y, z, y_model=PostLasso(cv=[(rows, rows)], patience=None))
    assert (result.pvalue, result.method) == (1, "degenerate")
    assert "saturated" in str(result)
