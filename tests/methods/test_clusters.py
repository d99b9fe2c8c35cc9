"""`cluster=`, against plain matrix algebra and refits without each cluster."""

from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats
from sklearn.linear_model import Ridge
from sklearn.model_selection import GroupKFold, KFold, LeaveOneGroupOut
from sklearn.neighbors import KNeighborsRegressor

import verify
from benchmarks.validity_cases import THIRTY, clustered, sites
from tests.methods.data import ALTERNATIVES, both
from verify.estimators import Lasso, PostLasso
from verify.methods.models import cluster_folds, splits_of

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
LABELS = np.random.default_rng(0).permutation(THIRTY)
X, Y, Z = clustered(np.random.default_rng(0), LABELS, theta=0.5)
DESIGN, GLM = np.column_stack([np.ones(len(Z)), Z]), both("glm") | {"x_family": "gaussian"}


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_with_known_means_it_is_students_test_of_the_totals(alternative):
    found = verify.gcm(X, Y, x_model=0.5, y_model=0, cluster=LABELS, alternative=alternative)
    expected = stats.ttest_1samp(np.bincount(LABELS, (X - 0.5) * Y), 0, alternative=alternative)
    assert (found.statistic, found.pvalue) == pytest.approx(tuple(expected))
    assert (found.method, found.df) == ("t", 29)


def test_fitted_means_bring_bell_and_mccaffreys_correction():
    left = np.eye(len(Z)) - DESIGN @ np.linalg.pinv(DESIGN)
    r_x, r_y, totals = left @ X, left @ Y, []
    for rows in np.arange(30)[:, None] == LABELS:
        values, vectors = np.linalg.eigh(left[np.ix_(rows, rows)])
        totals.append(r_x[rows] @ vectors @ np.diag(values**-0.5) @ vectors.T @ r_y[rows])
    expected = r_x @ r_y / np.sqrt(30 * np.var(totals, ddof=1))
    assert verify.gcm(X, Y, Z, cluster=LABELS, **GLM).statistic == pytest.approx(expected)


def test_the_interval_is_the_jackknifes():
    def slope(rows):
        return np.linalg.lstsq(np.column_stack([X, DESIGN])[rows], Y[rows])[0][0]

    whole, found = slope(slice(None)), verify.gcm(X, Y, Z, cluster=LABELS, **GLM)
    error = np.linalg.norm([slope(k != LABELS) - whole for k in range(30)])
    low, high = found.confidence_interval()
    assert [found.estimate, (low + high) / 2] == pytest.approx([whole, whole])
    assert stats.t.isf(0.025, 29) < (high - whole) / error < stats.t.isf(0.025, 5)


def test_an_x_that_varies_in_one_cluster_alone_has_no_finite_interval():
    found = verify.gcm(Z[:, 0] * (LABELS == 29), Y, cluster=LABELS, **both(0))
    assert found.confidence_interval() == (-np.inf, np.inf)


@pytest.mark.parametrize("cross_fit", [None, 5])
def test_thirty_unequal_clusters_keep_the_level(cross_fit):
    """Without the correction for leverage the size is above 0.1."""
    rng, options = np.random.default_rng(0), GLM | {"cluster": THIRTY, "cross_fit": cross_fit}
    found = [verify.gcm(*clustered(rng, THIRTY, 6), **options).pvalue for _ in range(400)]
    assert np.mean(np.array(found) <= 0.05) <= 0.07


@pytest.mark.parametrize(
    "labels",
    [
        [f"site {k}" for k in LABELS],
        [" " * (row % 2) + f"site {k}" + " " * (row % 3) for row, k in enumerate(LABELS)],
        pd.Series([(k, str(k), float(k))[row % 3] for row, k in enumerate(LABELS)]),
        pd.MultiIndex.from_tuples([("ward" + " " * (row % 2), k) for row, k in enumerate(LABELS)]),
        [str(2**62 + k) for k in LABELS],
        [f"1.{k}" if k else "head office" for k in LABELS],
        pd.Categorical(["a" + " " * k for k in LABELS]),
        LABELS / 7,
        pd.Categorical(LABELS, categories=range(40, -1, -1)),
        pl.Series(LABELS),
        pd.MultiIndex.from_arrays(divmod(LABELS, 4)),
        [date(2020, 1, 1 + k) for k in LABELS],
    ],
)
def test_the_labels_names_and_type_do_not_matter(labels):
    options = {"cross_fit": 3}
    assert verify.gcm(X, Y, Z, cluster=labels, **options) == verify.gcm(
        X, Y, Z, cluster=LABELS, **options
    )


