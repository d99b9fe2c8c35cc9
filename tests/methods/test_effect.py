"""The estimate and its interval, against DoubleML and statsmodels."""

import json

import numpy as np
import pytest
import statsmodels.api as sm

import verify
from tests.methods import doubleml_residuals as peer
from tests.methods.data import both, confounded, every_test, in_sample_tests

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
X, Y, Z = confounded()


@in_sample_tests
@pytest.mark.parametrize("family", peer.X_MODELS)
def test_they_are_doublemls_on_the_same_folds(test, family):
    options = {"x_model": peer.X_MODELS[family], "y_model": peer.Y_MODEL, "cross_fit": peer.FOLDS}
    found = test(*peer.data(family), **options)
    expected = json.loads(peer.FILE.read_bytes())[f"{family} effect"]
    assert [found.estimate, *found.confidence_interval(0.9)] == pytest.approx(expected)


def test_with_least_squares_they_are_whites():
    expected = sm.OLS(Y, sm.add_constant(np.column_stack([X, Z]))).fit(cov_type="HC0")
    found = verify.gcm(X, Y, Z, **both("glm"))
    assert found.estimate == pytest.approx(expected.params[1])
    assert found.confidence_interval() == pytest.approx(tuple(expected.conf_int()[1]))


@every_test
def test_two_valued_variables_keep_their_units(test):
    plain, scaled = test(X > 0, Y > 0, Z), test(1 + 4 * (X > 0), 10 * (Y > 0), Z)
    assert scaled.estimate == pytest.approx(plain.estimate * 10 / 4)
    assert scaled.confidence_interval().high == pytest.approx(
        plain.confidence_interval().high * 2.5
    )


@every_test
def test_every_test_finds_a_true_slope(test):
    x, y, z = confounded(2000)
    low, high = test(x, y + 3 * x, z, **both("glm")).confidence_interval(0.9999)
    assert 2.7 < low < 3 < high < 3.3


def test_a_one_sided_test_has_a_one_sided_interval():
    low, high = verify.gcm(X, Y, Z).confidence_interval(0.9)
    greater, less = (verify.gcm(X, Y, Z, alternative=side) for side in ("greater", "less"))
    assert greater.confidence_interval() == pytest.approx((low, np.inf))
    assert less.confidence_interval() == pytest.approx((-np.inf, high))


@pytest.mark.parametrize("level", [0, 1, 95, np.nan, "0.95", None])
def test_a_level_that_is_no_chance_is_refused(level):
    with pytest.raises(ValueError, match="confidence_level must be a number between 0 and 1"):
        verify.gcm(X, Y).confidence_interval(level)


@pytest.mark.parametrize("x", [np.resize(list("abc"), 80), Z[:, 0] > 0])
def test_several_levels_or_a_separated_fit_have_no_estimate(x):
    found = verify.gcm(x, Y, Z, x_model="glm")
    assert found.estimate is None
    with pytest.raises(ValueError, match="there is no estimate"):
        found.confidence_interval()
