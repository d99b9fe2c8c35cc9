import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.dummy import DummyRegressor

from tests.estimators import data
from verify.estimators import GLM, KernelRidge, Lasso, PostLasso
from verify.methods.models import conditional_means

PUBLIC = {
    "intercept": lambda family: DummyRegressor(),
    "glm": GLM,
    "lasso": Lasso,
    "post-lasso": PostLasso,
    "kernel-ridge": lambda family: KernelRidge(),
}
families = pytest.mark.parametrize("family", data.FAMILY_NAMES)


@families
@pytest.mark.parametrize("name", PUBLIC)
@pytest.mark.parametrize("z_axes", [(2, 3), (3,), ()])
def test_each_replicate_gets_the_public_estimators_fit(family, name, z_axes):
    rng = np.random.default_rng(0)
    z = rng.random((*z_axes, 50, 1 if name == "kernel-ridge" else 4))
    full = np.broadcast_to(z, (2, 3, *z.shape[-2:]))
    y = data.respond(rng, 3 * full[..., 0] - 1, family)
    means = conditional_means(name, z, y, family)
    for at in np.ndindex(2, 3):
        expected = PUBLIC[name](family).fit(full[at], y[at]).predict(full[at])
        assert_allclose(np.broadcast_to(means, y.shape)[at], expected, atol=1e-10)


@families
@pytest.mark.parametrize("name", ["intercept", "glm", "lasso", "post-lasso"])
@pytest.mark.parametrize("p", [0, 2, 30])
def test_degenerate_replicates_are_ordinary(family, name, p):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(25, p))
    y = np.array([np.zeros(25), np.ones(25), z.sum(axis=1) > 0, np.arange(25) == 3])
    means = conditional_means(name, z, y, family)
    assert_array_equal(np.broadcast_to(means, y.shape)[:2], y[:2])
    assert_allclose(means.mean(axis=1), y.mean(axis=1), atol=1e-6)


def test_no_replicates():
    assert conditional_means("glm", np.empty((0, 9, 2)), np.empty((0, 9)), "poisson").shape == (
        0,
        9,
    )


def test_an_unknown_name_is_refused():
    with pytest.raises(ValueError, match=r"must be one of .*got 'ridge'"):
        conditional_means("ridge", np.ones((3, 1)), np.ones(3), "gaussian")


def test_scikit_learn_is_not_imported():
    code = "import sys, verify.methods.models; sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