@pytest.mark.parametrize(
    "container",
    [
        list,
        lambda ids: [np.nan, *ids[1:]],
        pl.Series,
        lambda ids: pl.DataFrame({"id": ids}),
        pa.array,
        lambda ids: pa.table({"id": ids}),
        lambda ids: pd.Series(ids, dtype="Int64"),
    ],
)
def test_a_null_does_not_merge_long_ids(container):
    ids = container([None, *(2**62 + LABELS[1:]).tolist()])
    found = verify.gcm(X, Y, Z, cluster=ids, missing="drop")
    assert found.pvalue == verify.gcm(X[1:], Y[1:], Z[1:], cluster=LABELS[1:]).pvalue


@pytest.mark.parametrize("cross_fit", [4, GroupKFold(4), LeaveOneGroupOut()])
def test_no_fit_predicts_a_cluster_that_it_saw(cross_fit):
    class Stranger(Ridge):
        def fit(self, z, y):
            self.seen_ = z[:, 1]  # a covariate with one value for each cluster
            return super().fit(z, y)

        def predict(self, z):
            assert not np.isin(z[:, 1], self.seen_).any()
            return super().predict(z)

    assert verify.gcm(X, Y, Z, cluster=LABELS, cross_fit=cross_fit, **both(Stranger())).df == 29


@pytest.mark.parametrize(("name", "model"), [("lasso", Lasso), ("post-lasso", PostLasso)])
def test_the_lasso_is_cross_validated_on_whole_clusters(name, model):
    _, y, z = clustered(np.random.default_rng(0), THIRTY, 40)
    splits = splits_of(cluster_folds(THIRTY, 10))
    assert not any(np.isin(THIRTY[test], THIRTY[train]).any() for train, test in splits)
    named, by_cluster, by_row = (
        verify.gcm(Y, y, z, x_model=0, y_model=each, cluster=THIRTY).statistic
        for each in (name, model(cv=splits), model())
    )
    assert named == pytest.approx(by_cluster)
    assert named != pytest.approx(by_row)


@pytest.mark.parametrize(
    "options", [{}, {"cross_fit": 5}, {"cross_fit": KFold(5, shuffle=True, random_state=0)}]
)
def test_clusters_that_are_levels_of_z_are_divided_between_folds(options):
    x, y, z = sites(np.random.default_rng(0))
    found = verify.gcm(x, y, z, cluster=z.site, **options)
    assert found.estimate == pytest.approx(verify.gcm(x, y, z, **options).estimate)


@pytest.mark.parametrize("options", [{"cross_fit": 3}, {"x_model": KNeighborsRegressor()}])
def test_unlabelled_rows_need_no_cluster(options):
    x, y, z = clustered(np.random.default_rng(1), THIRTY, 12)
    assert verify.gcm(Y, y, z, cluster=THIRTY, unlabeled=(x + y, -z), **options).df == 29


def test_a_penalised_model_with_many_columns_keeps_its_power():
    x, y, z = clustered(np.random.default_rng(0), THIRTY, 0, theta=3)
    z = np.column_stack([z, np.random.default_rng(1).normal(size=(len(z), 280))])
    assert verify.gcm(x, y, z, cluster=THIRTY, **both(Ridge(1e4))).pvalue < 0.02


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cluster": "site"}, "a label for each row, not a name"),
        ({"cluster": LABELS[1:]}, "x and cluster must have the same length"),
        ({"cluster": LABELS % 2}, "at least 3 different labels; got 2"),
        ({"cluster": ["A", *("abc"[k % 3] for k in LABELS[1:])]}, r"only in case.*'A', 'a'"),
        ({"cluster": ["07", *map(str, LABELS[1:])]}, r"in zeros, \['07', '7'\]"),
        ({"cluster": 2.0**54 + LABELS}, "may have been rounded to one"),
        ({"cluster": np.float32(2**25 + LABELS)}, "may have been rounded to one"),
        ({"cluster": Z}, "cluster must be a single variable"),
        ({"cluster": np.where(LABELS, LABELS, np.nan)}, "cluster has missing values in 1 "),
        ({"cross_fit": 31}, "from 2 to the 30 clusters"),
        ({"cross_fit": KFold(5)}, "must keep each cluster in one fold"),
    ],
)
def test_bad_clusters_are_refused(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        verify.gcm(X, Y, Z, **{"cluster": LABELS, **change})
