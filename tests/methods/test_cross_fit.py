"""Cross-fitting, against DoubleML, scikit-learn's `cross_val_predict` and plain loops."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import Ridge
from sklearn.model_selection import (
    GroupKFold,
    KFold,
    ShuffleSplit,
    StratifiedKFold,
    TimeSeriesSplit,
    cross_val_predict,
)
from sklearn.tree import DecisionTreeRegressor

import verify
from tests.methods import doubleml_residuals as peer
from tests.methods.data import both, confounded, in_sample_tests
from tests.methods.test_models import PUBLIC
from verify.methods.fit import fit_regressions
from verify.methods.models import Factory, conditional_means, cross_fit_splits

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
X, Y, Z = confounded()
ROWS = np.arange(80)


@pytest.mark.parametrize("family", peer.X_MODELS)
def test_the_statistics_are_those_of_doublemls_residuals(family):
    r_x, r_y = np.array(json.loads(peer.FILE.read_bytes())[family])
    options = {"x_model": peer.X_MODELS[family], "y_model": peer.Y_MODEL, "cross_fit": peer.FOLDS}
    data, total = peer.data(family), r_x @ r_y / np.sqrt(90)
    assert verify.dcrt(*data, **options).statistic == pytest.approx(total)
    assert verify.gcm(*data, **options).statistic == pytest.approx(total / np.std(r_x * r_y))
    pooled = verify.mx2(*data, variance="pooled", **options).statistic
    assert pooled == pytest.approx(total / np.sqrt(np.mean(r_x**2) * np.mean(r_y**2)))


@pytest.mark.parametrize("name", PUBLIC)
@pytest.mark.parametrize("family", ["gaussian", "poisson"])
def test_a_batch_is_cross_fitted_as_scikit_learn_would(name, family):
    rng = np.random.default_rng(0)
    z = rng.random((2, 45, 1 if name == "kernel-ridge" else 3))
    y, splits = rng.poisson(1 + 3 * z[..., 0]), cross_fit_splits(45, 4)
    model = PUBLIC[name](family)
    expected = [cross_val_predict(model, z[k], y[k], cv=splits) for k in range(2)]
    for form in (name, model, Factory(PUBLIC[name])):
        assert_allclose(conditional_means(form, z, y, family, splits), expected, atol=1e-9)


@in_sample_tests
def test_folds_a_splitter_and_a_list_mean_the_same(test):
    splits = list(KFold(4).split(Z))
    means = [cross_val_predict(Ridge(), Z, values, cv=splits) for values in (X, Y)]
    expected = test(X, Y, Z, x_model=means[0], y_model=means[1])
    masks = [(~np.isin(ROWS, rows), np.isin(ROWS, rows)) for _, rows in splits]
    for cross_fit in (KFold(4), splits, iter(splits), masks):
        found = test(X, Y, Z, cross_fit=cross_fit, **both(Ridge()))
        assert (found.statistic, found.pvalue) == pytest.approx(
            (expected.statistic, expected.pvalue)
        )
    assert test(X, Y, Z, cross_fit=4) == test(X, Y, Z, cross_fit=cross_fit_splits(80, 4))


def test_unlabelled_rows_join_every_fit_of_x():
    splits, mean_x = list(KFold(3).split(Z[:50])), np.empty(50)
    for train, test in splits:
        rows = np.append(train, ROWS[50:])
        mean_x[test] = clone(Ridge()).fit(Z[rows], X[rows]).predict(Z[test])
    data, options = (X[:50], Y[:50], Z[:50]), {"y_model": 0, "unlabeled": (X[50:], Z[50:])}
    found = verify.mx2(*data, x_model=Ridge(), cross_fit=splits, **options)
    assert found.statistic == pytest.approx(verify.mx2(*data, x_model=mean_x, y_model=0).statistic)
    assert_allclose(
        fit_regressions(*data, x_model=Ridge(), splits=splits, **options).mean_x, mean_x
    )


def test_a_number_of_folds_shares_out_rare_values():
    """Each training set holds one of the two events, so no row is given the chance 0."""
    for second in range(1, 12):
        x = np.isin(ROWS, [0, second])
        found = verify.dcrt(x, Y, y_model=0, cross_fit=2).statistic
        assert found == pytest.approx((x - 1 / 40) @ Y / np.sqrt(80))


@in_sample_tests
def test_models_that_interpolate_can_be_cross_fitted(test):
    forest = RandomForestClassifier(3, random_state=0)  # gives some observed values no chance
    options = {"x_model": forest, "y_model": DecisionTreeRegressor(random_state=0), "cross_fit": 2}
    assert test(X > 0, Y + 20 * (X > 0), Z, **options).pvalue < 0.01


@pytest.mark.parametrize(
    ("cross_fit", "message"),
    [
        *((count, "from 2 to the 80 rows") for count in (-1, 0, 1, 81)),
        *((value, "must be a number of folds") for value in (True, False, 2.5, "5", KFold)),
        ([], "every row exactly once"),
        (ROWS % 4, "pairs of training rows and test rows"),
        ([(ROWS, ROWS + 1)], "numbered below 80"),
        ([(ROWS, ROWS)], "must not train on a row that it predicts"),
        ([(ROWS[:0], ROWS)], "training rows and test rows in every split"),
        (TimeSeriesSplit(3), "row 0 in 0 test sets"),
        (ShuffleSplit(5, random_state=0), "every row exactly once"),
        (GroupKFold(2), "for groups, pass list"),
        (StratifiedKFold(2), "stratified folds need classes in x or y"),
    ],
)
def test_splits_that_are_no_cross_fit_are_refused(cross_fit, message):
    with pytest.raises((ValueError, TypeError), match=f"cross_fit .*{message}"):
        verify.gcm(X, Y, Z, cross_fit=cross_fit)


def test_a_glm_needs_enough_rows_in_each_training_set():
    with pytest.raises(ValueError, match="has 40 rows to fit and 50 columns"):
        verify.gcm(*confounded(80, 50), cross_fit=2, **both("glm"))


def test_stratified_folds_use_the_variable_that_has_classes():
    treated, folds = X > 1, StratifiedKFold(4)
    expected = verify.gcm(treated, Y, Z, cross_fit=list(folds.split(Z, treated)))
    assert verify.gcm(treated, Y, Z, cross_fit=folds) == expected
    assert verify.gcm(Y, treated, Z, cross_fit=folds).pvalue == pytest.approx(expected.pvalue)
