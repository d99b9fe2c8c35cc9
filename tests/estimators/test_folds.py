import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import PredefinedSplit

from tests.estimators import data
from verify.estimators import Lasso
from verify.estimators.folds import default_labels


def test_default_folds_are_the_same_on_every_run():
    order = np.random.RandomState(0).permutation(23)
    assert_array_equal(default_labels(23, 5)[order], np.arange(23) % 5)


@pytest.mark.parametrize("positives", [2, 10, 33])
def test_each_class_is_spread_evenly(positives):
    y = (np.arange(66) < positives).astype(float)
    labels = default_labels(66, 10, y)
    for rows in (labels, labels[y == 0], labels[y == 1]):
        assert np.ptp(np.bincount(rows, minlength=10)) <= 1
    assert_array_equal(default_labels(66, 10, 1 - y), labels)


@pytest.mark.parametrize("group", [np.arange(200) // 20, np.arange(200) % 10])
def test_sorted_or_periodic_groups_are_learnt(group):
    """Folds of consecutive rows, or of every tenth row, would each hide one whole group."""
    y = group + np.random.default_rng(0).normal(size=200) / 10
    z = np.eye(10)[group]
    assert Lasso().fit(z, y).score(z, y) > 0.99


@pytest.mark.parametrize("family", data.FAMILY_NAMES)
def test_a_number_means_the_default_folds(family):
    z, y = data.sample(family, 60, 40)
    splitter = PredefinedSplit(default_labels(60, 4, y if family == "binomial" else None))
    expected = Lasso(family, cv=np.int64(4)).fit(z, y).coef_
    for cv in (splitter, list(splitter.split())):
        assert_allclose(Lasso(family, cv).fit(z, y).coef_, expected)
