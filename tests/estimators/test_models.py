"""The public classes as scikit-learn estimators, and their input checks."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import KFold
from sklearn.utils import estimator_checks

from tests.estimators import data
from verify.estimators import GLM, KernelRidge, Lasso, PostLasso

Z, Y = data.sample("poisson", 40, 3)
UNIT = np.linspace(0, 1, 40)[:, None]
ROWS = np.arange(40)


class SqueezedRidge(KernelRidge):
    """The checks' data have many unbounded columns; this maps their sum into [0, 1]."""

    def _column(self, z):
        return 0.5 + np.arctan(z.sum(axis=1)) / np.pi

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True
        return tags


LINEAR = [model(family) for model in (GLM, Lasso, PostLasso) for family in ("gaussian", "poisson")]


# The binomial family is left out, because the checks' responses do not lie in [0, 1].
@pytest.mark.parametrize("model", [*LINEAR, SqueezedRidge()], ids=repr)
def test_scikit_learns_estimator_checks(model):
    results = estimator_checks.check_estimator(model, on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "model", [GLM("binomial"), Lasso("binomial"), PostLasso(), KernelRidge()], ids=repr
)
@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        read_only,
        lambda a: np.repeat(a, 2, axis=0)[::2],
        lambda a: pd.DataFrame(a, dtype="Int64") if a.ndim == 2 else pd.Series(a, dtype="boolean"),
        *(lambda a, t=t: a.astype(t) for t in (bool, np.uint8, np.float16, ">f8", object)),
    ],
)
def test_any_container_or_type_gives_the_same_fit(model, convert):
    z, y = 1.0 * (Z > 0)[:, : 1 if isinstance(model, KernelRidge) else 3], 1.0 * (Y > 1)
    expected = clone(model).fit(z, y).predict(z)
    assert_allclose(clone(model).fit(convert(z), convert(y)).predict(convert(z)), expected)


@pytest.mark.parametrize("model", [*LINEAR, KernelRidge()], ids=repr)
def test_the_data_are_left_unchanged(model):
    z, y = UNIT.copy(), Y.copy()
    clone(model).fit(z, y)
    assert_array_equal(z, UNIT)
    assert_array_equal(y, Y)


@pytest.mark.parametrize(
    ("model", "z", "y", "message"),
    [
        (GLM("logit"), Z, Y, "family must be one of .*got 'logit'"),
        (GLM(), Z[:3], Y[:3], "more rows than columns"),
        (GLM("binomial"), Z, 1 + (Y > 0), r"y must lie in \[0, 1\] for the binomial"),
        (Lasso("poisson"), Z, -Y, r"y must lie in \[0, inf\] for the poisson"),
        (Lasso(), Z, ["no", "yes"] * 20, "y must hold numbers"),
        (Lasso(), Z, pd.Series(["no", "yes"] * 20), "y must hold numbers"),
        (Lasso(), Z, [None, *Y[1:]], "y .*(missing|NaN)"),
        (Lasso(), Z, [np.inf, *Y[1:]], "y .*infinit"),
        (Lasso(), np.where(Z > 1, np.nan, Z), Y, "X contains NaN"),
        (Lasso(), pd.DataFrame({"age": Y, "town": "Ely"}), Y, "X must hold numbers.*'town'"),
        (Lasso(), Z, Y[1:], "inconsistent numbers of samples"),
        (Lasso(rule="best"), Z, Y, "rule must be 'min' or '1se'"),
        *((Lasso(patience=k), Z, Y, "patience must be") for k in (0, 1.5, True)),
        *((Lasso(cv=cv), Z, Y, "cv must be") for cv in (1, 2.5, "10", None, KFold)),
        (Lasso(cv=[]), Z, Y, "cv must give at least one split"),
        (Lasso(cv=[(ROWS, [])]), Z, Y, "cv must give at least one split"),
        (Lasso(cv=[0, 1] * 20), Z, Y, "cv must give pairs"),
        (Lasso(cv=[(ROWS, [40])]), Z, Y, "cv must give pairs"),
        (Lasso(cv=[([0, 0, 1], [2])]), Z, Y, "cv must not repeat a row"),
        (KernelRidge(), Z, Y, "exactly one column; got 3"),
        (KernelRidge(), 2 * UNIT, Y, r"z in \[0, 1\]; got values from 0 to 2"),
        *((KernelRidge(alpha), UNIT, Y, "alpha must be") for alpha in (0, np.nan, "1")),
    ],
)
def test_bad_input_is_named(model, z, y, message):
    with pytest.raises(ValueError, match=message):
        model.fit(z, y)


def test_kernel_ridge_does_not_predict_outside_its_interval():
    with pytest.raises(ValueError, match=r"z in \[0, 1\]"):
        KernelRidge().fit(UNIT, Y).predict([[-0.5]])
