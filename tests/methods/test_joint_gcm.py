"""Several levels or columns, against loops and statsmodels' regressions."""

from unittest.mock import Mock

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from scipy import stats
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import KFold, StratifiedKFold, cross_val_predict

import verify
from tests.methods.data import TESTS, both
from verify.methods.inputs import several

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
RNG, N = np.random.default_rng(0), 240
Z = RNG.normal(size=(N, 2))
CODES = np.digitize(RNG.normal(Z[:, 0]), [-0.8, 0, 0.8])
TEXT, OTHER = np.array(list("abcd"))[CODES], RNG.choice(list("pqr"), N)
Y = RNG.normal(Z + 0.2 * (CODES == 1)[:, None])
ONE_HOT = np.eye(4)[CODES]


def plain(r_x, r_y, groups=range(N)):
    products = np.array([np.outer(a, b).ravel() for a, b in zip(r_x, r_y, strict=True)])
    terms = pd.DataFrame(products).groupby(list(groups)).sum().to_numpy()
    statistic = terms.sum(0) @ np.linalg.inv(terms.T @ terms) @ terms.sum(0)
    df = terms.shape[1]
    return pytest.approx((statistic, stats.chi2.sf(statistic, df), df), rel=1e-5)


def means(columns, family):
    fits = (sm.GLM(1.0 * column, sm.add_constant(Z), family()).fit() for column in columns.T)
    return np.column_stack([fit.fittedvalues for fit in fits])


def level_residuals(text):
    indicators = pd.get_dummies(text).to_numpy()
    chances = means(indicators, sm.families.Binomial)
    return (indicators - chances / chances.sum(axis=1, keepdims=True))[:, 1:]


def gcm(x, y, z=Z, **options):
    found = verify.gcm(x, y, z, **both("glm") | options)
    assert found.method == "chi-squared"
    return found.statistic, found.pvalue, found.df


R_Y = Y - means(Y, sm.families.Gaussian)


def test_unordered_levels():
    assert gcm(TEXT, Y) == plain(level_residuals(TEXT), R_Y)
    assert gcm(Y[:, 0], TEXT) == plain(R_Y[:, :1], level_residuals(TEXT))
    assert gcm(TEXT, OTHER) == plain(level_residuals(TEXT), level_residuals(OTHER))


def test_ordered_levels_are_fitted_by_the_chance_of_exceeding_each():
    above = CODES[:, None] > np.arange(3)
    expected = plain(above - means(above, sm.families.Binomial), R_Y)
    assert gcm(pd.Categorical(TEXT, ordered=True), Y) == expected
    assert gcm(pl.Series(TEXT, dtype=pl.Enum(list("dcba"))), Y) == expected


def test_a_table_may_mix_numbers_and_levels():
    x = pd.DataFrame({"dose": Y[:, 0], "arm": OTHER})
    expected = plain(np.column_stack([R_Y[:, 0], level_residuals(OTHER)]), R_Y[:, 1:])
    assert gcm(x, Y[:, 1]) == expected


def test_cross_fitting():
    r_x, r_y = (v - cross_val_predict(LinearRegression(), Z, v, cv=KFold(4)) for v in (ONE_HOT, Y))
    assert gcm(TEXT, Y, cross_fit=KFold(4), **both(LinearRegression())) == plain(r_x[:, 1:], r_y)
    for folds in (3, StratifiedKFold(3)):
        assert gcm(TEXT, Y, cross_fit=folds, x_model=LogisticRegression())[2] == 6


@pytest.mark.parametrize("ordered", [False, True])
def test_known_chances_and_clusters(ordered):
    x, groups = pd.Categorical(TEXT, ordered=ordered), np.arange(N) // 4
    chances = np.tile([0.3, 0.2, 0.1, 0.4], (N, 1))
    found = gcm(x, Y, x_model=chances, y_model=0, cluster=groups)
    assert found == plain((ONE_HOT - chances)[:, 1:], Y, groups)


