import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LinearRegression

from verify.methods.fit import fit_regressions, fitted_variance


def least_squares(z, y):
    design = np.column_stack([np.ones(len(z)), z])
    return design @ np.linalg.lstsq(design, y)[0]


@pytest.fixture
def batch():
    rng = np.random.default_rng(0)
    return rng.normal(size=(3, 30)), rng.normal(size=(3, 30)), rng.normal(size=(3, 30, 2))


@pytest.mark.parametrize(
    ("variance", "family", "expected"),
    [
        ("pooled", "binomial", [0.34]),
        ("auto", "gaussian", [0.34]),
        ("family", "gaussian", [0.34]),
        ("squared-residual", "gaussian", [0.04, 0.64]),
        ("auto", "binomial", [0.16, 0.16]),
        ("family", "poisson", [0.2, 0.2]),
        ([3, 4], "poisson", [3, 4]),
    ],
)
def test_variance_fits(variance, family, expected):
    assert_allclose(fitted_variance(variance, np.array([0, 1]), np.full(2, 0.2), family), expected)


@pytest.mark.parametrize("model", ["glm", LinearRegression(), least_squares])
def test_unlabelled_rows_join_the_fit_and_the_pooled_variance_of_x(batch, model):
    x, y, z = batch
    more = (x[:, 20:], z[:, 20:])
    fit = fit_regressions(
        x[:, :20], y[:, :20], z[:, :20], x_model=model, y_model=model, unlabeled=more
    )
    for k in range(3):
        r_x = x[k] - least_squares(z[k], x[k])
        assert_allclose(fit.r_x[k], r_x[:20])
        assert_allclose(fit.variance_x[k], np.mean(r_x**2))
        assert_allclose(fit.mean_y[k], least_squares(z[k, :20], y[k, :20]))


def test_an_estimator_cannot_change_the_data_and_is_not_changed(batch):
    class Vandal(LinearRegression):
        def fit(self, z, y):
            super().fit(z, y)
            z[:], y[:] = 0, 0
            return self

    model, before = Vandal(), [values.copy() for values in batch]
    fit = fit_regressions(*batch, x_model=model, y_model=model)
    for values, original in zip(batch, before, strict=True):
        assert_array_equal(values, original)
    assert_allclose(fit.mean_y[2], least_squares(before[2][2], before[1][2]))
    assert not hasattr(model, "coef_")
