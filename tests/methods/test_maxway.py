"""The Maxway CRT against its recipe, written out with statsmodels."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit

import verify
from tests.methods.data import ALTERNATIVES, confounded
from verify.methods.maxway import adjust, maxway_test

X_LASSO, Y_LASSO = (0.1, np.array([0.3, 0, 0.1])), (-0.2, np.array([0.5, 0.2, 0]))


def run(x, y, z, y_lasso=Y_LASSO, family="gaussian", alternative="two-sided", **options):
    link = expit if family == "binomial" else np.asarray
    mean_x, mean_y = (link(intercept + z @ coef) for intercept, coef in (X_LASSO, y_lasso))
    adjusted = adjust(x, y[:100], mean_x, mean_y[:100], z[:, y_lasso[1] != 0], family)
    return maxway_test(adjusted, alternative, **options)


@pytest.mark.parametrize("y_lasso", [Y_LASSO, (0.3, np.zeros(3))], ids=["selected", "empty"])
def test_gaussian_x(y_lasso):
    x, y, z = confounded(250)
    r, r_y = x - X_LASSO[0] - z @ X_LASSO[1], (y - y_lasso[0] - z @ y_lasso[1])[:100]
    if y_lasso[1].any():
        design = sm.add_constant(z[:, :2])
        r = r[:100] - sm.OLS(r[100:], design[100:]).fit().predict(design[:100])
    else:
        r = r[:100] - r[:100].mean()
    expected = 10 * np.mean(r / r.std(ddof=1) * r_y) / np.sqrt(np.mean(r_y**2))
    assert run(x, y, z, y_lasso).statistic == pytest.approx(expected)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("n_resamples", [40_000, math.inf])
def test_binary_x(n_resamples, alternative):
    x, y, z = confounded(250, 3, "binomial", "binomial")
    linear, design = X_LASSO[0] + z @ X_LASSO[1], sm.add_constant(z[:, :2])
    extra = sm.GLM(x[100:], design[100:], sm.families.Binomial(), offset=linear[100:]).fit()
    chance = extra.predict(design[:100], offset=linear[:100])
    r_y = (y - expit(Y_LASSO[0] + z @ Y_LASSO[1]))[:100]
    draws = np.random.default_rng(1).random((40_000, 100)) < chance
    seen, null = ((values - expit(linear[:100])) @ r_y / 10 for values in (x[:100], draws))
    turn = {"greater": np.positive, "less": np.negative, "two-sided": np.abs}[alternative]
    options = {"family": "binomial", "alternative": alternative}
    outcome = run(x, y, z, n_resamples=n_resamples, rng=0, **options)
    assert outcome.statistic == pytest.approx(seen)
    assert outcome.pvalue == pytest.approx(np.mean(turn(null) >= turn(seen)), abs=0.018)  # 5 SE


def test_sorted_rows_are_split_evenly():
    x, y, z = confounded(200, x_family="binomial")
    order = np.argsort(x)
    result = verify.maxway(x[order], (y + 2 * x)[order], z[order], rng=0)
    assert result.n == 100
    assert result.pvalue < 0.01
    assert "set aside" in result.notes[0]


def test_a_separated_adjustment_is_no_evidence():
    x, y, z = confounded(160, x_family="binomial")
    more = (z[80:, 0] > 0, z[80:])
    result = verify.maxway(x[:80], y[:80], z[:80], x_model="intercept", unlabeled=more)
    assert (result.pvalue, result.method) == (1, "degenerate")
    assert "rules out the labelled x" in str(result)


def test_a_saturated_adjustment_is_reported():
    x, y, z = confounded(84, 5)
    result = verify.maxway(x[:80], y[:80], z[:80], y_model="glm", unlabeled=(x[80:], z[80:]))
    assert "adjustment of x, the fit is saturated" in str(result)


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (80, {"x_family": "poisson"}, "x_family must be 'gaussian' or 'binomial'"),
        (80, {"y_model": 0}, "y_model must be a name or an estimator"),
        (5, {}, "at least 6 rows"),
    ],
)
def test_what_it_cannot_do(n, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        verify.maxway(*confounded(n, 1, "poisson"), **options)
