"""Each error names the argument and the cause."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.svm import SVC

import verify
from tests.methods.data import confounded, every_test

X, Y, Z = confounded()
BINARY = X > 0


def spoilt(values, entry):
    values = values.astype(float if isinstance(entry, float) else object)
    values[3] = entry
    return values


class Returns(BaseEstimator):
    def __init__(self, means):
        self.means = means

    def fit(self, z, y):
        return self

    def predict(self, z):
        return self.means(len(z))


def column(values):
    return {"z": pd.DataFrame({"age": Z[:, 0], "it": values})}


SHARED = [
    ({"x": np.full(80, 2.5)}, "x is constant"),
    ({"y": ["yes"] * 80}, "y is constant"),
    ({"x": np.resize([0.3, 0.1 + 0.2], 80)}, "x is constant"),
    ({"x": spoilt(X, np.nan)}, "x has missing values in 1 of 80 rows.* position 3"),
    ({"y": spoilt(Y, None)}, "y has missing values"),
    ({"y": spoilt(Y, pd.NA)}, "y has missing values"),
    ({"y": spoilt(Y, "N/A")}, "y has missing values"),
    ({"y": np.ma.masked_greater(Y, 1)}, "y has missing values"),
    ({"y": spoilt(Y, -np.inf)}, "y has infinite values"),
    ({"y": spoilt(Y, "inf")}, "y has infinite values"),
    ({"z": spoilt(Z, np.nan)}, "z column 0 has missing values"),
    ({"z": spoilt(Z, np.inf)}, "z column 0 has infinite values"),
    ({"x": 1e200 * X}, "x has values of size.* rescale"),
    ({"z": 1e-200 * Z}, "z column 0 has values of size"),
    ({"x": X + 1j}, "x must hold real numbers"),
    (column(np.resize(["a", "b", " "], 80)), "'it' has missing values"),
    (column(pd.Categorical(np.resize(["a", "b", None], 80))), "'it' has missing values"),
    (column(spoilt(Y, "<0.1")), "'it' looks numeric, but '<0.1'"),
    (column(np.resize(["1,5", "2,25"], 80)), "'it' looks numeric"),
    (column(np.resize(["Male", "male", "female"], 80)), "'it' has values that differ only in case"),
    (column([f"id{i}" for i in range(80)]), "'it' has 80 levels in 80 rows"),
    (column(pd.date_range("2020", periods=80)), "'it' must hold real numbers"),
    ({"y": Y[1:]}, "x and y must have the same length; got 80 and 79"),
    ({"z": Z.T}, "x and z must have the same length; got 80 and 3"),
    ({"x": [], "y": [], "z": None}, "at least 3 rows"),
    ({"x": Z.T}, "x must be a single variable"),
    ({"x": "age"}, "x must be a list, an array or a pandas object"),
    ({"z": Z[None]}, "z must have one or two dimensions"),
    ({"z": [[1, 2], [3]]}, "z must have rows of equal length"),
    ({"x": pd.Series(X), "y": pd.Series(Y).sort_values()}, "x and y have the same index labels"),
    ({"unlabeled": Z}, r"unlabeled must be a pair \(x, z\)"),
    ({"unlabeled": (X, None)}, "unlabeled z has 0 columns, but z has 3"),
    ({"unlabeled": (X[1:], Z)}, "unlabeled x and z must have the same length"),
    ({"unlabeled": (spoilt(X, np.nan), Z)}, "unlabeled x has missing values"),
    ({"unlabeled": (X, spoilt(Z, np.inf))}, "unlabeled z column 0 has infinite values"),
    ({"unlabeled": (["a"] * 80, Z)}, "unlabeled x must hold numbers"),
    ({**column(Y), "unlabeled": (X, pd.DataFrame({"age": Y, "other": Y}))}, "these differ"),
    ({"x_family": "normal"}, "x_family must be one of"),
    ({"y_family": "binomial"}, "y_family is 'binomial', but y has 80 distinct values"),
    ({"y_family": "poisson"}, "y_family is 'poisson', but y holds"),
    ({"alternative": "two.sided"}, "alternative must be one of"),
    ({"rng": "seed"}, "rng must be"),
    ({"rng": -1}, "rng must be"),
    ({"x_model": "ridge"}, "x_model must be one of"),
    ({"x_model": None}, "x_model must be a name"),
    ({"x_model": np.mean}, "x_model must be a name"),
    ({"y_model": LinearRegression}, r"y_model must be an instance, such as LinearRegression\(\)"),
    ({"y_model": "glm", "z": confounded(80, 80)[2]}, "y_model='glm' needs more rows"),
    ({"y_model": "kernel-ridge"}, "y_model='kernel-ridge' failed: .* exactly one column"),
    ({"y_model": LogisticRegression()}, "y_model=LogisticRegression failed"),
    ({"y": Y > 0, "y_model": SVC()}, "y_model=SVC failed: a classifier needs predict_proba"),
    ({"x_model": Returns(lambda n: np.full(n, np.nan))}, "x_model=Returns predicted NaN"),
    ({"x_model": Returns(lambda n: np.zeros((n, 2)))}, "x_model=Returns failed: .* shape"),
    ({"x_model": Returns(lambda n: 0.0)}, "x_model=Returns failed: .* shape"),
    ({"x_model": Returns(lambda n: np.full(n, 1e300))}, "x_model=Returns predicted"),
    ({"x": BINARY, "x_model": Returns(lambda n: np.full(n, 1.5))}, "x_model=Returns .*impossible"),
    (
        {"y": np.arange(80), "y_family": "poisson", "y_model": Returns(lambda n: np.arange(n) - 1)},
        "y_model=Returns gives impossible means for a poisson y",
    ),
]


def law(draw, **more):
    return {"resample": SimpleNamespace(draw=lambda mean, variance, size, rng: draw(size), **more)}


DCRT = [
    *(({"n_resamples": count}, "n_resamples must be") for count in (0, 2.5, np.nan, True, "9")),
    ({"normalize": "no"}, "normalize must be True or False"),
    ({"variance": "robust"}, "variance must be one of"),
    ({"variance": -np.ones(80)}, "variance must be non-negative"),
    ({"variance": 0}, "not all zero"),
    ({"variance": np.ones(5)}, "variance must have one value for each of the 80 rows"),
    ({"variance": np.nan}, "variance has missing values"),
    ({"x_model": np.zeros(79)}, "x_model must have one value for each of the 80 rows"),
    ({"y_model": spoilt(Y, np.nan)}, "y_model has missing values"),
    ({"x": pd.Series(X), "x_model": pd.Series(Y)[::-1]}, "x and x_model have the same index"),
    ({"x": BINARY, "x_model": spoilt(np.full(80, 0.5), 1.1)}, "x_model gives impossible means"),
    ({"x": BINARY, "x_model": 0}, "x_model gives impossible means.* probability zero"),
    ({"x": Z[:, 0] > 0, "x_model": LinearRegression()}, "x_model=LinearRegression .*impossible"),
    ({"resample": SimpleNamespace}, "resample must be an instance"),
    ({"resample": "poisson"}, "resample must have a method draw"),
    (law(lambda size: X), "resample.draw must return shape"),
    (law(lambda size: np.full((size, 80), np.nan)), "resample.draw returned NaN"),
    ({**law(None, tail=lambda *_: 2.0), "n_resamples": np.inf}, "resample.tail must return one"),
]


@every_test
@pytest.mark.parametrize(("change", "message"), SHARED, ids=[case[1] for case in SHARED])
def test_shared_arguments(test, change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        test(**{"x": X, "y": Y, "z": Z, **change})


@pytest.mark.parametrize(("change", "message"), DCRT, ids=[case[1] for case in DCRT])
def test_arguments_of_the_dcrt(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        verify.dcrt(**{"x": X, "y": Y, "z": Z, **change})


def test_a_linear_probability_model_is_noted_where_only_its_residuals_matter():
    result = verify.gcm(X, Z[:, 0] > 0, Z, y_model=LinearRegression())
    assert "impossible means" in result.notes[0]
