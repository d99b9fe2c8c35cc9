import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, log_expit

from verify.estimators.kernels import likelihood


def test_the_binomial_score_keeps_its_digits_in_the_tails():
    eta = np.linspace(-39, 39, 2500)
    y, used = np.resize([0.0, 1.0], 2500), np.resize([1.0, 1.0, 0.0], 2500)
    residual, variance = np.empty((2, 2500))
    loss = likelihood.score(likelihood.BINOMIAL, y, eta, used, residual, variance)
    assert loss == pytest.approx(-used @ log_expit((2 * y - 1) * eta), rel=1e-12)
    assert_allclose(residual, used * np.where(y, expit(-eta), -expit(eta)), rtol=1e-12)
    assert_allclose(variance, used * expit(eta) * expit(-eta), rtol=1e-12)


def test_the_poisson_mean_keeps_its_digits_over_its_whole_range():
    eta = np.linspace(-300, 300, 2501)
    residual, variance = np.empty((2, 2501))
    likelihood.score(likelihood.POISSON, np.ones(2501), eta, np.ones(2501), residual, variance)
    assert_allclose(variance, np.exp(eta), rtol=2e-13)


def test_a_confident_miss_costs_what_it_does_in_glmnet():
    y, eta, ones = np.array([1.0]), np.array([-30.0]), np.ones(1)
    loss = likelihood.held_out_loss(likelihood.BINOMIAL, y, eta, ones, np.empty((2, 1)))
    assert loss == pytest.approx(-np.log(1e-5))
