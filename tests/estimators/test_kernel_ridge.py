"""The O(n) smoother against dense linear algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from sklearn import kernel_ridge

from verify.estimators import KernelRidge

DESIGNS = {
    "uniform": np.random.default_rng(0).random(150),
    "ties and zeros": np.random.default_rng(0).integers(0, 6, 60) / 5,
    "nearly tied": 0.5 + 1e-15 * np.arange(30),
    "crowded near zero": np.random.default_rng(0).random(80) ** 8 / 100,
    "one row": np.array([0.3]),
}
designs = pytest.mark.parametrize("z", DESIGNS.values(), ids=DESIGNS)


@designs
@pytest.mark.parametrize("alpha", [None, 1e-6, 3])
def test_agrees_with_the_dense_fit(z, alpha):
    y, new = 1 + np.sin(3 * z) + np.cos(np.arange(len(z))), np.append(z, np.linspace(0, 1, 23))
    model = KernelRidge(alpha).fit(z[:, None], y)
    dense = kernel_ridge.KernelRidge(alpha=len(z) * model.alpha_, kernel="precomputed")
    expected = dense.fit(np.minimum.outer(z, z), y).predict(np.minimum.outer(new, z))
    assert_allclose(model.predict(new[:, None]), expected, atol=1e-7)


@designs
def test_the_penalty_minimises_the_error_bound(z):
    m = np.linalg.eigvalsh(np.minimum.outer(z, z) / len(z))

    def bound(log_alpha):
        return np.mean((m / (m + np.exp(log_alpha))) ** 2) + np.exp(log_alpha)

    least = minimize_scalar(bound, bounds=(-30, 1), options={"xatol": 1e-8}).fun
    alpha = KernelRidge().fit(z[:, None], z).alpha_
    assert bound(np.log(alpha)) == pytest.approx(least, rel=1e-8)


@pytest.mark.parametrize("n", [100, 1600, 200_000])
def test_the_penalty_follows_its_limit(n):
    """Eigenvalues 1/(π(j - ½))² make the bound about 1/(4n√λ) + λ."""
    z = np.linspace(0, 1, n)
    assert KernelRidge().fit(z[:, None], z).alpha_ == pytest.approx((8 * n) ** (-2 / 3), rel=0.01)


def test_a_bound_that_only_rises_gives_the_mean():
    """With one eigenvalue, above 2/n, the best penalty tends to zero."""
    y = np.arange(20.0)
    assert KernelRidge().fit(np.ones((20, 1)), y).predict([[1]]) == pytest.approx(y.mean())


def test_a_zero_kernel_gives_zero():
    assert KernelRidge().fit(np.zeros((5, 1)), np.ones(5)).predict([[0.5]]) == 0
