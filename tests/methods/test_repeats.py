"""Copied rows bring a warning wherever they are stored, and rows that tie by chance do not."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import Ridge

import verify
from benchmarks.validity_cases import oversampled
from tests.methods.data import both, confounded, every_test

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
X, Y, Z = confounded(150)
THRICE = np.random.default_rng(0).permutation(450) // 3
FORMS = {
    "continuous": (X, Y, Z),
    "no z": (X, Y, None),
    "binary x and y": (X > 0, Y > 0, Z),
    "a binary x and a discrete z": (X > 0, Y, Z > 0),
    "levels": (np.array(list("abc"))[np.digitize(X, [-0.5, 0.5])], Y, Z),
    "several columns": (np.column_stack([X, Z[:, 2]]), Y, Z[:, :2]),
    "all discrete": (X.round(), Y.round(), Z > 0),
}


def note(*data, test=verify.gcm, **options):
    notes = test(*data, **both("glm") | options).notes
    return next((each for each in notes if each.startswith("Rows repeat")), "")


@every_test
def test_every_test_warns_of_copies(test):
    with pytest.warns(verify.ValidityWarning, match="^Rows repeat"):
        test(X[THRICE], Y[THRICE], Z[THRICE], **both("glm"))


@pytest.mark.parametrize("data", FORMS.values(), ids=FORMS)
def test_copies_are_found_in_data_of_any_form(data):
    assert not note(*data)
    assert note(*(None if values is None else values[THRICE] for values in data))


def test_the_note_counts_the_copies_and_the_variance_that_they_add():
    """Three copies triple the sum, and so multiply its variance by 9 where the test assumes 3."""
    assert re.search("300 of the 450 rows.*about 3 times", note(X[THRICE], Y[THRICE], Z[THRICE]))


@pytest.mark.parametrize("container", [sparse.csr_matrix, pd.DataFrame])
def test_the_container_of_z_does_not_matter(container):
    assert note(X[THRICE] > 0, Y[THRICE] > 0, container(Z[THRICE]), **both(Ridge()))


def test_a_forest_that_learns_the_copies_does_not_hide_them():
    forests = both(RandomForestRegressor(10, random_state=0))
    assert note(*oversampled(np.random.default_rng(0)), cross_fit=3, **forests)


def test_copies_are_harmless_only_within_one_cluster():
    data = X[THRICE], Y[THRICE], Z[THRICE]
    assert not note(*data, cluster=THRICE)
    assert "in another cluster" in note(*data, cluster=np.arange(450) // 5)


def test_a_few_copies_are_harmless():
    rows = np.arange(162) % 150
    assert not note(X[rows], Y[rows], Z[rows])


def replicates(rng):
    """x belongs to the setting, so only y is drawn afresh."""
    z, x = rng.normal(size=(2, 100)).repeat(4, axis=1)
    return x, rng.normal(z) > 0, z


def zero_together(rng):
    z = rng.integers(50, size=2000)
    return *(rng.exponential(size=(2, 2000)) * (rng.normal(z / 25) > 1)), z


def rounded(rng, decimals, slope):
    z = rng.normal(size=1000)
    x = rng.normal(z)
    return np.round([x, rng.normal(z + slope * x), z], decimals)


@pytest.mark.parametrize(
    "law",
    [
        replicates,
        zero_together,
        lambda rng: rounded(rng, 0, 0),
        lambda rng: rounded(rng, 0, 5),
        lambda rng: rounded(rng, 1, 0),
        lambda rng: (*rng.integers(2, size=(2, 500)), rng.integers(2, size=(500, 7))),
    ],
)
def test_independent_rows_that_tie_are_not_copies(law):
    rng = np.random.default_rng(0)
    assert not any(note(*law(rng)) for _ in range(20))
