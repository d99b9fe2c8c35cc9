"""A hypothesis that visibly fails brings a note and a warning, and a sound law seldom does."""

import math
import re
import warnings

import numpy as np
import pytest
from sklearn.base import BaseEstimator
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression

import verify
from benchmarks import validity_cases as cases
from tests.methods.data import both

SAYS = {
    "the paper's default law, gcm": r"SP1.*shrunk.*about [\d.]+ standard.*'post-lasso'",
    "the paper's default law, dcrt": r"SP1.*shrunk.*about [\d.]+ standard.*'post-lasso'",
    "binary at 1% and 2%, gcm": r"SP2.*skewness is [\d.]+.*Use dcrt",
    "negative binomial as Poisson, dcrt": r"variance consistency.*vary [\d.]+ times.*Use gcm",
    "negative binomial as Poisson, mx2": r"variance consistency.*vary [\d.]+ times.*Use gcm",
    "shared exposure, gcm": r"SP1.*same curve.*about [\d.]+ standard.*'poisson'",
    "subjects seen twice, glm": r"SP1.*share 100 coefficients on 200 rows.*one row for each",
    "unequal variances, one-sided dcrt": r"variance consistency.*is [\d.]+ times.*normalize=True",
}


def doubts(test, *data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = test(*data, **options)
    said = [w for w in caught if w.category is verify.ValidityWarning]
    assert all(str(w.message) in result.notes and w.filename == __file__ for w in said)
    return " ".join(str(w.message) for w in said)


def doubts_on(case, count):
    rng = np.random.default_rng(0)
    return [doubts(case.test, *case.law(rng)) for _ in range(count)]


def number_after(words, note):
    return float(re.search(rf"{words} (-?[\d.]*\d)", note)[1])


@pytest.mark.parametrize("name", SAYS)
def test_the_note_names_the_hypothesis_the_number_and_the_remedy(name):
    assert sum(bool(re.search(SAYS[name], d)) for d in doubts_on(cases.UNSOUND[name], 10)) >= 7


@pytest.mark.parametrize("name", cases.SOUND)
def test_a_sound_law_seldom_brings_a_note(name):
    assert sum(map(bool, doubts_on(cases.SOUND[name], 15))) <= 4


def test_a_forest_in_sample_is_told_to_cross_fit():
    data = cases.smooth(np.random.default_rng(0))
    forests = both(RandomForestRegressor(20, random_state=0))
    assert re.search(r"own rows' noise.*cross_fit=5", doubts(verify.gcm, *data, **forests))
    assert "noise" not in doubts(verify.gcm, *data, cross_fit=5, **forests)


@pytest.mark.parametrize("n", [300, 20_000])
def test_the_variance_in_the_note_is_the_true_one(n):
    """E[v_x·v_y] / (E[v_x]·E[v_y]) is 1 + 0.8², found along z in a small sample or by rows."""
    rng = np.random.default_rng(0)
    z = np.column_stack([rng.choice([-1.0, 1.0], n), rng.normal(size=(n, 4))])
    x, y = rng.normal(0, np.sqrt(1 + 0.8 * z[:, 0]), (2, n))
    note = doubts(verify.mx2, x, y, z, **both("glm"))
    assert number_after("variance is", note) == pytest.approx(1.64, abs=10 / math.sqrt(n))
    assert doubts(verify.mx2, x, y, z, variance="squared-residual", **both("glm")) == ""


def test_the_variance_in_the_note_on_subjects_is_n_over_the_freedom_left():
    note = doubts_on(cases.UNSOUND["subjects seen twice, glm"], 1)[0]
    assert number_after("variance is about", note) == 200 / (200 - 100)


class Counted(BaseEstimator):
    fits = 0

    def fit(self, z, y):
        Counted.fits += 1
        self.model_ = LinearRegression().fit(z, y)
        return self

    def predict(self, z):
        return self.model_.predict(z)


def test_a_users_model_is_fitted_once_more_at_most():
    before = Counted.fits
    doubts(verify.gcm, *cases.smooth(np.random.default_rng(0)), **both(Counted()))
    assert Counted.fits - before <= 3
