import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LinearRegression

import verify
from verify.methods.fit import fit_regressions, fitted_variance, rows_to_fit
from verify.methods.gcm import gcm_test
from verify.methods.models import IN_SAMPLE, cross_fit_splits
from verify.methods.mx2 import mx2_test

HALVES = [([0, 1], [2, 3]), ([2, 3], [0, 1])]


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


@pytest.mark.parametrize(
    ("model", "splits", "total", "used", "predicted"),
    [
        ("glm", IN_SAMPLE, 4, 4, 4),
        ("glm", HALVES, 4, 4, 4),
        ("glm", IN_SAMPLE, 6, 6, 6),
        (0.5, IN_SAMPLE, 6, 4, 4),
        (0.5, HALVES, 6, 4, 4),
    ],
)
def test_splits_that_unlabelled_rows_leave_as_they_are(model, splits, total, used, predicted):
    rows = rows_to_fit(model, splits, 4, total)
    assert rows.splits is splits
    assert (rows.used, rows.predicted) == (used, predicted)


def test_in_cross_fitting_unlabelled_rows_always_train_and_are_never_predicted():
    splits, used, predicted = rows_to_fit("glm", HALVES, 4, 6)
    listed = [(train.tolist(), test.tolist()) for train, test in splits]
    assert listed == [([0, 1, 4, 5], [2, 3]), ([2, 3, 4, 5], [0, 1])]
    assert (used, predicted) == (6, 4)


@pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
@pytest.mark.parametrize("splits", [None, cross_fit_splits(20, 2)])
@pytest.mark.parametrize("x_model", ["glm", LinearRegression(), 0.1])
def test_the_checks_and_the_public_tests_use_unlabelled_rows_alike(batch, x_model, splits):
    x, y, z = (values[0] for values in batch)
    labelled = x[:20], y[:20], z[:20]
    options = {"x_model": x_model, "y_model": "glm", "unlabeled": (x[20:], z[20:])}
    fit = fit_regressions(*labelled, splits=splits, **options)
    for public, core in ((verify.gcm, gcm_test), (verify.mx2, mx2_test)):
        found = public(*labelled, cross_fit=splits, **options)
        assert found.statistic == pytest.approx(core(fit, "two-sided").statistic, rel=1e-12)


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