@pytest.mark.parametrize("model", ["glm", "lasso"])
def test_the_names_of_the_levels_do_not_matter(model):
    renamed = np.array(list("zbya"))[CODES]
    assert gcm(renamed, Y, **both(model)) == pytest.approx(gcm(TEXT, Y, **both(model)))


def test_columns_that_add_nothing_cost_no_degree_of_freedom():
    assert gcm(ONE_HOT, Y) == pytest.approx(gcm(ONE_HOT[:, :3], Y))
    assert gcm(TEXT, np.column_stack([Y, Y.sum(axis=1)])) == pytest.approx(gcm(TEXT, Y))
    assert gcm(TEXT, Y, np.column_stack([Z, CODES > 1]), **both("lasso"))[2] == 4


def test_only_a_redundant_level_costs_a_least_squares_fit(monkeypatch):
    tried = Mock(wraps=several.is_linear_in)
    monkeypatch.setattr(several, "is_linear_in", tried)
    assert gcm(pd.Categorical(np.arange(N) % 40), Y[:, 0])[2] == 39
    assert tried.call_count == 1


@pytest.mark.parametrize(("noise", "df"), [(0, 2), (1e-6, 3), (0.1, 3)])
def test_the_degrees_of_freedom_are_the_rank_beside_z(noise, df):
    third = Y @ [2, -1] + 1e3 * Z[:, 0] + 1e4 + noise * np.sin(np.arange(N)) * 1e3
    x = np.column_stack([Y, third])
    assert np.linalg.matrix_rank(np.column_stack([np.ones(N), Z, x])) == 3 + df
    assert gcm(x, CODES)[2] == df


def test_unlabelled_rows_help_to_fit_every_level():
    residuals = level_residuals(TEXT)[:200]
    found = gcm(TEXT[:200], Y[:200], Z[:200], y_model=0, unlabeled=(TEXT[200:], Z[200:]))
    assert found == plain(residuals, Y[:200], range(200))


def test_a_rare_level_is_named():
    with pytest.warns(verify.ValidityWarning, match="x == 'e' in only 4 of 240 rows.*Merge"):
        verify.gcm(np.where(np.arange(N) < 4, "e", TEXT), Y, Z)


def test_a_level_that_z_separates_is_named():
    x = np.where(Z[:, 1] > 1, "high", OTHER)
    with pytest.warns(verify.ValidityWarning, match="separates the two values of x == 'high'"):
        assert verify.gcm(x, Y, Z, **both("glm")).df == 4


@pytest.mark.parametrize("name", [name for name in TESTS if name != "gcm"])
@pytest.mark.parametrize("data", [(TEXT, Z[:, 0]), (Z[:, 0], Y)])
def test_the_other_tests_point_to_gcm(name, data):
    with pytest.raises(ValueError, match=r"Only verify\.gcm takes"):
        TESTS[name](*data)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alternative": "less"}, "alternative must be 'two-sided' when"),
        ({"x_family": "poisson"}, "holds levels, not counts"),
        ({"x_model": 0.5}, "chances that sum to 1"),
        ({"x_model": None}, "x_model must be a name"),
        ({"y_model": Y[:, 0]}, "a column of means for each of the 2"),
        ({"x": [f"row {chr(300 + 2 * k)}{k}" for k in range(N)]}, "like an identifier"),
        ({"cluster": np.arange(N) % 6}, "6 pairs, which is too many to test on 6 clusters"),
        ({"y": np.column_stack([Y, np.ones(N)])}, "y column 2 is constant"),
        ({"y": np.column_stack([Y, Z[:, 0]])}, "y column 2 is an exact linear function of z"),
        ({"unlabeled": (["a", "new"], Z[:2])}, "only unlabeled x has the level 'new'"),
        ({"unlabeled": (Y, Z)}, "unlabeled x has 2 columns, but x has 1"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        verify.gcm(**{"x": TEXT, "y": Y, "z": Z, **change})
