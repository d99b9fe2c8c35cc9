"""Gaps of every kind are refused, or dropped on request as if their rows had never been there."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, KFold, PredefinedSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import verify
from tests.methods.data import both, confounded, every_test

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
X, Y, Z = confounded()
KEPT = ~np.isin(np.arange(80), [5, 40])
GAPPY = np.where(KEPT, Z[:, 0], np.nan)
MASKED = np.ma.array(Z[:, 0], mask=~KEPT)
NOTE = "Dropped 2 of 80 rows for missing values."
COLUMNS = {
    "array": GAPPY,
    "list": [v if keep else None for v, keep in zip(GAPPY, KEPT, strict=True)],
    "masked": MASKED,
    "masked entries": list(MASKED),
    "masked rows": list(MASKED[:, None]),
    "lists of masked entries": [[value] for value in MASKED],
    "masked entries in a series": pd.Series(list(MASKED), dtype=object),
    "masked entries in a dict": {"a": list(MASKED)},
    "masked records": np.ma.array(Z[:, 0].astype([("a", float)]), mask=[(not k,) for k in KEPT]),
    "a column named fit": pd.DataFrame({"fit": GAPPY}),
    "null in Float64": pd.Series(GAPPY, dtype="Float64"),
    "NaN in Float64": pd.Series(pd.arrays.FloatingArray(GAPPY, np.zeros(80, dtype=bool))),
    "NaN in double[pyarrow]": pd.Series(pd.arrays.ArrowExtensionArray(pa.array(GAPPY))),
    "Arrow": pa.array(GAPPY),
    "Arrow table": pa.table({"a": GAPPY}),
    "polars": pl.Series(GAPPY),
    "polars frame": pl.DataFrame({"a": GAPPY}).fill_nan(None),
    "dict": {"a": GAPPY},
    "text": np.where(KEPT, GAPPY.astype(str), "NA"),
    "decimals": [Decimal(value) for value in GAPPY],
    "sparse": sparse.coo_matrix(GAPPY[:, None]),
    "sparse series": pd.Series(GAPPY, dtype=pd.SparseDtype(float, 0)),
}


def same(found, expected):
    assert found.notes[0] == NOTE
    assert (found.n, found.notes[1:]) == (expected.n, expected.notes)
    assert (found.pvalue, found.estimate) == pytest.approx((expected.pvalue, expected.estimate))


@pytest.mark.parametrize("name", "xyz")
@pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
def test_every_kind_of_gap_is_refused_or_dropped(name, column):
    data = {"x": X, "y": Y, "z": Z[:, 1]}
    with pytest.raises(ValueError, match=f'{name} .*missing values.*missing="drop"'):
        verify.gcm(**data | {name: column})
    complete = {key: values[KEPT] for key, values in (data | {name: GAPPY}).items()}
    same(verify.gcm(**data | {name: column}, missing="drop"), verify.gcm(**complete))


@every_test
def test_every_test_drops_rows(test):
    same(test(X, Y, GAPPY, missing="drop"), test(X[KEPT], Y[KEPT], GAPPY[KEPT]))
    assert test(X, Y, Z, missing="drop") == test(X, Y, Z)


def test_other_arguments_lose_the_same_rows():
    rowwise = {"x_model": Z[:, 1], "y_model": list(Z[:, 2]), "variance": pd.Series(1 + Y**2)}
    kept = {name: np.array(values)[KEPT] for name, values in rowwise.items()}
    same(verify.mx2(GAPPY, Y, missing="drop", **rowwise), verify.mx2(GAPPY[KEPT], Y[KEPT], **kept))
    labels = np.where(KEPT, np.arange(80) // 4, None)
    expected = verify.gcm(X[KEPT], Y[KEPT], Z[KEPT], cluster=labels[KEPT])
    same(verify.gcm(X, Y, Z, cluster=labels, missing="drop"), expected)


def test_a_list_of_folds_numbers_the_rows_as_given():
    found = verify.gcm(X, Y, GAPPY, cross_fit=list(KFold(2).split(X)), missing="drop")
    same(found, verify.gcm(X[KEPT], Y[KEPT], GAPPY[KEPT], cross_fit=KFold(2)))


@pytest.mark.parametrize("rows", [slice(None), KEPT])
def test_predefined_folds_number_the_rows_as_given_or_as_kept(rows):
    folds = np.arange(80) % 3
    found = verify.gcm(X, Y, GAPPY, cross_fit=PredefinedSplit(folds[rows]), missing="drop")
    same(found, verify.gcm(X[KEPT], Y[KEPT], GAPPY[KEPT], cross_fit=PredefinedSplit(folds[KEPT])))


def test_known_means_may_be_in_a_column_named_fit():
    means = pd.DataFrame({"fit": Z[:, 1]})
    assert verify.gcm(X, Y, Z, x_model=means) == verify.gcm(X, Y, Z, x_model=Z[:, 1])


@pytest.mark.parametrize("kind", ["array", "masked rows", "a column named fit"])
def test_unlabelled_rows_are_dropped_too(kind):
    found = verify.gcm(X, Y, Z[:, 0], unlabeled=(Y, COLUMNS[kind]), missing="drop")
    expected = verify.gcm(X, Y, Z[:, 0], unlabeled=(Y[KEPT], GAPPY[KEPT]))
    note = "Dropped 2 of 80 unlabelled rows for missing values."
    assert found == replace(expected, notes=(note, *expected.notes))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_pipeline_still_gets_named_columns(frame):
    models = both(make_pipeline(make_column_transformer(("passthrough", ["a"])), Ridge()))
    found = verify.gcm(X, Y, frame({"b": Z[:, 1], "a": GAPPY}), missing="drop", **models)
    same(found, verify.gcm(X[KEPT], Y[KEPT], GAPPY[KEPT], **both(Ridge())))


def test_a_wrapper_takes_gaps_if_all_that_it_holds_does():
    trees = HistGradientBoostingRegressor(max_iter=3)
    expected = verify.gcm(X, Y, GAPPY, **both(trees)).pvalue
    scaled = make_pipeline(StandardScaler(), trees)
    for model in (scaled, *(GridSearchCV(inner, {}, cv=2) for inner in (trees, scaled))):
        assert verify.gcm(X, Y, GAPPY, **both(model)).pvalue == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"^z column 0 has missing values"):
        verify.gcm(X, Y, GAPPY, **both(make_pipeline(StandardScaler(), Ridge())))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"missing": "omit"}, "missing must be one of 'raise', 'drop'"),
        ({"z": np.full(80, np.nan)}, "only 0 of 80 rows have no missing value"),
        ({"y": Y[1:]}, "x and y must have the same length; got 80 and 79"),
        ({"y": Y * np.inf}, "y has infinite values"),
    ],
)
def test_what_dropping_cannot_mend_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        verify.gcm(**{"x": X, "y": Y, "z": GAPPY, "missing": "drop", **change})
