"""A hypothesis that visibly fails brings a note and a warning, and a sound law seldom does."""

import math
import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression, SGDRegressor
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import verify
from benchmarks import validity_cases as cases
from tests.methods.data import both, confounded, every_test

SHRUNK = r"^Both fits are shrunk.*such as z\[:, \d\].*about [\d.]+ standard.*'post-lasso'.*SP1"
TOO_VARIABLE = r"^The residuals of x vary [\d.]+ times.*Call gcm.*variance consistency"
DEPENDENT = r"^Neighbouring rows look dependent.*cluster=labels.*ten blocks"
REPEATED = r"^Rows repeat.*the original rows.*cluster=labels"
SAYS = {
    "the paper's default law, gcm": SHRUNK,
    "the paper's default law, dcrt": SHRUNK,
    "binary at 1% and 2%, gcm": r"rarer value in \d+ of 1000 rows.*Call dcrt\(., ., z\).*SP2",
    "negative binomial as Poisson, dcrt": TOO_VARIABLE,
    "negative binomial as Poisson, mx2": TOO_VARIABLE,
    "shared exposure, gcm": r"same curve in z\[:, 0\].*about [\d.]+ standard.*spline.*SP1",
    "subjects seen twice, glm": r"share 100 coefficients on 200 rows.*'subject'.*cluster",
    "unequal variances, one-sided dcrt": r"is [\d.]+ times.*Call gcm.*variance consistency",
    "a curve along the fits, glm": r"curve in the fitted mean of [xy].*squares and products",
    "a line left in, intercept": r"same line in z\[:, \d\].*'glm'",
    "40 columns on 100 rows, glm": r"share 41 coefficients on 100 rows.*'post-lasso'",
    "gaps in a confounder, imputed": r'rows where z has missing values.*missing="drop"',
    "sparse counts, gcm": r"is 0 in 9\d% of the rows.*Call dcrt\(. > 0, ., z\)",
    "30 clusters taken as rows, gcm": DEPENDENT,
    "two series, gcm": DEPENDENT,
    "stacked three times, gcm": REPEATED,
    "a rare class oversampled, gcm": REPEATED,
    "folds that hide sites, glm": r"In 400 of 400 rows.*levels of 'site' were never seen",
    "five clusters, gcm": "^There are only 5 clusters",
    "a fit that separates, glm": r"separates the two values of x.*x_model='lasso'",
    "rare levels, gcm": r"rows are expected with both . == \d and . == \d.*Merge",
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
def test_the_note_says_what_was_seen_and_what_to_call(name):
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
    assert number_after("rows, so the statistic's variance is about", note) == 200 / (200 - 100)


def test_the_variance_in_the_note_on_two_autoregressions_is_the_true_one():
    x, y = cases.lfilter([1.0], [1.0, -0.6], np.random.default_rng(0).normal(size=(2, 50_000)))
    expected = (1 + 0.6**2) / (1 - 0.6**2)
    assert number_after("is about", doubts(verify.gcm, x, y)) == pytest.approx(expected, abs=0.1)


def test_clusters_that_are_too_fine_look_dependent():
    rng, rows = np.random.default_rng(0), np.arange(1200)
    x, y = rng.normal(rng.normal(size=(2, 40))[:, rows // 30])
    assert doubts(verify.gcm, x, y, cluster=rows // 3).startswith("Neighbouring clusters")
    assert doubts(verify.gcm, x, y, cluster=rows // 30) == ""


@pytest.mark.parametrize("keys", ["x", "y", "xy", "yx", "zxy", "zyx", "xzy", "xyz"])
@pytest.mark.parametrize("ascending", [True, False])
def test_a_sorted_table_of_counts_does_not_look_dependent(keys, ascending):
    table = pd.DataFrame(np.random.default_rng(0).integers(3, size=(900, 3)), columns=list("xyz"))
    table = table.sort_values(list(keys), ascending=[ascending, True, True][: len(keys)])
    assert "dependent" not in doubts(verify.gcm, table.x, table.y, table.z, **both("glm"))


@pytest.mark.parametrize("keys", ["xyz", "xzy", "zyx"])
def test_a_table_listed_cell_by_cell_does_not_look_dependent(keys):
    cells = pd.MultiIndex.from_product([list("bdac")] * 3, names=list(keys)).to_frame(index=False)
    table = cells.loc[cells.index.repeat(np.random.default_rng(0).integers(5, 40, 64))]
    assert "dependent" not in doubts(verify.gcm, table.x, table.y, table.z, **both("glm"))


def test_answers_copied_to_each_row_of_a_subject_look_dependent():
    x, y, z = np.random.default_rng(0).normal(size=(3, 60)).repeat(8, axis=1)
    for data in ((x, y), (x > 0, y > 0), (x > 0, y > 0, z)):
        assert "rows look dependent" in doubts(verify.gcm, *data)


def test_a_curve_in_rows_sorted_by_x_does_not_look_dependent():
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(-1, 2, 500))
    assert doubts(verify.gcm, x, rng.normal(x**2, 0.5)) == ""


@pytest.mark.parametrize(
    "encode", [pd.get_dummies, lambda z: sparse.csr_matrix(pd.get_dummies(z, dtype=float))]
)
def test_unseen_levels_are_found_among_the_callers_own_indicators(encode):
    x, y, z = cases.sites(np.random.default_rng(0))
    assert "never seen" in doubts(verify.gcm, x, y, encode(z), cross_fit=KFold(5), **both("glm"))
    assert doubts(verify.gcm, x, y, encode(z), cross_fit=5, **both("glm")) == ""


def test_a_first_level_can_be_unseen_too():
    x, y, _ = cases.sites(np.random.default_rng(0))
    z = pd.DataFrame({"site": ["a"] * 80 + ["b", "c"] * 160})
    assert "In 80 of 400 rows" in doubts(verify.gcm, x, y, z, cross_fit=KFold(5))


def test_a_curve_is_named_by_its_column_despite_factors_before_it():
    rng = np.random.default_rng(0)
    z = pd.DataFrame({"arm": rng.choice(list("abc"), 400), "age": rng.normal(size=400)})
    x, y = rng.normal(z.age**2, size=(2, 400))
    assert "same curve in 'age'" in doubts(verify.gcm, x, y, z, **both("glm"))


def test_long_tails_are_told_to_use_ranks():
    notes = doubts_on(cases.Case(lambda rng: cases.long_tails(rng, 2), cases.gcm("glm")), 10)
    assert any(re.search(r"has a skewness of.*rankdata\([xy]\)", note) for note in notes)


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


class Plain:
    def __init__(self, inner):
        self.inner = inner

    def fit(self, z, y):
        self.inner.fit(z, y)
        return self

    def predict(self, z):
        return self.inner.predict(z)

    def __sklearn_tags__(self):
        """A pipeline asks its last step for these."""
        return replace(self.inner.__sklearn_tags__(), requires_fit=False)


class Incremental(Plain):
    def fit(self, z, y):
        self.inner.partial_fit(z, y)
        return self


@every_test
@pytest.mark.parametrize(
    ("make", "resumes"),
    [
        (lambda: Plain(SGDRegressor(warm_start=True, random_state=0)), True),
        (lambda: make_pipeline(Plain(SGDRegressor(warm_start=True, random_state=0))), True),
        (lambda: Incremental(SGDRegressor(random_state=0)), True),
        (lambda: Plain(make_pipeline(StandardScaler(), SGDRegressor(random_state=0))), False),
        (lambda: SGDRegressor(warm_start=True, random_state=0), False),
    ],
)
def test_an_earlier_fit_is_reported_if_and_only_if_it_changes_the_answer(test, make, resumes):
    x, y, z = confounded()
    with warnings.catch_warnings(action="ignore"):
        fresh, used = (test(x, y, z, y_model=model) for model in (make(), make().fit(z, y)))
    assert (used.statistic != fresh.statistic) == resumes
    assert ("was already fitted" in str(used.notes)) == resumes
    assert "already" not in str(fresh.notes)
