import numpy as np
import pytest
import statsmodels.api as sm

from verify.study.design.grid import Setting
from verify.study.simulation import Sample, X, Y, shared_error, total_error

COVARIANCE = 0.6 ** np.abs(np.subtract.outer(range(4), range(4)))
BETA = [-0.5, 0.5, 0, 0]


def large_sample(family):
    return Sample(Setting(family, 10_000, 4, 2, 0.6, "-+", ()), np.random.default_rng(0))


def assert_coefficients(family, response, columns, expected):
    link = sm.families.Binomial() if family == "binary" else sm.families.Gaussian()
    fit = sm.GLM(response, np.column_stack(columns), family=link).fit()
    assert np.abs((fit.params - expected) / fit.bse).max() < 4
    assert fit.scale == pytest.approx(1, abs=0.04)


def test_the_covariates_are_autoregressive():
    assert np.cov(large_sample("gaussian").z.T) == pytest.approx(COVARIANCE, abs=0.04)


@pytest.mark.parametrize("family", ["gaussian", "binary"])
def test_each_variable_follows_its_model(family):
    sample = large_sample(family)
    x, mean_x = sample.values(X(0.5)), sample.true_mean(X(0.5))
    assert_coefficients(family, x, [sample.z], BETA)
    assert_coefficients(family, sample.values(Y(0.5, 0.8)), [sample.z, x], [*BETA, 0.8])
    calibration = sample.values(Y(0.5, 0.8, calibration=True))
    assert_coefficients(family, calibration, [sample.z @ BETA + 0.8 * mean_x, x], [1, 0])


@pytest.mark.parametrize("family", ["gaussian", "binary"])
@pytest.mark.parametrize("variable", [X(1.0), Y(1.0, 4.0), Y(1.0, 4.0, calibration=True)])
def test_the_true_means_leave_nothing_to_explain(family, variable):
    sample = large_sample(family)
    mean = sample.true_mean(variable)
    fit = sm.OLS(sample.values(variable) - mean, np.vander(mean, 3)).fit(cov_type="HC0")
    assert np.abs(fit.tvalues).max() < 4


def test_the_errors_of_a_fit_match_their_matrix_formulas():
    rng = np.random.default_rng(0)
    z, coef, truth = rng.normal(size=(9, 4)), rng.normal(size=4), np.array(BETA[:2])
    rest_given_shared = z[:, :2] @ np.linalg.solve(COVARIANCE[:2, :2], COVARIANCE[:2, 2:])
    shared = z[:, :2] @ (truth - coef[:2]) - rest_given_shared @ coef[2:]
    assert shared_error(z, truth, coef, 0.6) == pytest.approx(np.mean(shared**2))
    assert total_error(z, truth, coef) == pytest.approx(np.mean((z @ (BETA - coef)) ** 2))
