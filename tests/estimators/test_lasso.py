"""The lasso against R's glmnet, a plain implementation and its own optimality conditions."""

import json
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.model_selection import KFold, PredefinedSplit, ShuffleSplit, TimeSeriesSplit

from benchmarks import glmnet_small_folds
from tests.estimators import data
from tests.reference import r_values, synthetic_data
from theorems.package import plain_fits
from verify.estimators import Lasso, PostLasso
from verify.estimators import lasso as lasso_module
from verify.estimators.core import LassoDesign
from verify.estimators.kernels import lasso_solver

families = pytest.mark.parametrize("family", data.FAMILY_NAMES)
seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)

COLUMNS = {
    "normal": lambda rng, n, p: rng.normal(size=(n, p)),
    "heavy tails": lambda rng, n, p: rng.standard_cauchy((n, p)),
    "rare ones": lambda rng, n, p: (rng.random((n, p)) < 0.1).astype(float),
    "repeated": lambda rng, n, p: rng.normal(size=(n, p))[:, rng.integers(p // 2 + 1, size=p)],
    "nearly equal": lambda rng, n, p: rng.normal(size=(n, 1)) + rng.normal(size=(n, p)) / 100,
    "every dummy": lambda rng, n, p: np.eye(p)[rng.integers(p, size=n)],
    "powers": lambda rng, n, p: rng.random((n, 1)) ** np.arange(1, p + 1),
}


@pytest.mark.parametrize("patience", [15, None])
@pytest.mark.parametrize("name", ["wide", "scaled", "binary", "counts", "semi_supervised"])
def test_agrees_with_glmnet(name, patience):
    record = r_values(name)
    expected, family = record["lasso_y"], record["y_family"]
    table = synthetic_data(name).dropna()
    z, y = table.drop(columns=["x", "y"]).to_numpy(), table["y"].to_numpy()
    labels = np.arange(len(y)) % 10
    model = Lasso(family, PredefinedSplit(labels), patience=patience).fit(z, y)
    assert LassoDesign(z, labels).fit(y, family, patience=patience).step == expected["step"]
    assert model.alpha_ == pytest.approx(expected["penalty"], rel=1e-5)
    assert np.all(np.abs(model.coef_ - expected["coef"]) <= 1e-3 * y.std() / z.std(axis=0))
    assert model.intercept_ == pytest.approx(expected["intercept"], abs=1e-3 * y.std())
    model.set_params(rule="1se").fit(z, y)
    assert model.alpha_ == pytest.approx(expected["penalty_1se"], rel=1e-5)


@families
@pytest.mark.parametrize(
    ("n", "p", "cv"),
    [
        (70, 6, KFold(4)),
        (50, 60, KFold(4)),
        (40, 200, KFold(3)),
        (120, 6, ShuffleSplit(3, test_size=0.3, train_size=0.5, random_state=0)),
        (160, 6, TimeSeriesSplit(3)),
    ],
)
def test_agrees_with_plain_cross_validation(family, n, p, cv):
    z, y = data.sample(family, n, p)
    grid, means, errors = plain_fits.cross_validation(z, y, family, list(cv.split(z)))
    best = means.argmin()
    # Deviances closer than the folds are solved to are ties.
    accepted = {
        "min": grid[means <= means[best] * (1 + 1e-5)],
        "1se": grid[means <= means[best] + errors[best]][:1],
    }
    for rule, alphas in accepted.items():
        model = Lasso(family, cv, rule).fit(z, y)
        assert np.isclose(model.alpha_, alphas).any()
        eta = plain_fits.lasso(z, y, family, model.alpha_)(z)
        assert_allclose(model.predict(z), plain_fits.MEAN[family](eta), rtol=1e-4, atol=1e-4)


@families
@pytest.mark.parametrize("p", [8, 50])
@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_plain_cross_validation_on_a_weak_signal(family, p, seed):
    """The first penalties compete here, and a fold can select columns even at the very first."""
    rng, cv = np.random.default_rng(seed), KFold(3)
    z = rng.normal(size=(36, p))
    y = data.respond(rng, 0.3 * z[:, 0], family)
    grid, means, _ = plain_fits.cross_validation(z, y, family, list(cv.split(z)))
    accepted = grid[means <= means.min() * (1 + 1e-5)]
    assert np.isclose(Lasso(family, cv).fit(z, y).alpha_, accepted).any()


@seeded
@given(
    family=st.sampled_from(data.FAMILY_NAMES),
    kind=st.sampled_from(list(COLUMNS)),
    n=st.integers(2, 90),
    p=st.integers(1, 50),
    strength=st.sampled_from([0, 1, 10]),
    patience=st.sampled_from([15, None]),
    seed=st.integers(0, 2**32),
)
@example("poisson", "powers", 66, 14, 10, 15, 378)
def test_meets_the_optimality_conditions(family, kind, n, p, strength, patience, seed):
    rng = np.random.default_rng(seed)
    z = COLUMNS[kind](rng, n, p)
    y = data.respond(rng, strength * z[:, :3].sum(axis=1) - 1, family)
    fit = LassoDesign(z).fit(y, family, patience=patience)
    gap = plain_fits.optimality_gap(z, y, fit.predict(z), fit.coef, fit.alpha)
    # Large terms that cancel leave their rounding in the predictor, and a count's mean scales it.
    rounding = np.finfo(float).eps * np.mean(np.abs(y) * (np.abs(z) @ np.abs(fit.coef)))
    assert gap <= 1e-6 * fit.alpha + 1e-10 + (family == "poisson") * rounding
    assert not any("converge" in note for note in fit.notes)


@settings(seeded, max_examples=60)
@given(
    family=st.sampled_from(data.FAMILY_NAMES),
    p=st.sampled_from([5, 100]),
    power=st.integers(-170, 170),
    shift=st.floats(-1e5, 1e5),
    seed=st.integers(0, 2**32),
)
def test_units_and_signs_change_nothing(family, p, power, shift, seed):
    z, y = data.sample(family, 60, p, seed)
    unit = 10.0**power
    moved_z = (z + shift) * unit * np.resize([1, -3], p)
    slope, level = {"gaussian": (-unit, unit * shift), "binomial": (-1, 1), "poisson": (unit, 0)}[
        family
    ]
    before = LassoDesign(z).fit(y, family)
    after = LassoDesign(moved_z).fit(slope * y + level, family)
    assert after.step == before.step
    assert_allclose((after.predict(moved_z) - level) / slope, before.predict(z), 1e-5, 1e-6)


@families
def test_post_lasso_is_the_glm_on_the_selected_columns(family):
    z, y = data.sample(family, 150, 30)
    selected = Lasso(family).fit(z, y).coef_ != 0
    law = getattr(sm.families, family.title())()
    expected = sm.GLM(y, sm.add_constant(z[:, selected]), law).fit(tol=1e-12)
    model = PostLasso(family).fit(z, y)
    assert 0 < selected.sum() < 30
    assert not model.coef_[~selected].any()
    assert_allclose(model.predict(z), expected.fittedvalues, rtol=1e-7)


def test_patience_seldom_changes_the_penalty():
    steps = []
    for seed in range(50):
        for family in ("gaussian", "binomial"):
            z, y = data.sample(family, 100, 120, seed)
            design = LassoDesign(z)
            steps.append([design.fit(y, family, patience=k).step for k in (15, None)])
    assert np.mean([short == whole for short, whole in steps]) >= 0.97


def test_patience_stops_at_an_earlier_minimum():
    """Two columns that matter only together do not help until the penalty is small."""
    rng = np.random.default_rng(0)
    common, difference = rng.normal(size=(2, 100))
    z = np.column_stack([common, common + difference / 50, rng.normal(size=(100, 10))])
    y = difference + rng.normal(size=100) / 10
    assert Lasso(patience=3).fit(z, y).score(z, y) < 0.2
    assert Lasso(patience=None).fit(z, y).score(z, y) > 0.9


@pytest.mark.parametrize("folds", [None, np.arange(80) % 7])
def test_a_shared_design_gives_the_answers_of_fresh_ones(folds):
    z, _ = data.sample("gaussian")
    shared = LassoDesign(z, folds)
    for seed, family in enumerate(2 * data.FAMILY_NAMES):
        y = data.respond(np.random.default_rng(seed), z[:, 1], family)
        assert_allclose(shared.fit(y, family).coef, LassoDesign(z, folds).fit(y, family).coef)


@families
def test_running_out_of_room_changes_nothing(family, monkeypatch):
    z, y = data.sample(family, 100, 60)
    expected = Lasso(family).fit(z, y).coef_
    monkeypatch.setattr(lasso_module, "_FIRST_CAPACITY", 2)
    assert_allclose(Lasso(family).fit(z, y).coef_, expected, atol=1e-6)


def test_a_walk_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(
        lasso_module, "cross_validate", lambda **_: (lasso_solver.UNSETTLED, 3, 1.0)
    )
    assert "did not converge" in Lasso().fit(*data.sample("gaussian")).notes_[-1]


@pytest.mark.parametrize(("family", "n", "count"), glmnet_small_folds.CASES)
def test_one_standard_error_agrees_with_glmnet_on_small_folds(family, n, count):
    stored = json.loads(Path(__file__).with_name("glmnet_small_folds.json").read_bytes())
    model = Lasso(family, PredefinedSplit(np.arange(n) % 10), "1se", patience=None)
    found = [model.fit(*glmnet_small_folds.data_set(family, n, k)).alpha_ for k in range(count)]
    assert_allclose(found, stored[f"{family} {n}"], rtol=1e-5)


@pytest.mark.parametrize(
    ("n", "p", "slope"),
    [(1000, 3, 100), (1000, 3, 1e6), (100, 200, 100), (100, 200, 1e4), (20_000, 3, 20)],
    ids=["99.9% explained", "far past the grid", "end of the grid", "wide and far", "stalled"],
)
def test_the_walk_goes_on_while_the_error_falls(n, p, slope):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(n, p))
    mean = slope * z[:, 0] + z[:, 1]
    model = Lasso().fit(z, rng.normal(mean))
    # Noise alone costs the lasso about 2·log(p)/n for each of its three terms, and least squares
    # 1/n. At glmnet's last penalty the error is ten times this bound or more.
    assert np.mean((model.predict(z) - mean) ** 2) < 5 * 3 * max(2 * np.log(p), 1) / n
    assert not model.notes_


def test_the_walk_goes_on_for_large_counts():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(500, 3))
    mean = np.exp(9 + z[:, 0] + 0.01 * z[:, 1])
    fitted = Lasso("poisson").fit(z, rng.poisson(mean)).predict(z)
    assert np.mean((fitted - mean) ** 2 / mean) < 0.05
